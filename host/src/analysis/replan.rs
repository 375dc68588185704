//! One year's re-planning, from a measured state.

use acrefoot_core::bundle::present;
use acrefoot_core::chance::Reliability;
use acrefoot_core::device::State;
use acrefoot_core::plan::{Analysis, Plan};
use acrefoot_core::wire::Case;

use crate::error::Result;
use crate::session::Session;
use crate::study::StateFile;

pub struct Replanned {
    /// What the later years are forecast on; None for the mean.
    pub reliability: Option<Reliability>,
    /// From the state's year on.
    pub plan: Plan,
    /// The opening of next year, if this one goes to plan.
    pub next: State,
}

/// The plan that `risk --operate replan` makes in this state.
pub fn from_state(
    session: &Session,
    file: &StateFile,
    reliability: Option<Reliability>,
) -> Result<Replanned> {
    let (model, engine) = (session.model(), &session.engine);
    let (year, future) = file.future(model, session.plugins.vary())?;
    let scenario = engine.with(|solver| solver.forecast(reliability, year, future))?;
    let terms = session.terms(&scenario)?;
    let case = Case {
        state: file.opening(model, &terms)?,
        scenario,
        terms,
    };
    let plan = engine.with(|solver| solver.plan(case.clone(), Analysis::Margins))?;
    Ok(Replanned {
        reliability,
        next: present::decision(model, case.state, &case.terms, &plan).next,
        plan,
    })
}
