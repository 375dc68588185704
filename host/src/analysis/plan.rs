//! One plan: for a known future, or at a reliability.

use acrefoot_core::chance::{Counted, Method, Reliability};
use acrefoot_core::model::{Scenario, State, Terms};
use acrefoot_core::plan::{Analysis, Plan};
use acrefoot_core::wire::Case;

use crate::error::Result;
use crate::session::Session;

/// A chance-constrained plan.
pub struct Promised {
    pub reliability: Reliability,
    pub counted: Counted,
    /// Where the level is out of reach, this is the least-shortage plan on the counted volumes.
    pub plan: Plan,
    /// Sought only where the level is out of reach; None there if no level works.
    pub best_reliability: Option<f64>,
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
    session.engine.with(|solver| solver.plan(case, analysis))
}

pub fn at_reliability(
    session: &Session,
    reliability: Reliability,
    analysis: Analysis,
) -> Result<Promised> {
    let mut promised = promise(session, reliability, analysis)?;
    if !promised.reachable() {
        promised.best_reliability = best_reliability(session, reliability)?;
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
        reliability,
        plan: for_scenario(session, counted.scenario.clone(), analysis)?,
        counted,
        best_reliability: None,
    })
}

/// Plugins whose terms depend on the volumes are asked once these are settled.
pub fn count_on(session: &Session, reliability: Reliability) -> Result<Counted> {
    session
        .engine
        .with(|solver| solver.count_on(reliability, Terms::default()))
}

fn best_reliability(session: &Session, missed: Reliability) -> Result<Option<f64>> {
    if session.plugins.vary() {
        return best_under_plugins(session, missed.method, missed.level);
    }
    session
        .engine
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
