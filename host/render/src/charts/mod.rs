//! The charts of single answers. The report draws with the same parts.

mod chart;
pub(crate) mod futures;
pub(crate) mod guide;
mod mix;
pub(crate) mod plot;
pub(crate) mod steps;
mod system;

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::plan::{Plan, YearPlan};
use acrefoot_analysis::questions::check::Check;
use acrefoot_analysis::questions::drought::{Drought, Droughts};
use acrefoot_analysis::questions::plan::{Basis, Planned};
use acrefoot_analysis::questions::policy::Policy;
use acrefoot_core::model::{Model, State};
use acrefoot_study::text::Units;

pub(crate) use mix::Mix;
pub use plot::Chart;
use plot::{Axis, Marker, Pen, Plot};
pub use system::system;

pub(crate) fn check(check: &Check) -> Vec<Chart> {
    vec![system(check.about.model())]
}

pub(crate) fn plan(planned: &Answer<Planned>) -> Vec<Chart> {
    match &planned.basis {
        Basis::Future { .. } => course(planned.about.model(), &planned.plan, "in this future"),
        Basis::Promise(_) if !planned.plan.failed() => course(
            planned.about.model(),
            &planned.plan,
            "on the volumes counted on",
        ),
        // An unreachable plan is none to draw, and one from a state lacks the model's first years.
        _ => Vec::new(),
    }
}

pub(crate) fn drought(droughts: &Answer<Droughts>) -> Vec<Chart> {
    drought_run(&droughts.runs[0])
}

pub(crate) fn policy(policy: &Answer<Policy>) -> Vec<Chart> {
    let (model, risk) = (policy.about.model(), &policy.risk);
    let Some(guide) = &policy.guide else {
        return Vec::new();
    };
    let tradeoff = guide.cost_against_risk.iter();
    (tradeoff.map(|tradeoff| guide::tradeoff(model, tradeoff, risk.operation)))
        .chain(guide::stages(model, risk))
        .chain(guide::water_values(model, guide))
        .chain(guide.worst_drought.iter().flat_map(drought_run))
        .collect()
}

pub(crate) fn drought_run(run: &Drought) -> Vec<Chart> {
    course(&run.model, &run.plan, "in the drought")
}

/// Where a plan's water comes from, and what it leaves in storage.
fn course(model: &Model, plan: &Plan, when: &str) -> Vec<Chart> {
    let plans = vec![plan];
    let supply = Mix { model, plans }.chart(
        plan,
        format!("Supply against demand, {when}"),
        "Each bar is a year's water, by where it comes from.".into(),
    );
    let (units, state) = (Units::of(model), State::initial(model));
    let today: f64 = state.storage.iter().chain(&state.carryover).sum();
    let held = |year: &YearPlan| year.storage.iter().chain(&year.carryover).sum();
    let stored = Vec::from_iter([today].into_iter().chain(plan.years.iter().map(held)));
    let volumes = stored.iter().copied().chain([0.0]);
    let mut plot = Plot::new(
        years_axis(model, "End of year", model.start - 1),
        Axis::measure("Water in storage", &units.volume_unit, volumes),
    );
    let points = Vec::from_iter((0..).map(f64::from).zip(stored.iter().copied()));
    plot.line("Storage", Pen::new(plot::BLUE, Marker::None), &points);
    if stored.iter().all(|&volume| units.negligible(volume)) {
        plot.notice("Nothing is stored");
    }
    let [today, last] = [today, stored[stored.len() - 1]].map(|volume| units.volume(volume));
    let caption = format!("Storage and carryover hold {today} today, and {last} at the end.");
    let mut charts = vec![supply, plot.finish(format!("Storage, {when}"), caption)];
    charts.extend(steps::of_plan(model, plan, when));
    charts
}

/// The years from `first` to the model's last.
pub(crate) fn years_axis(model: &Model, title: &str, first: i32) -> Axis {
    let years = first..model.calendar_year(model.years);
    Axis::places(title, years.map(|year| year.to_string()).collect())
}
