//! Steps, zones, links and reservoirs, and what they add to other tables.

use acrefoot_analysis::words::STEPS_TOGETHER;
use acrefoot_core::model::{Flow, Portion, Profile, Split, Step, ZoneDemand};
use acrefoot_study::table::MONTHS;
use acrefoot_study::text::{counted, level, list, percent};

use super::{Entry, Words};
use crate::table::grouped;
use crate::text::plan::steps::step_spans;

impl Words<'_> {
    pub(super) fn calendar(&self) -> Vec<String> {
        let (model, mut lines) = (self.model, Vec::new());
        let first = model.calendar.first_month;
        if first > 1 {
            lines.push(format!(
                "The year {} runs from {} {} to {} {}.",
                model.start,
                MONTHS[first - 1],
                model.start - 1,
                MONTHS[first - 2],
                model.start
            ));
        }
        let step = |step: Step| format!("{} ({})", step.name, counted(step.months, "month"));
        match model.step_count() {
            1 => return lines,
            12 => lines.push("Each year is planned by the month.".into()),
            _ => lines.push(format!("Its steps are {}.", list(model.steps().map(step)))),
        }
        lines.extend(
            STEPS_TOGETHER
                .split_inclusive(". ")
                .map(|line| line.trim().into()),
        );
        lines
    }

    /// Its usual value, and then each other with its steps; or, where all differ, its two ends.
    fn profile(&self, profile: &dyn Fn(Step) -> f64, show: &dyn Fn(f64) -> String) -> String {
        let mut values = grouped(self.model.steps().map(|step| (profile(step), step.name)));
        let when = |(value, steps): &(f64, Vec<&str>)| {
            format!("{} in {}", show(*value), step_spans(self.model, steps))
        };
        values.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let [lowest, _, _, .., highest] = &values[..] {
            return format!("from {} to {}", when(lowest), when(highest));
        }
        values.sort_by_key(|same| std::cmp::Reverse(same.1.len()));
        match &values[1..] {
            [] => show(values[0].0),
            others => format!(
                "{}, but {}",
                show(values[0].0),
                list(others.iter().map(when))
            ),
        }
    }

    /// `label`, then the volumes, unless they are `none`.
    pub(super) fn by_step(&self, label: &str, volumes: &Profile, none: Profile) -> Option<String> {
        let shown = || self.profile(&|step| volumes.at(step), &|volume| self.volume(volume));
        (*volumes != none).then(|| format!("{label}: {}", shown()))
    }

    /// `what` is empty, or such as "deposits, ".
    pub(super) fn monthly(&self, what: &str, flow: Flow) -> impl Iterator<Item = String> + use<> {
        let (min, max) = self.model.monthly(flow);
        let least = self.by_step(&format!("{what}a month's least"), min, Profile::ZERO);
        let most = self.by_step(&format!("{what}a month's most"), max, Profile::UNLIMITED);
        least.into_iter().chain(most)
    }

    pub(super) fn in_zone(&self, zone: usize) -> Option<String> {
        (self.model.zones.len() > 1).then(|| format!("in zone {}", self.model.zone_name(zone)))
    }

    pub(super) fn split(&self, split: &Split) -> Option<String> {
        let share = |step: Step| self.model.split_share(split, step, &|_| 0.0);
        (self.model.step_count() > 1).then(|| match split {
            Split::ByMonths => "falls evenly through the year".into(),
            Split::Recorded(_) => "falls as the record's months do, year by year".into(),
            Split::Weights(_) => format!("share of the year: {}", self.profile(&share, &percent)),
        })
    }

    pub(super) fn zone(&self, index: usize) -> Entry {
        let zone = &self.model.zones[index];
        let mut lines = match (self.model.demand_of(index), &zone.demand) {
            (Some(Portion { quantity, .. }), ZoneDemand::Own(_)) => [
                vec!["has a demand of its own".into()],
                self.quantity(quantity),
            ]
            .concat(),
            (Some(Portion { share, .. }), _) => vec![format!("has {} of demand", level(share))],
            (None, _) => return Entry::new(&zone.name, vec!["a junction, with no demand".into()]),
        };
        lines.extend(
            self.split(&zone.shape)
                .filter(|_| zone.shape != self.model.demand.shape),
        );
        Entry::new(&zone.name, lines)
    }

    pub(super) fn link(&self, index: usize) -> Entry {
        let (model, link) = (self.model, &self.model.links[index]);
        let mut lines = vec![format!(
            "from {} to {}: {}, {}",
            model.zone_name(link.from),
            model.zone_name(link.to),
            self.between(&link.min, &link.max),
            self.priced(&link.cost)
        )];
        lines.extend(self.monthly("", Flow::Link(index)));
        lines.extend(self.unless_zero(&link.loss, |loss| {
            format!("loses {} of what is sent", self.series(loss, level))
        }));
        Entry::new(&link.name, lines)
    }

    pub(super) fn reservoir(&self, index: usize) -> Entry {
        let reservoir = &self.model.reservoirs[index];
        let mut entry = self.bank(reservoir.bank);
        let mut inflow = self.quantity(self.model.inflow_quantity(index));
        inflow.extend(self.split(&reservoir.shape));
        entry
            .facts
            .extend(inflow.iter().map(|line| format!("inflow: {line}")));
        if reservoir.evaporation != Profile::ZERO {
            let shares = self.profile(&|step| reservoir.evaporation.at(step), &level);
            entry.facts.push(format!("evaporation a month: {shares}"));
        }
        let label = "owed to the stream a month";
        entry
            .facts
            .extend(self.by_step(label, &reservoir.stream_min, Profile::ZERO));
        entry
    }
}
