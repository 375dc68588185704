//! The charts of cost and risk: across futures, against demand, and against reliability.

use acrefoot_analysis::futures::risk::Risk;
use acrefoot_analysis::operation::Operation;
use acrefoot_analysis::questions::compare::{LEVELS, METHODS};
use acrefoot_analysis::questions::report::AtDemand;
use acrefoot_analysis::words;
use acrefoot_core::chance::{Method, Reliability};
use acrefoot_study::text::{level, percent};

use super::{Findings, round_money};
use crate::charts::guide::method_pen;
use crate::charts::plot::{self, Axis, Chart, Marker, Pen, Plot, heights, in_places};

const RULE: Pen = Pen::new(plot::BLUE, Marker::Circle);
const BOUND: Pen = Pen::new(plot::SLATE, Marker::Square).dashed();
const UNSERVED: Pen = Pen::new(plot::VERMILION, Marker::Triangle);
const CUTS: Pen = Pen::new(plot::GREEN, Marker::None).dashed();
const FORESIGHT: &str = "Perfect foresight (a bound)";

/// A way of using a reliability, such as `Operation::fixed`.
type Use = fn(Reliability) -> Operation;
const REPLANNED: Use = |rule| Operation::replan(Some(rule));

/// "+5%", or "Planned" for the report's own demand.
pub fn demand_label(factor: f64) -> String {
    match factor {
        1.0 => "Planned".into(),
        _ => format!("{:+.0}%", 100.0 * (factor - 1.0)),
    }
}

impl Findings<'_> {
    fn cost_axis(&self, what: &str, costs: impl IntoIterator<Item = f64>) -> Axis {
        Axis::measure(what, &self.units().currency, costs)
    }

    pub fn demand_charts(&self) -> Vec<Chart> {
        let course = |figure: fn(&AtDemand) -> f64| in_places(self.demands.iter().map(figure));
        let demands = || {
            let labels = self.demands.iter().map(|point| demand_label(point.factor));
            Axis::places("Demand, against that planned for", labels.collect())
        };
        let last = &self.demands[self.demands.len() - 1];
        let most = demand_label(last.factor);

        let rule = course(|at| at.risk.mean_cost());
        let bound = course(|at| at.bound.mean_cost());
        let costs = heights(&rule).chain(heights(&bound));
        let mut costs = Plot::new(demands(), self.cost_axis("Mean cost a year", costs));
        costs.line("This report's rule", RULE, &rule);
        costs.line("Perfect foresight", BOUND, &bound);
        let mut caption = format!(
            "At {most} the mean cost is {} a year.",
            round_money(&self.units(), last.risk.mean_cost())
        );
        if last.risk.failure.count > 0 {
            caption += " Where futures fail, it leaves out the water that they lack.";
        }
        let costs = costs.finish("Cost against demand", caption);

        let line = |name, pen, rate| (name, pen, course(rate));
        let mut lines = vec![
            line("Fails, under this report's rule", RULE, |at| {
                at.risk.failure.rate
            }),
            line("With demand unserved", UNSERVED, |at| {
                at.risk.failure.unserved
            }),
            line(FORESIGHT, BOUND, |at| at.bound.failure.rate),
        ];
        if !self.model().shortages.is_empty() {
            lines.push(line("With planned cuts", CUTS, |at| {
                at.risk.planned_cut_rate
            }));
        }
        let failures = Plot::of_rates(demands(), &lines);
        let caption = format!(
            "At {most}, {} of futures fail, and {} leave demand unserved.",
            percent(last.risk.failure.rate),
            percent(last.risk.failure.unserved)
        );
        vec![costs, failures.finish("Failure against demand", caption)]
    }

    /// A method's rows that exist, each with its place in [`LEVELS`].
    fn rows_of(&self, method: Method, used: Use) -> impl Iterator<Item = (usize, &Risk)> {
        (LEVELS.into_iter().enumerate()).filter_map(move |(place, level)| {
            let operation = used(Reliability { method, level });
            let row = self.rules.iter().find(|row| row.operation == operation)?;
            (!row.unreachable()).then_some((place, row))
        })
    }

    /// `point` is given a row and its place.
    fn by_method(&self, used: Use, point: fn(usize, &Risk) -> (f64, f64)) -> MethodLines {
        MethodLines(METHODS.map(|method| {
            let rows = self.rows_of(method, used);
            rows.map(|(place, row)| point(place, row)).collect()
        }))
    }

    pub fn reliability_charts(&self) -> Vec<Chart> {
        let fixed: Use = Operation::fixed;
        let ways = [
            (
                fixed,
                "plans held fixed",
                "A plan made today and never changed. A missing point is a level that the \
                 supplies cannot back.",
                "A fixed plan is broken when a future brings less than it counted on. Points above \
                 the dashed line break more often than their level suggests.",
            ),
            (
                REPLANNED,
                "re-planned every year",
                "The mean over the futures. A rule that fails more often looks cheaper, so read \
                 this beside its risk.",
                "The risk that the agency runs in practice. Points above the dashed line fail more \
                 often than their level suggests.",
            ),
        ];
        let charts = ways.into_iter().flat_map(|(used, way, on_cost, on_risk)| {
            let costs = self.reliability_costs(used);
            [
                costs.finish(format!("Cost against reliability, {way}"), on_cost),
                (self.promises(used))
                    .finish(format!("Promised against measured risk, {way}"), on_risk),
            ]
        });
        charts.collect()
    }

    fn reliability_costs(&self, used: Use) -> Plot {
        let lines = self.by_method(used, |place, row| (place as f64, row.mean_cost()));
        let levels = Axis::places("Reliability", LEVELS.map(level).into());
        let mut plot = Plot::new(levels, self.cost_axis("Cost a year", lines.heights()));
        lines.draw(&mut plot);
        plot
    }

    fn promises(&self, used: Use) -> Plot {
        let lines = self.by_method(used, |place, row| (1.0 - LEVELS[place], row.failure.rate));
        let most = 1.0 - LEVELS[0];
        let mut plot = Plot::new(
            Axis::share("Promised risk (100% less the reliability)", [most]),
            Axis::share(
                "Measured risk, over all years",
                lines.heights().chain([most]),
            ),
        );
        let even = Pen::new(plot::SLATE, Marker::None).dashed();
        plot.line("As promised", even, &[(0.0, 0.0), (most, most)]);
        lines.draw(&mut plot);
        plot
    }
}

/// In the order of [`METHODS`].
struct MethodLines([Vec<(f64, f64)>; 3]);

impl MethodLines {
    fn heights(&self) -> impl Iterator<Item = f64> {
        self.0.iter().flatten().map(|point| point.1)
    }

    fn draw(&self, plot: &mut Plot) {
        for (method, points) in METHODS.into_iter().zip(&self.0) {
            plot.line(&words::name(method), method_pen(method), points);
        }
        if self.heights().next().is_none() {
            plot.notice("No plan reaches any of these levels");
        }
    }
}
