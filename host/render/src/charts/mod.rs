//! The charts of single answers. The report draws with the same parts.

mod chart;
pub(crate) mod futures;
pub(crate) mod guide;
mod mix;
pub(crate) mod plot;
pub(crate) mod steps;
mod system;

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::plan::Plan;
use acrefoot_analysis::questions::check::Check;
use acrefoot_analysis::questions::drought::{Drought, Droughts};
use acrefoot_analysis::questions::plan::{Basis, Planned};
use acrefoot_analysis::questions::policy::Policy;
use acrefoot_core::model::{Model, State};
use acrefoot_study::text::Units;

use crate::text::balance::stored;
pub(crate) use mix::Mix;
pub use plot::Chart;
use plot::{Axis, Marker, Pen, Plot, in_places};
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
    let (plans, title) = (vec![plan], format!("Supply against demand, {when}"));
    let supply = Mix { model, plans }.chart(plan, title, Mix::KEY.into());
    let units = Units::of(model);
    let stored = storage_course(model, plan.years.iter().map(stored));
    let mut plot = storage_plot(model, &stored);
    let [today, last] = [stored[0], stored[stored.len() - 1]].map(|volume| units.volume(volume));
    let pen = Pen::new(plot::BLUE, Marker::None);
    plot.line("Storage", pen, &in_places(stored));
    let caption = format!("Storage and carryover hold {today} today, and {last} at the end.");
    let mut charts = vec![supply, plot.finish(format!("Storage, {when}"), caption)];
    charts.extend(steps::of_plan(model, plan, when));
    charts
}

/// What is stored today, and then at each year's end.
pub(crate) fn storage_course(model: &Model, closing: impl Iterator<Item = f64>) -> Vec<f64> {
    let state = State::initial(model);
    let today = state.storage.iter().chain(&state.carryover).sum();
    [today].into_iter().chain(closing).collect()
}

/// An empty plot with room for a [`storage_course`].
pub(crate) fn storage_plot(model: &Model, volumes: &[f64]) -> Plot {
    let units = Units::of(model);
    let years = years_axis(model, "End of year", model.start - 1);
    let mut plot = Plot::new(years, storage_axis(&units, volumes.iter().copied()));
    if volumes.iter().all(|&volume| units.negligible(volume)) {
        plot.notice("Nothing is stored");
    }
    plot
}

fn storage_axis(units: &Units, volumes: impl Iterator<Item = f64>) -> Axis {
    Axis::measure("Water in storage", &units.volume_unit, volumes.chain([0.0]))
}

/// The years from `first` to the model's last.
pub(crate) fn years_axis(model: &Model, title: &str, first: i32) -> Axis {
    let years = first..model.calendar_year(model.years);
    Axis::places(title, years.map(|year| year.to_string()).collect())
}
