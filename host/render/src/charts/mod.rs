//! The charts of single answers. The report draws with the same parts.

mod mix;
pub(crate) mod plot;

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::futures::risk::Risk;
use acrefoot_analysis::plan::{Plan, YearPlan};
use acrefoot_analysis::questions::drought::Droughts;
use acrefoot_analysis::questions::plan::{Basis, Planned};
use acrefoot_analysis::questions::policy::Policy;
use acrefoot_core::model::{Model, State};
use acrefoot_study::text::Units;

pub(crate) use mix::Mix;
pub use plot::Chart;
pub use plot::system::system;
use plot::{Axis, Marker, Pen, Plot};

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
    let run = &droughts.runs[0];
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
    vec![supply, plot.finish(format!("Storage, {when}"), caption)]
}

/// The years from `first` to the model's last.
pub(crate) fn years_axis(model: &Model, title: &str, first: i32) -> Axis {
    let years = first..model.calendar_year(model.years);
    Axis::places(title, years.map(|year| year.to_string()).collect())
}

/// Cost against risk, where several shortage prices were tried.
pub(crate) fn policy(policy: &Answer<Policy>) -> Vec<Chart> {
    if policy.frontier.is_empty() {
        return Vec::new();
    }
    let point = |risk: &Risk| (risk.failure.rate, risk.mean_cost());
    let tried = Vec::from_iter(policy.frontier.iter().map(point));
    let [chosen, foresight] = [&policy.risk, &policy.foresight].map(point);
    let all = || tried.iter().chain([&chosen, &foresight]);
    let currency = &policy.about.currency;
    let mut plot = Plot::new(
        Axis::share("Share of futures that fail", all().map(|it| it.0)),
        Axis::measure("Average annual cost", currency, all().map(|it| it.1)),
    );
    let lines = [
        ("Policies tried", plot::BLUE, Marker::Circle, &tried[..]),
        ("The one chosen", plot::ORANGE, Marker::Triangle, &[chosen]),
        (
            "Perfect foresight",
            plot::SLATE,
            Marker::Square,
            &[foresight],
        ),
    ];
    for (name, colour, marker, points) in lines {
        plot.line(name, Pen::new(colour, marker), points);
    }
    let caption = "Each point is the optimal policy at one shortage price. The cost leaves out \
                   the water that failing futures lack.";
    vec![plot.finish("Cost against risk", caption)]
}
