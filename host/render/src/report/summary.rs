//! The report's opening: this year's actions, the cost and the risk, in plain sentences.

use acrefoot_analysis::questions::report::Choice;
use acrefoot_analysis::words;
use acrefoot_study::text::{counted, horizon, level, list, percent};
use serde::Serialize;

use super::{Findings, round_money};
use crate::text::plan::{action_lines, year_spans};
use crate::text::{advise, drought, guide, invest, policy, risk};

/// How many actions the opening sentence names.
const NAMED: usize = 6;

#[derive(Serialize)]
pub struct Summary {
    pub actions: Vec<String>,
    pub cost: Vec<String>,
    pub risk: Vec<String>,
    pub rule: Vec<String>,
    /// Empty unless some are still to be decided.
    pub projects: Vec<String>,
    /// The figures at the head of the page, each with what it is.
    headlines: Vec<[String; 2]>,
    /// Each action, with its volume.
    action_rows: Vec<[String; 2]>,
}

impl Findings<'_> {
    pub fn summary(&self) -> Summary {
        let units = self.units();
        let actions = action_lines(self.model(), &self.average.years[0]).into_iter();
        Summary {
            actions: self.action_sentences(),
            cost: self.cost_sentences(),
            risk: match self.certain {
                true => self.certain_sentences(),
                false => self.risk_sentences(),
            },
            rule: self.rule_sentences(),
            projects: self.project_sentences(),
            headlines: self.headlines(),
            action_rows: (actions.map(|(action, volume)| [action, units.volume(volume)])).collect(),
        }
    }

    fn headlines(&self) -> Vec<[String; 2]> {
        let (failure, horizon) = (&self.report.risk.failure, horizon(self.model()));
        let units = self.units();
        let this_year = round_money(&units, self.average.years[0].cost);
        let mut headlines = vec![
            [
                this_year,
                format!("cost of the actions for {}", self.model().start),
            ],
            [
                round_money(&units, self.report.risk.mean_cost()),
                format!("a year on average, {horizon}"),
            ],
        ];
        if self.certain {
            let unserved = units.volume(self.average.unserved);
            headlines.push([unserved, format!("of demand goes unserved, {horizon}")]);
            if !self.average.misses.is_empty() {
                let missed = units.volume(self.average.missed);
                headlines.push([missed, "of obligations are missed".into()]);
            }
        } else {
            let parts = [
                (failure.unserved, "of futures leave some demand unserved"),
                (
                    failure.obligation_only,
                    "of futures only miss an obligation",
                ),
            ];
            headlines.extend(parts.map(|(rate, what)| [percent(rate), what.into()]));
        }
        if !self.certain && !self.model().shortages.is_empty() {
            let cuts = percent(self.report.risk.planned_cut_rate);
            headlines.push([cuts, "of futures have planned cuts in use".into()]);
        }
        headlines
    }

    fn action_sentences(&self) -> Vec<String> {
        let (model, units, year) = (self.model(), self.units(), &self.average.years[0]);
        let mut flows: Vec<_> = model.flows().zip(year.flows.iter().copied()).collect();
        flows.retain(|&(_, volume)| !units.negligible(volume));
        flows.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut steps: Vec<String> = (flows.iter().take(NAMED))
            .map(|&(flow, volume)| {
                let action = words::action(model, flow);
                let (verb, rest) = action.split_once(' ').unwrap_or((&action, ""));
                let has_place =
                    matches!(rest.split_once(' '), Some(("from" | "in" | "through", _)));
                let of = if has_place { "" } else { "from " };
                let (verb, volume) = (verb.to_lowercase(), units.volume(volume));
                format!("{verb} {volume} {of}{rest}")
            })
            .collect();
        if flows.len() > NAMED {
            steps.push("take the smaller actions in the list".into());
        }
        let steps = match steps.is_empty() {
            true => "no water is drawn".into(),
            false => list(steps),
        };
        let (start, demand) = (model.start, units.volume(year.demand));
        let mut sentences = vec![format!("In {start}, for a demand of {demand}, {steps}.")];
        let cuts: f64 = year.cuts.iter().sum();
        if !units.negligible(cuts) {
            sentences.push(format!("Use must be cut by {}.", units.volume(cuts)));
        }
        if year.unserved > 0.0 {
            let unserved = units.volume(year.unserved);
            sentences.push(format!(
                "Even so, {unserved} of demand goes unserved this year, and customers are {} short.",
                percent(year.short_share)
            ));
        }
        let volume = |name| units.volume(year.volume_of(name));
        let assumed = (self.unannounced.iter()).map(|name| format!("{name} at {}", volume(name)));
        if !self.unannounced.is_empty() {
            sentences.push(format!(
                "This assumes an average year, with {}. That is not yet known, and the actions \
                 must be worked out again once it is.",
                list(assumed)
            ));
        }
        sentences
    }

    fn cost_sentences(&self) -> Vec<String> {
        let (model, costs) = (self.model(), self.report.risk.overall.average_annual_cost);
        let units = self.units();
        let discounted = match model.discount_rate {
            0.0 => String::new(),
            rate => format!(", discounted to {} at {} a year", model.start, level(rate)),
        };
        let mut sentences = vec![format!(
            "This year costs {}. Over {} the cost averages {} a year{discounted}.",
            round_money(&units, self.average.years[0].cost),
            horizon(model),
            round_money(&units, costs.mean)
        )];
        let [low, high] = [costs.p05, costs.p95].map(|cost| round_money(&units, cost));
        if low != high {
            sentences.push(format!("Nine futures in ten lie between {low} and {high}."));
        }
        sentences.extend(guide::cash(model, &self.report.risk, round_money));
        if model.banks.iter().any(|bank| bank.end_value != 0.0) {
            sentences.push("The average is net of the value of water left in the banks.".into());
        }
        if self.report.risk.failure.count > 0 {
            sentences
                .push("Water that falls short is not priced, so failing can look cheap.".into());
        }
        sentences.extend(policy::proof(model, &self.report.risk));
        sentences
    }

    fn project_sentences(&self) -> Vec<String> {
        let sentences = |investment| {
            let schedule = invest::Choice::new(self.model(), investment).schedule();
            let counted = "The figures above count only the projects that are already decided.";
            let mut sentences = vec![schedule, counted.into()];
            if let Choice::WithinRisk(most) = self.choice {
                let limit = level(most);
                sentences.push(format!(
                    "This choice goes by cost with shortage priced in, and may NOT keep the risk within \
                     {limit}. To choose projects that do, run: acrefoot invest --max-risk {most}"
                ));
            }
            sentences
        };
        self.investment.as_ref().map(sentences).unwrap_or_default()
    }

    fn certain_sentences(&self) -> Vec<String> {
        let (units, plan) = (self.units(), &self.average);
        let short = plan.years.iter().filter(|year| year.unserved > 0.0);
        let short = year_spans(short);
        let mut sentences = vec![match short.is_empty() {
            true => "Demand is served in every year.".into(),
            false => format!(
                "The plan fails: {} of demand goes unserved, in {short}.",
                units.volume(plan.unserved)
            ),
        }];
        if !plan.misses.is_empty() {
            let missed = units.volume(plan.missed);
            sentences.push(format!("It fails its obligations by {missed}."));
        }
        if self.report.risk.planned_cut_rate > 0.0 {
            sentences.push("It relies on planned cuts in use.".into());
        }
        sentences.push(
            "The model takes every volume as certain, so it has one future and measures no risk."
                .into(),
        );
        sentences
    }

    fn risk_sentences(&self) -> Vec<String> {
        let (risk, failure) = (&self.report.risk, &self.report.risk.failure);
        let (futures, horizon) = (counted(risk.samples, "future"), horizon(self.model()));
        let interval = advise::interval(risk);
        let [rate, unserved, missed] =
            [failure.rate, failure.unserved, failure.obligation_only].map(percent);
        let parts = match failure.obligation_only {
            0.0 => "All of those leave demand unserved; none only misses an obligation.".into(),
            _ => format!(
                "That is {unserved} with demand unserved, and {missed} that only miss an \
                 obligation, such as refilling a bank."
            ),
        };
        let mut sentences = vec![format!(
            "The plan was tried on {futures}, each a possible run of the years {horizon}."
        )];
        match failure.count {
            0 => sentences.push(format!("None fails{interval}.")),
            _ => sentences.extend([
                format!("Of these, {rate} fail at some time{interval}."),
                parts,
            ]),
        }
        if !self.model().shortages.is_empty() {
            sentences.push(format!(
                "Planned cuts in use, which do not count as failing, come in {} of futures.",
                percent(risk.planned_cut_rate)
            ));
        }
        if failure.count > 0 {
            sentences.push(match self.report.foresight.failure.count {
                0 => "With perfect foresight none would fail, but no agency has it.".into(),
                _ => format!(
                    "Even with perfect foresight, which no agency has, {} would fail. Going below \
                     that takes more water, looser limits or less demand.",
                    percent(self.report.foresight.failure.rate)
                ),
            });
        }
        sentences.extend(guide::shortfall(self.model(), risk));
        sentences.extend(
            self.report
                .guide
                .worst_drought
                .as_ref()
                .map(drought::sentence),
        );
        sentences.extend(risk::sample_remarks(self.model(), &self.report.sample));
        sentences.extend(risk::record_remark(risk));
        sentences
    }
}
