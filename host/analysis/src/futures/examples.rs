//! What a run looks like: its histograms, and the plans of a few telling futures.

use acrefoot_core::chance::Reliability;
use acrefoot_core::model::{Future, Scenario};
use acrefoot_core::plan::{self as solved, Cause};
use acrefoot_core::wire::Request;
use acrefoot_study::error::Result;
use serde::Serialize;

use super::columns::Columns;
use super::histogram::{Bin, histogram};
use super::risk::Risk;
use super::run::Run;
use super::spread::Spread;
use crate::named::Named;
use crate::operation::Operate;
use crate::plan::{self, Plan};
use crate::session::Session;
use crate::threads;
use crate::user::Step;

/// How a run's futures differ from one another.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Variety {
    /// How many futures, from the first, the actions are taken from.
    pub action_samples: usize,
    /// This year's volume of each flow.
    pub action_spreads: Named<Spread>,
    pub histograms: Histograms,
    /// The met future nearest the median cost; a failed one if none is met.
    pub median_future: Example,
    /// The same for the 95th percentile.
    pub p95_future: Example,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Histograms {
    pub average_annual_cost: Vec<Bin>,
    /// Of this year's volume of each flow.
    pub actions: Named<Vec<Bin>>,
}

/// This year's actions across a run's first futures.
#[derive(Clone, Debug)]
pub struct Actions {
    pub samples: usize,
    pub spreads: Named<Spread>,
    pub histograms: Named<Vec<Bin>>,
}

/// One future of a run, and what was done in it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Example {
    pub member: usize,
    #[serde(flatten)]
    pub plan: Plan,
}

impl Variety {
    /// `columns` has the actions of its head.
    pub fn of(run: &Run, columns: &Columns, risk: &Risk, step: Step) -> Result<Self> {
        let years = run.session.model().years as f64;
        let cost = histogram(&columns.total_cost, years, &columns.flags, 14, run.threads)?;
        let spread = risk.when_met.unwrap_or(risk.overall).average_annual_cost;
        let example = |(target, step): (f64, Step)| {
            let member = nearest(columns, target * years, risk.when_met.is_some());
            let plan = run.walk_during(run.sample.future(run.session, member)?, step)?;
            let plan = Plan::of(run.session.model(), &plan);
            Ok(Example { member, plan })
        };
        // They are walked side by side, so one tells the progress of both.
        let targets = [(spread.p50, Step::UNTOLD), (spread.p95, step)];
        let mut examples = threads::map(run.threads, targets.into_iter(), example)?;
        let actions = Actions::of(run, columns)?;
        Ok(Self {
            action_samples: actions.samples,
            action_spreads: actions.spreads,
            histograms: Histograms {
                average_annual_cost: cost,
                actions: actions.histograms,
            },
            p95_future: examples.remove(1),
            median_future: examples.remove(0),
        })
    }
}

impl Actions {
    pub fn of(run: &Run, columns: &Columns) -> Result<Self> {
        let flows = threads::map(run.threads, columns.actions.iter(), |volumes| {
            let bins = histogram(volumes, 1.0, &columns.flags, 8, 1)?;
            Ok(Spread::of(volumes)?.map(|spread| (spread, bins)))
        })?;
        let (spreads, histograms): (Vec<_>, Vec<_>) = flows.into_iter().flatten().unzip();
        Ok(Self {
            samples: columns.actions.first().map_or(0, Vec::len),
            spreads: Named::by_flow(run.session.model(), spreads),
            histograms: Named::by_flow(run.session.model(), histograms),
        })
    }
}

/// The first member whose total cost is nearest the target.
fn nearest(columns: &Columns, target: f64, among_met: bool) -> usize {
    // A median lies halfway between two futures, and rounding must not choose between them.
    let rounding = 1e-11 * target.abs();
    let mut best = (0, f64::INFINITY);
    for (member, cost) in columns.total_cost.iter().enumerate() {
        let distance = (cost - target).abs();
        if distance + rounding < best.1 && !(among_met && columns.failed(member)) {
            best = (member, distance);
        }
    }
    best.0
}

/// Of the futures whose shortfalls were kept, the one with most unserved, and then most missed.
pub fn worst(run: &Run, columns: &Columns) -> Result<Option<Example>> {
    let shortfall = |member: usize| (columns.unserved[member], columns.missed[member]);
    let failed = (columns.failing()).take_while(|&member| member < columns.unserved.len());
    let worst = failed.reduce(|worst, member| match shortfall(member) > shortfall(worst) {
        true => member,
        false => worst,
    });
    let example = |member| {
        let plan = explained(run, member)?;
        Ok(Example { member, plan })
    };
    worst.map(example).transpose()
}

/// The year with least water from allocations and inflows, and of those the one with most demand.
#[derive(Clone, Debug)]
pub struct Driest {
    pub future: Example,
    pub year: usize,
    /// How many of the run's futures, from the first, were looked through.
    pub among: usize,
}

pub fn driest(run: &Run) -> Result<Driest> {
    let (model, among) = (run.session.model(), run.sample.count.min(1000));
    let futures = run.sample.futures(run.session, 0..among)?;
    let mut least = ((f64::INFINITY, 0.0), 0, 0);
    for member in 0..among {
        let scenario = Scenario::of_future(model, futures.future(model, member));
        for year in 0..model.years {
            let supplies = 1..=model.allocations.len() + model.reservoirs.len();
            let supplies = supplies.filter(|&it| model.arrives(it, year));
            let water: f64 = supplies.map(|it| scenario.volume(it, year)).sum();
            let wetness = (water, -scenario.demand(model, year));
            if wetness < least.0 {
                least = (wetness, member, year);
            }
        }
    }
    let (_, member, year) = least;
    let plan = Plan::of(model, &run.walk(futures.future(model, member))?);
    let future = Example { member, plan };
    Ok(Driest {
        future,
        year,
        among,
    })
}

/// A member's plan, with the causes of its failure.
pub fn explained(run: &Run, member: usize) -> Result<Plan> {
    let future = run.sample.future(run.session, member)?;
    let plan = match run.operation.operate {
        Operate::Foresight => {
            let scenario = Scenario::of_future(run.session.model(), future);
            let case = plan::case(run.session, scenario)?;
            run.session.solvers.ask(Request::Explain(case))
        }
        Operate::Replan => {
            let rule = run.operation.reliability;
            let mut walked = run.walk(future.clone())?;
            walked.causes = causes_on_the_day(run.session, rule, future, &walked)?;
            Ok(walked)
        }
        _ => run.walk(future),
    };
    Ok(Plan::of(run.session.model(), &plan?))
}

/// The rules that bound in the first year that fell short, with the storage that was then left.
fn causes_on_the_day(
    session: &Session,
    rule: Option<Reliability>,
    future: Future,
    walked: &solved::Plan,
) -> Result<Vec<Cause>> {
    let unserved = walked.years.iter().filter(|year| year.unserved > 0.0);
    let missed = walked.misses.iter().map(|miss| miss.year);
    let Some(year) = unserved.map(|year| year.year).chain(missed).min() else {
        return Ok(Vec::new());
    };
    let solvers = &session.solvers;
    let scenario = solvers.with(|solver| solver.forecast(rule, year, future))?;
    let mut case = plan::case(session, scenario)?;
    case.state = plan::states(session.model(), walked).swap_remove(year);
    let mut causes = solvers.ask::<solved::Plan>(Request::Explain(case))?.causes;
    // What binds only later belongs to the forecast, and not to what happened.
    causes.retain(|cause| cause.years.is_empty() || cause.years.contains(&year));
    Ok(causes)
}
