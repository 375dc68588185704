//! The charts of water: where it comes from, what is stored, and this year's actions.

use acrefoot_analysis::futures::examples::Actions;
use acrefoot_analysis::futures::histogram::Bin;
use acrefoot_analysis::futures::spread::Spread;
use acrefoot_analysis::words;
use acrefoot_core::model::Flow;
use acrefoot_study::text::{counted, list};

use super::Findings;
use crate::charts::futures::histogram;
use crate::charts::plot::{self, Axis, Chart, Marker, Pen, in_places};
use crate::charts::{Mix, storage_course, storage_plot};

/// How many of this year's actions get a histogram.
const CHARTED: usize = 2;

impl Findings<'_> {
    pub fn water_charts(&self) -> Vec<Chart> {
        let worst = self.worst.iter().map(|worst| &worst.plan);
        let mix = Mix {
            model: self.model(),
            plans: [&self.average].into_iter().chain(worst).collect(),
        };
        let title = format!("Supply against demand{}", self.in_average());
        let mut charts = vec![mix.chart(&self.average, title, Mix::KEY.into())];
        if let Some(worst) = self.worst.as_ref().filter(|_| !self.certain) {
            let (units, plan) = (self.units(), &worst.plan);
            let among = match counted(self.worst_among, "future") {
                kept if self.worst_among < self.report.sample.count => format!("the first {kept}"),
                all => all,
            };
            let start = self.report.sample.start_year(self.model(), worst.member);
            let start = start.map(|year| format!(" (the record from {year})"));
            let shortfalls = [
                (plan.unserved, "of demand goes unserved"),
                (plan.missed, "of obligations are missed"),
            ];
            let shortfalls = (shortfalls.into_iter().filter(|&(volume, _)| volume > 0.0))
                .map(|(volume, what)| format!("{} {what}", units.volume(volume)));
            charts.push(mix.chart(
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

    fn storage_chart(&self) -> Chart {
        let (model, units) = (self.model(), self.units());
        let course = |percentile: fn(&Spread) -> f64| {
            storage_course(model, self.storage.iter().map(percentile))
        };
        let (low, median, high) = (course(|s| s.p05), course(|s| s.p50), course(|s| s.p95));
        let mut plot = storage_plot(model, &high);
        let [today, last] = [median[0], median[median.len() - 1]].map(|it| units.volume(it));
        let stores = if model.reservoirs.is_empty() {
            "Banks"
        } else {
            "Reservoirs, banks"
        };
        let mut caption =
            format!("{stores} and carryover hold {today} today, and {last} at the end");
        if self.certain {
            caption += ".";
        } else {
            caption += " in the median. Nine futures in ten lie within the band each year.";
            let mut outline = in_places(low);
            outline.extend(in_places(high).iter().rev());
            plot.band("5th to 95th percentile", plot::SKY, outline);
        }
        let name = if self.certain { "Storage" } else { "Median" };
        plot.line(name, Pen::new(plot::BLUE, Marker::None), &in_places(median));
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
