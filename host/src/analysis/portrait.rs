//! What a run looks like: its histograms, and the plans of a few telling futures.

use acrefoot_core::chance::Reliability;
use acrefoot_core::model::Scenario;
use acrefoot_core::plan::{Cause, Plan};

use super::histogram::{Bin, histogram};
use super::plan;
use super::risk::Risk;
use super::run::{Columns, Operation, Run};
use super::spread::Spread;
use crate::engine::threads;
use crate::error::Result;
use crate::session::Session;

pub struct Portrait {
    /// Of the average annual cost, over all futures.
    pub cost: Vec<Bin>,
    pub actions: Actions,
    /// The met futures nearest the median and the 95th-percentile cost; failed ones if none is met.
    pub median: Example,
    pub p95: Example,
}

/// This year's actions across a run's first futures.
pub struct Actions {
    pub samples: usize,
    /// By flow.
    pub spreads: Vec<Spread>,
    pub histograms: Vec<Vec<Bin>>,
}

pub struct Example {
    pub member: usize,
    pub plan: Plan,
}

impl Portrait {
    /// `columns` has the actions of its head.
    pub fn of(run: &Run, columns: &Columns, risk: &Risk) -> Result<Self> {
        let years = run.session.model().years as f64;
        let cost = histogram(&columns.total_cost, years, &columns.flags, 14, run.threads)?;
        let spread = risk.when_met.unwrap_or(risk.overall).average_annual;
        let example = |target: f64| {
            let member = nearest(columns, target * years, risk.when_met.is_some());
            let plan = run.walk(run.sample.future(run.session, member)?)?;
            Ok(Example { member, plan })
        };
        let mut examples =
            threads::map(run.threads, [spread.p50, spread.p95].into_iter(), example)?;
        Ok(Self {
            cost,
            actions: Actions::of(columns, run.threads)?,
            p95: examples.remove(1),
            median: examples.remove(0),
        })
    }
}

impl Actions {
    pub fn of(columns: &Columns, threads: usize) -> Result<Self> {
        let flows = threads::map(threads, columns.actions.iter(), |volumes| {
            let bins = histogram(volumes, 1.0, &columns.flags, 8, 1)?;
            Ok(Spread::of(volumes)?.map(|spread| (spread, bins)))
        })?;
        let (spreads, histograms) = flows.into_iter().flatten().unzip();
        Ok(Self {
            samples: columns.actions.first().map_or(0, Vec::len),
            spreads,
            histograms,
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
    let failed = (0..columns.unserved.len()).filter(|&member| columns.failed(member));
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

/// A member's plan, with the causes of its failure.
pub fn explained(run: &Run, member: usize) -> Result<Plan> {
    let future = run.sample.future(run.session, member)?;
    match run.operation {
        Operation::Foresight => {
            let case = plan::case(
                run.session,
                Scenario::of_future(run.session.model(), future),
            )?;
            run.session.engine.with(|solver| solver.explain(case))
        }
        Operation::Replan(rule) => {
            let mut walked = run.walk(future.clone())?;
            walked.causes = causes_on_the_day(run.session, rule, future, &walked)?;
            Ok(walked)
        }
        _ => run.walk(future),
    }
}

/// The rules that bound in the first year that fell short, with the storage that was then left.
fn causes_on_the_day(
    session: &Session,
    rule: Option<Reliability>,
    future: Vec<f64>,
    walked: &Plan,
) -> Result<Vec<Cause>> {
    let unserved = walked.years.iter().filter(|year| year.unserved > 0.0);
    let missed = walked.misses.iter().map(|miss| miss.year);
    let Some(year) = unserved.map(|year| year.year).chain(missed).min() else {
        return Ok(Vec::new());
    };
    let engine = &session.engine;
    let scenario = engine.with(|solver| solver.forecast(rule, year, future))?;
    let mut case = plan::case(session, scenario)?;
    for done in &walked.years[..year] {
        case.state.carry_out(session.model(), done);
    }
    let mut causes = engine.with(|solver| solver.explain(case))?.causes;
    // What binds only later belongs to the forecast, and not to what happened.
    causes.retain(|cause| cause.years.is_empty() || cause.years.contains(&year));
    Ok(causes)
}
