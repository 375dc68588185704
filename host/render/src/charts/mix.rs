//! Supply against demand: a bar a year, by where the water comes from.

use acrefoot_analysis::plan::{Plan, YearPlan};
use acrefoot_core::model::{Flow, Model};
use acrefoot_study::text::Units;

use super::plot::{self, Axis, Chart, Marker, Pen, Plot};
use super::years_axis;
use crate::text::balance::sum_of;

/// More colours than these cannot be told apart, so the smallest supplies share grey.
const SUPPLY_COLOURS: [&str; 6] = [
    plot::BLUE,
    plot::SKY,
    plot::GREEN,
    plot::YELLOW,
    plot::PURPLE,
    plot::ORANGE,
];

/// Some flows that are drawn as one.
struct Supply {
    name: String,
    flows: Vec<Flow>,
}

/// Plans whose charts share their colours and their scale.
pub struct Mix<'a> {
    pub model: &'a Model,
    pub plans: Vec<&'a Plan>,
}

impl Mix<'_> {
    fn charted_years(&self) -> impl Iterator<Item = &YearPlan> {
        self.plans.iter().flat_map(|plan| &plan.years)
    }

    /// The same for every plan, so that a colour keeps its meaning.
    fn supplies(&self) -> Vec<Supply> {
        let (model, units) = (self.model, Units::of(self.model));
        let total = |flows: &[Flow]| -> f64 {
            self.charted_years()
                .map(|year| self.volume_of(flows, year))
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

    fn volume_of(&self, flows: &[Flow], year: &YearPlan) -> f64 {
        let places = flows.iter().map(|&flow| self.model.flow_index(flow));
        places.map(|place| year.flows[place]).sum()
    }

    /// Of one of the plans.
    pub fn chart(&self, plan: &Plan, title: String, mut caption: String) -> Chart {
        let (model, units, supplies) = (self.model, Units::of(self.model), self.supplies());
        let layers = |year: &YearPlan| -> Vec<(&str, &'static str, f64)> {
            let colours = SUPPLY_COLOURS.into_iter().chain([plot::GREY]);
            let water = (supplies.iter().zip(colours)).map(|(supply, colour)| {
                (&*supply.name, colour, self.volume_of(&supply.flows, year))
            });
            let gaps = [
                ("Planned cuts", plot::SLATE, year.cuts.iter().sum()),
                ("Unserved demand", plot::VERMILION, year.unserved),
            ];
            water.chain(gaps).collect()
        };
        let banked = |year| sum_of(model, year, |flow| matches!(flow, Flow::Deposit(_)));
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
        let steps = (plan.years.iter()).flat_map(|year| {
            [-0.5, 0.5].map(|side| (f64::from(year.year - model.start) + side, year.demand))
        });
        plot.line(
            "Demand",
            Pen::new(plot::BLACK, Marker::None),
            &Vec::from_iter(steps),
        );
        let any = |volume: f64| !units.negligible(volume);
        let deposits = any(plan.years.iter().map(banked).sum());
        caption += match (deposits, any(plan.years.iter().map(|y| y.surplus).sum())) {
            (true, true) => " What stands above demand is banked or left unused.",
            (true, false) => " What stands above demand is banked.",
            (false, true) => " What stands above demand is left unused.",
            (false, false) => "",
        };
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
