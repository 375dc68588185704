//! One plan: for a known future, or at a reliability.

mod result;
mod steps;
pub(crate) mod trace;
mod uncovered;

use acrefoot_core::chance::{Counted, Method, Reliability};
use acrefoot_core::model::{Flow, Future, Model, Scenario, State, Terms};
use acrefoot_core::plan::{self as solved, Analysis};
use acrefoot_core::wire::{Case, Request};
use acrefoot_study::error::Result;
use serde::Serialize;

use crate::operation::method_and_level;
use crate::session::Session;
use crate::user::Step;

pub use result::{Binding, Cause, Enlargement, Miss, Plan, PriceRange, Rule, Status, YearPlan};
pub use steps::{StepPlan, ZonePlan};

/// So many levels are tried, where only the host can search for the best.
const HALVINGS: usize = 20;
const UNSEEN_RULES: &str = "`joint` splits the risk without seeing the plugins that follow each \
    future, so a plan may exist that it did not find, and its best reliability may be too low; \
    write their rules in the model file if you can, or try another --method";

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
    let scenario = Scenario::of_future(session.model(), future);
    for_scenario(session, scenario, analysis, step)
}

pub fn for_scenario(
    session: &Session,
    scenario: Scenario,
    analysis: Analysis,
    step: Step,
) -> Result<Plan> {
    let case = case(session, scenario)?;
    let request = Request::Plan { case, analysis };
    let plan = (session.solvers).ask_during(step.named("Planning"), request)?;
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
        if reliability.method == Method::Joint && session.plugins.vary() {
            session.warn(UNSEEN_RULES);
        }
        promised.plan.status = Status::Unreachable;
        promised.promise.best_reliability =
            Some(best_reliability(session, reliability, searching)?);
    }
    session.progress(step, 1.0);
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
    let terms = Terms::default();
    let request = Request::CountOn { reliability, terms };
    (session.solvers).ask_during(step.named("Splitting the risk"), request)
}

fn best_reliability(session: &Session, missed: Reliability, step: Step) -> Result<Option<f64>> {
    let (method, terms) = (missed.method, Terms::default());
    let step = step.named("Finding the best reliability");
    if !session.plugins.vary() {
        return (session.solvers).ask_during(step, Request::BestReliability { method, terms });
    }
    // The plugins' terms change with the volumes counted on, and only the host can ask for them.
    let (mut best, mut missed) = (None, missed.level);
    for halving in 0..HALVINGS {
        let level = (best.unwrap_or(0.0) + missed) / 2.0;
        let (tried, step) = (Reliability { method, level }, step.part(halving, HALVINGS));
        match promise(session, tried, Analysis::Flows, step)?.reachable() {
            true => best = Some(level),
            false => missed = level,
        }
    }
    Ok(best)
}

/// The opening of each year of a plan from the model's start, and then the state that it leaves.
pub(crate) fn states(model: &Model, plan: &solved::Plan) -> Vec<State> {
    let mut state = State::initial(model);
    let mut states = vec![state.clone()];
    for year in &plan.years {
        state.carry_out(model, year);
        states.push(state.clone());
    }
    states
}

/// Of a year's flows of one kind.
pub fn sum_of(model: &Model, year: &YearPlan, kind: fn(Flow) -> bool) -> f64 {
    let flows = model.flows().zip(&year.flows);
    flows.filter(|&(flow, _)| kind(flow)).map(|(_, v)| v).sum()
}
