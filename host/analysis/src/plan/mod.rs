//! One plan: for a known future, or at a reliability.

mod result;
mod steps;
pub(crate) mod trace;

use acrefoot_core::chance::{Counted, Method, Reliability};
use acrefoot_core::model::{Scenario, State, Terms};
use acrefoot_core::plan::Analysis;
use acrefoot_core::wire::Case;
use acrefoot_study::error::Result;
use serde::Serialize;

use crate::operation::method_and_level;
use crate::session::Session;

pub use result::{Binding, Cause, Enlargement, Miss, Plan, PriceRange, Rule, Status, YearPlan};
pub use steps::{StepPlan, ZonePlan};

/// A plan at a reliability.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Promised {
    /// Where the level is out of reach, this is the least-shortage plan on the counted volumes.
    #[serde(flatten)]
    pub plan: Plan,
    #[serde(flatten)]
    pub promise: Promise,
}

/// What a plan at a reliability promises.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Promise {
    #[serde(flatten, serialize_with = "method_and_level")]
    pub reliability: Reliability,
    /// Sought only where the level is out of reach; None within if no level works.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_reliability: Option<Option<f64>>,
    /// Whether the promise holds with room to spare.
    pub conservative: bool,
    /// Where quantiles were sampled, the standard error of the promised probability.
    pub sampling_error: Option<f64>,
    /// The risk that each year takes.
    pub year_risks: Vec<f64>,
}

impl Promised {
    pub fn reachable(&self) -> bool {
        !self.plan.failed()
    }
}

/// The LP for a scenario from today's storage, with the plugins' terms for it.
pub fn case(session: &Session, scenario: Scenario) -> Result<Case> {
    Ok(Case {
        state: State::initial(session.model()),
        terms: session.terms(&scenario)?,
        scenario,
    })
}

/// The best plan for a future that is known in full.
pub fn for_future(session: &Session, future: Vec<f64>, analysis: Analysis) -> Result<Plan> {
    for_scenario(
        session,
        Scenario::of_future(session.model(), future),
        analysis,
    )
}

pub fn for_scenario(session: &Session, scenario: Scenario, analysis: Analysis) -> Result<Plan> {
    let case = case(session, scenario)?;
    let plan = session.solvers.with(|solver| solver.plan(case, analysis))?;
    Ok(Plan::of(session.model(), &plan))
}

pub fn at_reliability(
    session: &Session,
    reliability: Reliability,
    analysis: Analysis,
) -> Result<Promised> {
    let mut promised = promise(session, reliability, analysis)?;
    if !promised.reachable() {
        promised.plan.status = Status::Unreachable;
        promised.promise.best_reliability = Some(best_reliability(session, reliability)?);
    }
    Ok(promised)
}

/// The plan at a reliability, without the search for the best level.
pub fn promise(
    session: &Session,
    reliability: Reliability,
    analysis: Analysis,
) -> Result<Promised> {
    let counted = count_on(session, reliability)?;
    Ok(Promised {
        plan: for_scenario(session, counted.scenario, analysis)?,
        promise: Promise {
            reliability,
            best_reliability: None,
            conservative: counted.conservative,
            sampling_error: counted.sampling_error,
            year_risks: counted.year_risks,
        },
    })
}

/// Plugins whose terms depend on the volumes are asked once these are settled.
pub fn count_on(session: &Session, reliability: Reliability) -> Result<Counted> {
    session
        .solvers
        .with(|solver| solver.count_on(reliability, Terms::default()))
}

fn best_reliability(session: &Session, missed: Reliability) -> Result<Option<f64>> {
    if session.plugins.vary() {
        return best_under_plugins(session, missed.method, missed.level);
    }
    session
        .solvers
        .with(|solver| solver.best_reliability(missed.method, Terms::default()))
}

/// The plugins' terms change with the volumes counted on, and only the host can ask for them.
fn best_under_plugins(session: &Session, method: Method, mut missed: f64) -> Result<Option<f64>> {
    let mut best = None;
    for _ in 0..20 {
        let level = (best.unwrap_or(0.0) + missed) / 2.0;
        if promise(session, Reliability { method, level }, Analysis::Flows)?.reachable() {
            best = Some(level);
        } else {
            missed = level;
        }
    }
    Ok(best)
}
