//! One plan: for a known future, or at a reliability.

mod result;
mod steps;
pub(crate) mod trace;
mod uncovered;

use acrefoot_core::chance::{Counted, Method, Reliability};
use acrefoot_core::model::{Future, Scenario, State, Terms};
use acrefoot_core::plan::Analysis;
use acrefoot_core::wire::Case;
use acrefoot_study::error::Result;
use serde::Serialize;

use crate::operation::method_and_level;
use crate::session::Session;
use crate::user::Step;

pub use result::{Binding, Cause, Enlargement, Miss, Plan, PriceRange, Rule, Status, YearPlan};
pub use steps::{StepPlan, ZonePlan};

/// So many levels are tried, where only the host can search for the best.
const HALVINGS: usize = 20;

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
    /// The ways to fail that the promise says nothing of, in sentences.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub uncovered: Vec<String>,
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
pub fn for_future(
    session: &Session,
    future: Future,
    analysis: Analysis,
    step: Step,
) -> Result<Plan> {
    for_scenario(
        session,
        Scenario::of_future(session.model(), future),
        analysis,
        step,
    )
}

pub fn for_scenario(
    session: &Session,
    scenario: Scenario,
    analysis: Analysis,
    step: Step,
) -> Result<Plan> {
    let case = case(session, scenario)?;
    let plan = session
        .solvers
        .with(|solver| solver.during(step.named("Planning")).plan(case, analysis))?;
    Ok(Plan::of(session.model(), &plan))
}

pub fn at_reliability(
    session: &Session,
    reliability: Reliability,
    analysis: Analysis,
    step: Step,
) -> Result<Promised> {
    // Most levels are within reach, so the search for the best is given less than it takes.
    let [promising, searching] = step.split([4.0, 1.0]);
    let mut promised = promise(session, reliability, analysis, promising)?;
    if !promised.reachable() {
        promised.plan.status = Status::Unreachable;
        promised.promise.best_reliability = Some(best_reliability(
            session,
            reliability,
            searching.named("Finding the best reliability"),
        )?);
    }
    session.host.user.progress(step, 1.0);
    Ok(promised)
}

/// The plan at a reliability, without the search for the best level.
pub fn promise(
    session: &Session,
    reliability: Reliability,
    analysis: Analysis,
    step: Step,
) -> Result<Promised> {
    let [counting, planning] = step.split(match (reliability.method, analysis) {
        (Method::Joint, Analysis::Ranges) => [1.0, 1.0],
        (Method::Joint, _) => [10.0, 1.0],
        _ => [0.0, 1.0],
    });
    let counted = count_on(session, reliability, counting)?;
    Ok(Promised {
        plan: for_scenario(session, counted.scenario, analysis, planning)?,
        promise: Promise {
            reliability,
            best_reliability: None,
            conservative: counted.conservative && !uncovered::timing_varies(session.model()),
            uncovered: uncovered::sentences(session.model()),
            sampling_error: counted.sampling_error,
            year_risks: counted.year_risks,
        },
    })
}

/// Plugins whose terms depend on the volumes are asked once these are settled.
pub fn count_on(session: &Session, reliability: Reliability, step: Step) -> Result<Counted> {
    let step = step.named("Splitting the risk");
    session
        .solvers
        .with(|solver| solver.during(step).count_on(reliability, Terms::default()))
}

fn best_reliability(session: &Session, missed: Reliability, step: Step) -> Result<Option<f64>> {
    if session.plugins.vary() {
        return best_under_plugins(session, missed.method, missed.level, step);
    }
    session.solvers.with(|solver| {
        solver
            .during(step)
            .best_reliability(missed.method, Terms::default())
    })
}

/// The plugins' terms change with the volumes counted on, and only the host can ask for them.
fn best_under_plugins(
    session: &Session,
    method: Method,
    mut missed: f64,
    step: Step,
) -> Result<Option<f64>> {
    let mut best = None;
    for halving in 0..HALVINGS {
        let step = step.part(halving, HALVINGS);
        let level = (best.unwrap_or(0.0) + missed) / 2.0;
        if promise(
            session,
            Reliability { method, level },
            Analysis::Flows,
            step,
        )?
        .reachable()
        {
            best = Some(level);
        } else {
            missed = level;
        }
    }
    Ok(best)
}
