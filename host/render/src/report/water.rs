//! The charts of water: where it comes from, what is stored, and this year's actions.

use acrefoot_analysis::futures::examples::Actions;
use acrefoot_analysis::futures::histogram::Bin;
use acrefoot_analysis::futures::spread::Spread;
use acrefoot_analysis::plan::{Plan, YearPlan};
use acrefoot_analysis::words;
use acrefoot_core::model::{Flow, State};
use acrefoot_study::text::{counted, list};

use super::Findings;
use super::plot::{self, Axis, Chart, Marker, Pen, Plot};
use super::risks::histogram;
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
/// How many of this year's actions get a histogram.
const CHARTED: usize = 2;

/// Some flows that are drawn as one.
struct Supply {
    name: String,
    flows: Vec<Flow>,
}

impl Findings<'_> {
    pub fn water_charts(&self) -> Vec<Chart> {
        let which = if self.certain {
            ""
        } else {
            ", in an average future"
        };
        let mut charts = vec![self.supply_mix(
            &self.average,
            format!("Supply against demand{which}"),
            "Each bar is a year's water, by where it comes from.".into(),
        )];
        if let Some(worst) = self.worst.as_ref().filter(|_| !self.certain) {
            let (units, plan) = (self.units(), &worst.plan);
            let kept = self.actions[0].samples;
            let first = if kept < self.report.sample.count {
                "the first "
            } else {
                ""
            };
            let among = format!("{first}{}", counted(kept, "future"));
            let start = self.report.sample.start_year(self.model(), worst.member);
            let start = start.map(|year| format!(" (the record from {year})"));
            let shortfalls = [
                (plan.unserved, "of demand goes unserved"),
                (plan.missed, "of obligations are missed"),
            ];
            let shortfalls = (shortfalls.into_iter().filter(|&(volume, _)| volume > 0.0))
                .map(|(volume, what)| format!("{} {what}", units.volume(volume)));
            charts.push(self.supply_mix(
                plan,
                "Supply against demand, in the worst future".into(),
                format!(
                    "In the worst of {among}{}, {}.",
                    start.unwrap_or_default(),
                    list(shortfalls)
                ),
            ));
        }
        charts.push(self.storage_chart());
        charts
    }

    fn charted_years(&self) -> impl Iterator<Item = &YearPlan> {
        let worst = self.worst.iter().flat_map(|worst| &worst.plan.years);
        self.average.years.iter().chain(worst)
    }

    /// The same for every plan in the report, so that a colour keeps its meaning.
    fn supplies(&self) -> Vec<Supply> {
        let (model, units) = (self.model(), self.units());
        let total = |flows: &[Flow]| -> f64 {
            self.charted_years()
                .map(|year| self.volume_of(flows, year))
                .sum()
        };
        let mut supplies: Vec<Supply> = (model.flows())
            .filter(|&flow| !matches!(flow, Flow::Deposit(_)) && !units.negligible(total(&[flow])))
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
        let places = flows.iter().map(|&flow| self.model().flow_index(flow));
        places.map(|place| year.flows[place]).sum()
    }

    fn years_axis(&self, title: &str, first: i32) -> Axis {
        let years = first..self.model().calendar_year(self.model().years);
        Axis::places(title, years.map(|year| year.to_string()).collect())
    }

    fn supply_mix(&self, plan: &Plan, title: String, mut caption: String) -> Chart {
        let (model, units, supplies) = (self.model(), self.units(), self.supplies());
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
        let mut plot = Plot::new(self.years_axis("Year", model.start), volumes);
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

    fn storage_chart(&self) -> Chart {
        let (model, units) = (self.model(), self.units());
        let state = State::initial(model);
        let today: f64 = state.storage.iter().chain(&state.carryover).sum();
        let course = |percentile: fn(&Spread) -> f64| -> Vec<(f64, f64)> {
            let volumes = [today]
                .into_iter()
                .chain(self.storage.iter().map(percentile));
            (0..).map(f64::from).zip(volumes).collect()
        };
        let (low, median, high) = (course(|s| s.p05), course(|s| s.p50), course(|s| s.p95));
        let volumes = high.iter().map(|point| point.1).chain([0.0]);
        let mut plot = Plot::new(
            self.years_axis("End of year", model.start - 1),
            Axis::measure("Water in storage", &units.volume_unit, volumes),
        );
        let stores = high.iter().any(|point| !units.negligible(point.1));
        let last = median[median.len() - 1].1;
        let (today, last) = (units.volume(today), units.volume(last));
        let mut caption = format!("Banks and carryover hold {today} today, and {last} at the end");
        if self.certain {
            caption += ".";
        } else {
            caption += " in the median. Nine futures in ten lie within the band each year.";
            let outline = low.into_iter().chain(high.into_iter().rev());
            plot.band("5th to 95th percentile", plot::SKY, outline.collect());
        }
        let name = if self.certain { "Storage" } else { "Median" };
        plot.line(name, Pen::new(plot::BLUE, Marker::None), &median);
        if !stores {
            plot.notice("Nothing is stored");
        }
        plot.finish("Storage", caption)
    }

    /// The actions that vary most. Where this year is known the rule's cannot vary, so these are
    /// foresight's, which show whether the decision hangs on the years to come.
    pub fn action_charts(&self) -> Vec<Chart> {
        let (model, units) = (self.model(), self.units());
        let hindsight = self.unannounced.is_empty() && !self.certain;
        let actions: &Actions = &self.actions[usize::from(hindsight)];
        let width = |bins: &[Bin]| bins[bins.len() - 1].to - bins[0].from;
        let rank = |place: usize| {
            let spread = actions.spreads[place];
            let widths = [spread.p95 - spread.p05, width(&actions.histograms[place])];
            let [usual, whole] = widths.map(|w| if w > units.resolution() { w } else { 0.0 });
            [usual, whole, spread.p50]
        };
        let mut flows: Vec<_> = model.flows().enumerate().collect();
        flows.sort_by(|a, b| rank(b.0).partial_cmp(&rank(a.0)).unwrap_or(a.0.cmp(&b.0)));
        let chart = |&(place, flow): &(usize, Flow)| {
            let (spread, planned) = (actions.spreads[place], self.average.years[0].flows[place]);
            let axis = |ends: Vec<f64>| {
                let ends = ends.into_iter().chain([planned, 0.0]);
                Axis::measure(
                    &format!("Volume in {}", model.start),
                    &units.volume_unit,
                    ends,
                )
            };
            let mut plot = histogram(&actions.histograms[place], axis, 240.0);
            plot.upright("This report's action", planned);
            let [low, high, planned] = [spread.p05, spread.p95, planned].map(|v| units.volume(v));
            let range = match low == high {
                true => format!("is {low} in at least nine futures in ten"),
                false => format!("lies between {low} and {high} in nine futures in ten"),
            };
            let caption = match (self.certain, hindsight) {
                (true, _) => format!("There is one future, in which this is {planned}."),
                (_, true) => format!(
                    "The report says {planned}. With hindsight of the later years, the best \
                     volume {range}."
                ),
                (_, false) => format!(
                    "The report says {planned}. Once this year's volumes are known, it {range}."
                ),
            };
            plot.finish(
                format!("This year: {}", words::action(model, flow)),
                caption,
            )
        };
        flows.iter().take(CHARTED).map(chart).collect()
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
