//! The charts of `risk` and `sweep`.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::futures::histogram::Bin;
use acrefoot_analysis::futures::risk::Risk;
use acrefoot_analysis::questions::risk::RiskRun;
use acrefoot_analysis::questions::sweep::Sweep;
use acrefoot_study::text::{Units, counted, percent};

use super::plot::{self, Axis, Chart, Marker, Pen, Plot, heights};

/// The share of futures in each bin, met and failed. `axis` is given the bins' ends.
pub(crate) fn histogram(bins: &[Bin], axis: impl Fn(Vec<f64>) -> Axis, height: f64) -> Plot {
    let (from, to) = (bins[0].from, bins[bins.len() - 1].to);
    let axis = axis(vec![from, to]);
    // Futures that all but agree make one bar, wide enough to see.
    let least = axis.span() / 50.0;
    let whole = [Bin {
        met: bins.iter().map(|bin| bin.met).sum(),
        failed: bins.iter().map(|bin| bin.failed).sum(),
        from: from - least / 2.0,
        to: from + least / 2.0,
    }];
    let bins = if to - from < least { &whole } else { bins };
    let share = |count: usize| count as f64 / (whole[0].met + whole[0].failed) as f64;
    let heights = bins.iter().map(|bin| share(bin.met + bin.failed));
    let mut plot = Plot::of_height(height, axis, Axis::share("Share of futures", heights));
    for bin in bins {
        let [failed, all] = [bin.failed, bin.failed + bin.met].map(share);
        let parts = [
            ("Futures that are met", plot::SKY, [failed, all]),
            ("Futures that fail", plot::VERMILION, [0.0, failed]),
        ];
        for (name, colour, ys) in parts.into_iter().filter(|part| part.2[1] > part.2[0]) {
            let tip = format!("{name}: {}", percent(ys[1] - ys[0]));
            plot.bar(name, colour, [bin.from, bin.to], ys, &tip);
        }
    }
    plot
}

/// A fixed plan costs the same in every future, and has none.
pub(crate) fn risk(run: &Answer<RiskRun>) -> Vec<Chart> {
    let Some(variety) = &run.variety else {
        return Vec::new();
    };
    let units = Units::of(run.about.model());
    let bins = &variety.histograms.average_annual_cost;
    vec![costs(&units, &run.risk, bins, Units::money)]
}

/// `money` shows the mean in the caption.
pub(crate) fn costs(
    units: &Units,
    risk: &Risk,
    bins: &[Bin],
    money: fn(&Units, f64) -> String,
) -> Chart {
    let axis = |ends| Axis::measure("Average annual cost", &units.currency, ends);
    let mut plot = histogram(bins, axis, 280.0);
    plot.upright("Mean", risk.mean_cost());
    let caption = format!(
        "Across {}, the cost averages {} a year, and {} fail.",
        counted(risk.samples, "future"),
        money(units, risk.mean_cost()),
        percent(risk.failure.rate)
    );
    plot.finish("Cost across the futures", caption)
}

pub(crate) fn sweep(sweep: &Answer<Sweep>) -> Vec<Chart> {
    let course = |figure: fn(&Risk) -> f64| {
        let points = sweep.points.iter().filter(|it| !it.risk.unreachable());
        let mut points = Vec::from_iter(points.map(|it| (it.value, figure(&it.risk))));
        points.sort_by(|one, other| one.0.total_cmp(&other.0));
        points
    };
    let (costs, rates) = (course(Risk::mean_cost), course(|risk| risk.failure.rate));
    if costs.len() < 2 {
        return Vec::new();
    }
    let parameter = &sweep.parameter;
    let chart = |what: &str, axis, colour, points: &[(f64, f64)], caption: &str| {
        let values = Axis::measure(parameter, "", points.iter().map(|point| point.0));
        let mut plot = Plot::new(values, axis);
        plot.line(what, Pen::new(colour, Marker::Circle), points);
        plot.finish(format!("{what} against {parameter}"), caption)
    };
    let currency = &sweep.about.model().currency;
    let money = Axis::measure("Mean cost a year", currency, heights(&costs));
    let shares = Axis::share("Share of futures", heights(&rates));
    let lacking = "Where futures fail, the cost leaves out the water that they lack.";
    let failing = "A future fails if demand goes unserved or an obligation is missed.";
    vec![
        chart("Cost", money, plot::BLUE, &costs, lacking),
        chart("Failure", shares, plot::VERMILION, &rates, failing),
    ]
}
