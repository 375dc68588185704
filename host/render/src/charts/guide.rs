//! The charts of a way of operating: water values, cost against risk, and each stage's chance.

use acrefoot_analysis::futures::risk::Risk;
use acrefoot_analysis::futures::shortage::YearRisk;
use acrefoot_analysis::operation::{Operate, Operation};
use acrefoot_analysis::questions::compare::METHODS;
use acrefoot_analysis::questions::guide::{Curve, Guide, Tradeoff, TradeoffPoint};
use acrefoot_analysis::words;
use acrefoot_core::chance::Method;
use acrefoot_core::model::Model;
use acrefoot_study::text::{Units, counted, percent};

use super::plot::{self, Axis, Chart, Marker, Pen, Plot, heights, in_places};
use super::years_axis;
use crate::text::guide::{store_label, worth};

/// Of more stores than these, only the largest get a chart.
const CHARTED: usize = 6;
const STAGE_PENS: [Pen; 6] = [
    Pen::new(plot::SKY, Marker::Circle),
    Pen::new(plot::BLUE, Marker::Square),
    Pen::new(plot::GREEN, Marker::Triangle),
    Pen::new(plot::ORANGE, Marker::Circle),
    Pen::new(plot::PURPLE, Marker::Square),
    Pen::new(plot::SLATE, Marker::Triangle),
];

pub fn method_pen(method: Method) -> Pen {
    match method {
        Method::Annual => Pen::new(plot::ORANGE, Marker::Square),
        Method::Pooled => Pen::new(plot::BLUE, Marker::Circle),
        Method::Joint => Pen::new(plot::GREEN, Marker::Triangle),
    }
}

pub fn water_values(model: &Model, guide: &Guide) -> Vec<Chart> {
    let units = Units::of(model);
    let mut curves = Vec::from_iter(guide.water_value_curves.entries());
    let most = |curve: &Curve| curve.points[curve.points.len() - 1];
    curves.sort_by(|a, b| most(b.1).storage.total_cmp(&most(a.1).storage));
    let unit = format!("{}/{}", units.currency, units.volume_unit);
    let dearest = model.dearest_price(&Default::default());
    let chart = |&(name, curve): &(&str, &Curve)| {
        let points = Vec::from_iter(curve.points.iter().map(|at| (at.storage, at.value)));
        let levels = points.iter().map(|point| point.0).chain([curve.planned]);
        // A worth that is only rounding must not fill the chart.
        let values = heights(&points).chain([0.0, dearest / 100.0]);
        let mut plot = Plot::of_height(
            240.0,
            Axis::measure(
                &format!("Left at the end of {}", model.start),
                &units.volume_unit,
                levels,
            ),
            Axis::measure("Worth of one more unit", &unit, values),
        );
        plot.line("Worth", Pen::new(plot::BLUE, Marker::Circle), &points);
        plot.upright("As planned", curve.planned);
        let [low, high] = [curve.points[0], most(curve)]
            .map(|at| (worth(model, at.value), units.volume(at.storage)));
        let range = match low.0 == high.0 {
            true => format!("{} {unit} at any level", low.0),
            false => format!(
                "{} {unit} with {} left, and {} with {}",
                low.0, low.1, high.0, high.1
            ),
        };
        let caption = format!(
            "It is worth {range}. This year's actions leave {}.",
            units.volume(curve.planned)
        );
        plot.finish(store_label(curve.store, name), caption)
    };
    curves.iter().take(CHARTED).map(chart).collect()
}

/// `own` is the way of operating that is put forward.
pub fn tradeoff(model: &Model, tradeoff: &Tradeoff, own: Operation) -> Chart {
    let at = |point: &TradeoffPoint| (point.failure_rate, point.average_annual_cost);
    let of = |is: &dyn Fn(Operation) -> bool| {
        Vec::from_iter(
            tradeoff
                .points
                .iter()
                .filter(|point| is(point.operation))
                .map(at),
        )
    };
    let all = of(&|_| true);
    let mut plot = Plot::of_height(
        320.0,
        Axis::share("Futures that fail", all.iter().map(|point| point.0)),
        Axis::measure("Mean cost a year", &model.currency, heights(&all)),
    );
    for method in METHODS {
        let points = of(&|way| way.reliability.is_some_and(|rule| rule.method == method));
        plot.line(
            &format!("Re-planned, {}", words::name(method)),
            method_pen(method).dashed(),
            &points,
        );
    }
    for (way, pen) in [
        (
            Operation::replan(None),
            Pen::new(plot::GREY, Marker::Circle),
        ),
        (Operation::PLUGIN, Pen::new(plot::PURPLE, Marker::Triangle)),
        (Operation::FORESIGHT, Pen::new(plot::SLATE, Marker::Square)),
    ] {
        plot.line(&way.label(), pen.dashed(), &of(&|other| other == way));
    }
    let policies = of(&|way| way.operate == Operate::Optimal);
    plot.line(
        "The optimal policy, at each shortage price",
        Pen::new(plot::BLACK, Marker::Circle),
        &policies,
    );
    let mut caption = format!(
        "Lower and further left is better. Every point is on the same {}.",
        counted(tradeoff.samples, "future")
    );
    if let [(rate, cost)] = of(&|way| way == own)[..] {
        plot.line(
            "The one put forward",
            Pen::new(plot::PURPLE, Marker::Ring),
            &[(rate, cost)],
        );
        caption += &format!(
            " On those, the one put forward costs {} and fails in {}.",
            Units::of(model).money(cost),
            percent(rate)
        );
    }
    plot.finish("Cost against risk", caption)
}

pub fn stages(model: &Model, risk: &Risk) -> Option<Chart> {
    let years = &risk.shortage.as_ref()?.by_year;
    let line = |name, mut pen: Pen, rate: &dyn Fn(&YearRisk) -> f64| {
        if years.len() > 30 {
            pen.marker = Marker::None;
        }
        (name, pen, in_places(years.iter().map(rate)))
    };
    let mut lines = Vec::new();
    for (place, stage) in model.shortages.iter().enumerate() {
        let pen = STAGE_PENS[place % STAGE_PENS.len()];
        lines.push(line(&*stage.name, pen, &|year| year.stage_rates[place]));
    }
    let pen = Pen::new(plot::VERMILION, Marker::Triangle);
    lines.push(line("Demand unserved", pen, &|year| year.unserved_rate));
    let plot = Plot::of_rates(years_axis(model, "Year", model.start), &lines);
    let short = |year: &YearRisk| {
        year.stage_rates
            .iter()
            .copied()
            .fold(year.unserved_rate, f64::max)
    };
    let worst = years
        .iter()
        .rev()
        .max_by(|a, b| short(a).total_cmp(&short(b)))?;
    let caption = match (short(worst), model.shortages.is_empty()) {
        (0.0, _) => "No customer goes short in any year of these futures.".into(),
        (rate, true) => format!(
            "Demand is likeliest to go unserved in {}, in {} of futures.",
            worst.year,
            percent(rate)
        ),
        (rate, false) => format!(
            "Each line is the chance of that stage or a deeper one. Cuts are likeliest in {}, in {} of futures.",
            worst.year,
            percent(rate)
        ),
    };
    Some(plot.finish("The chance of shortage, year by year", caption))
}
