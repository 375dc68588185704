//! Supply against demand: a bar a year, by where the water comes from.

use acrefoot_analysis::plan::{Plan, YearPlan, sum_of};
use acrefoot_core::model::{Flow, Model};
use acrefoot_study::text::Units;

use super::plot::{self, Axis, Chart, Plot};
use super::years_axis;

/// More colours than these cannot be told apart, so the smallest supplies share grey.
pub const SUPPLY_COLOURS: [&str; 6] = [
    plot::BLUE,
    plot::SKY,
    plot::GREEN,
    plot::YELLOW,
    plot::PURPLE,
    plot::ORANGE,
];

/// Some flows that are drawn as one.
pub struct Supply {
    name: String,
    flows: Vec<Flow>,
}

/// Plans whose charts share their colours and their scale.
pub struct Mix<'a> {
    pub model: &'a Model,
    pub plans: Vec<&'a Plan>,
}

impl Mix<'_> {
    pub const KEY: &'static str = "Each bar is a year's water, by where it comes from.";

    fn charted_years(&self) -> impl Iterator<Item = &YearPlan> {
        self.plans.iter().flat_map(|plan| &plan.years)
    }

    /// The same for every plan, so that a colour keeps its meaning.
    pub fn supplies(&self) -> Vec<Supply> {
        let (model, units) = (self.model, Units::of(self.model));
        let total = |flows: &[Flow]| -> f64 {
            self.charted_years()
                .map(|year| self.volume_of(flows, &year.flows))
                .sum()
        };
        let mut supplies: Vec<Supply> = (model.flows())
            .filter(|&flow| {
                !matches!(flow, Flow::Deposit(_) | Flow::Spill(_) | Flow::Link(_))
                    && !units.negligible(total(&[flow]))
            })
            .map(|flow| Supply {
                name: match flow {
                    Flow::Withdraw(bank) => format!("From {}", model.banks[bank].name),
                    _ => model.flow_name(flow),
                },
                flows: vec![flow],
            })
            .collect();
        let banks = supplies.partition_point(|s| !matches!(s.flows[0], Flow::Withdraw(_)));
        if supplies.len() > SUPPLY_COLOURS.len() {
            merge_from(&mut supplies, banks, |_| "From the banks".into());
        }
        supplies.sort_by(|a, b| total(&b.flows).total_cmp(&total(&a.flows)));
        merge_from(&mut supplies, SUPPLY_COLOURS.len(), |others| {
            format!("{others} smaller supplies")
        });
        supplies
    }

    fn volume_of(&self, flows: &[Flow], volumes: &[f64]) -> f64 {
        let places = flows.iter().map(|&flow| self.model.flow_index(flow));
        places.map(|place| volumes[place]).sum()
    }

    /// A bar's names, colours and volumes, from its foot.
    pub fn layers<'s>(
        &self,
        supplies: &'s [Supply],
        flows: &[f64],
        cuts: &[f64],
        unserved: f64,
    ) -> Vec<(&'s str, &'static str, f64)> {
        let colours = SUPPLY_COLOURS.into_iter().chain([plot::GREY]);
        let water = (supplies.iter().zip(colours))
            .map(|(supply, colour)| (&*supply.name, colour, self.volume_of(&supply.flows, flows)));
        let gaps = [
            ("Planned cuts", plot::SLATE, cuts.iter().sum()),
            ("Unserved demand", plot::VERMILION, unserved),
        ];
        water.chain(gaps).collect()
    }

    /// A sentence to add to a caption, if any bar stands above demand.
    pub fn above_demand(&self, years: &[&YearPlan]) -> String {
        let (model, units) = (self.model, Units::of(self.model));
        let banked = |year: &YearPlan| sum_of(model, year, |flow| matches!(flow, Flow::Deposit(_)));
        let lost = |year: &YearPlan| {
            let index = (year.year - model.start) as usize;
            let sent = |link| self.volume_of(&[Flow::Link(link)], &year.flows);
            let links = model.links.iter().enumerate();
            links
                .map(|(link, it)| sent(link) * it.loss.at(index))
                .sum::<f64>()
        };
        let any = |volume: &dyn Fn(&YearPlan) -> f64| {
            !units.negligible(years.iter().map(|year| volume(year)).sum())
        };
        let fates = [
            any(&banked).then_some("banked"),
            any(&lost).then_some("lost in links"),
            any(&|year| year.surplus).then_some("left unused"),
        ];
        match Vec::from_iter(fates.into_iter().flatten()).join(" or ") {
            none if none.is_empty() => none,
            fates => format!(" What stands above demand is {fates}."),
        }
    }

    /// Of one of the plans.
    pub fn chart(&self, plan: &Plan, title: String, mut caption: String) -> Chart {
        let (model, units, supplies) = (self.model, Units::of(self.model), self.supplies());
        let layers =
            |year: &YearPlan| self.layers(&supplies, &year.flows, &year.cuts, year.unserved);
        let ends = self.charted_years().flat_map(|year| {
            let top = layers(year).iter().map(|layer| layer.2).sum();
            [top, year.demand, 0.0]
        });
        let volumes = Axis::measure("Water a year", &units.volume_unit, ends);
        let mut plot = Plot::new(years_axis(model, "Year", model.start), volumes);
        let half = match model.years {
            1 | 2 => 0.2,
            3..=40 => 0.38,
            _ => 0.5,
        };
        let mut tops = vec![0.0; model.years];
        let layers: Vec<_> = plan.years.iter().map(layers).collect();
        for layer in 0..layers[0].len() {
            for (year, top) in tops.iter_mut().enumerate() {
                let ((name, colour, volume), x) = (layers[year][layer], year as f64);
                if !units.negligible(volume) {
                    let year = model.calendar_year(year);
                    let tip = format!("{name}, {year}: {}", units.volume(volume));
                    plot.bar(
                        name,
                        colour,
                        [x - half, x + half],
                        [*top, *top + volume],
                        &tip,
                    );
                    *top += volume;
                }
            }
        }
        plot.demand(plan.years.iter().map(|year| year.demand));
        caption += &self.above_demand(&Vec::from_iter(&plan.years));
        plot.finish(title, caption)
    }
}

/// Makes one of the supplies from `first` on, if they are several. `name` is told how many.
fn merge_from(supplies: &mut Vec<Supply>, first: usize, name: fn(usize) -> String) {
    if supplies.len() > first + 1 {
        let merged = supplies.split_off(first).into_iter();
        let flows: Vec<Flow> = merged.flat_map(|supply| supply.flows).collect();
        let name = name(flows.len());
        supplies.push(Supply { name, flows });
    }
}
