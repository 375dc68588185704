//! `invest`: which projects to build, and when.

mod board;
mod conflicts;
mod foresight;
mod master;
mod options;
mod project;
mod schedule;
mod search;
mod steps;
mod trial;

use acrefoot_study::error::Result;
use serde::Serialize;

pub use self::board::{Alternative, OtherDemand, ProjectWorth};
use self::foresight::TOLERANCE;
pub use self::options::InvestOptions;
use self::options::Question;
pub use self::project::Project;
use self::schedule::Choices;
use self::search::Search;
use super::certify::{self, Verdict, status_and_reason};
use super::risk::RiskRun;
use crate::answer::Answer;
use crate::named::Named;
use crate::operation::{Operate, Operation};
use crate::options::Sampling;
use crate::session::Session;
use crate::user::Step;

const ALTERNATIVES: usize = 4;
/// Times the demand that is asked about.
const OTHER_DEMANDS: [f64; 2] = [0.9, 1.1];

/// The chosen schedule, and what a board asks next.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Investment {
    /// None unless a risk was asked for.
    #[serde(flatten)]
    pub target: Option<RiskTarget>,
    #[serde(flatten)]
    pub chosen: Scheduled,
    /// Whether it is shown that no schedule is better on these futures. A search never shows that.
    pub proven: bool,
    /// Whether there were schedules left to try.
    pub stopped_early: bool,
    pub schedules_tried: usize,
    /// With nothing more built than the model has.
    pub without: Scheduled,
    pub by_project: Vec<ProjectWorth>,
    /// The best first.
    pub alternatives: Vec<Alternative>,
    pub other_demands: Vec<OtherDemand>,
}

/// A schedule, and a run of the model under it. The run's `priced` is always given.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Scheduled {
    /// By project: its first year in service.
    pub projects: Named<Option<i32>>,
    #[serde(flatten)]
    pub run: RiskRun,
}

/// The risk that was asked for, and whether it is reached on futures that the search never saw.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RiskTarget {
    #[serde(flatten, serialize_with = "status_and_reason")]
    pub verdict: Verdict,
    pub max_risk: f64,
    /// Whether some schedule seemed safe enough in the search. If none did, the safest is taken.
    #[serde(skip)]
    pub found: bool,
}

pub fn invest(session: &Session, options: &InvestOptions) -> Result<Answer<Investment>> {
    Ok(session.answer(choose(session, options, Step::WHOLE)?))
}

/// None where there is nothing to choose, or no way to. It is under foresight, which is quick,
/// unless the report is on the optimal policy.
pub(super) fn for_report(
    session: &Session,
    operation: Operation,
    sampling: &Sampling,
    step: Step,
) -> Result<Option<Investment>> {
    let choices = Choices::of(session.model());
    if choices.nothing() == choices.everything() || session.plugins.vary() {
        return Ok(None);
    }
    let mut options = InvestOptions {
        operate: Some(Operate::Foresight),
        sampling: *sampling,
        ..InvestOptions::default()
    };
    options.sampling.samples = sampling
        .samples
        .filter(|&asked| asked < options::FORESIGHT_SAMPLES);
    if operation.operate == Operate::Optimal {
        let dearest = session
            .model()
            .with_every_project()
            .dearest_price(&Default::default());
        options.shortage_price = operation.shortage_price.filter(|&price| price > dearest);
        (options.operate, options.sampling) = (Some(Operate::Optimal), *sampling);
    }
    choose(session, &options, step).map(Some)
}

fn choose(session: &Session, options: &InvestOptions, step: Step) -> Result<Investment> {
    let question = Question::of(session, options)?;
    let choices = &conflicts::choices(session)?;
    let [choosing, varying, running, baseline] = match question.goal.is_provable() {
        true => step.split([10.0, 14.0, 0.1, 0.1]),
        false => step.split([10.0, 6.0, 4.0, 3.0]),
    };
    let (mut search, finished) = question.search(session, choices, None, choosing)?;
    let by_project = search.worths()?;
    let best = search.best();

    let mut other_demands = Vec::new();
    for (place, factor) in OTHER_DEMANDS.into_iter().enumerate() {
        let session = session.times_demand(factor)?;
        let step = varying.part(place, OTHER_DEMANDS.len());
        let (mut other, _) = question.search(&session, choices, Some(&best), step)?;
        other_demands.push(other.beside(&best, factor)?);
    }

    let mut chosen = question.run_best(&mut search, running)?;
    let without = match choices.nothing() {
        nothing if nothing == best => chosen.clone(),
        nothing => question.run(&mut search, &nothing, Some(&chosen), None, baseline)?,
    };
    let bound = bound(&search, &chosen);
    if let Some(priced) = &mut chosen.run.risk.priced {
        priced.set_bound(bound);
    }
    let gap = search.tried()[0].total - search.foresight.bound();
    Ok(Investment {
        target: options.max_risk.map(|max_risk| RiskTarget {
            verdict: certify::verdict(&chosen.run.risk, max_risk),
            max_risk,
            found: search.tried()[0].excess == 0.0,
        }),
        proven: question.goal.is_provable()
            && (finished || gap <= TOLERANCE * search.tried()[0].total.abs()),
        stopped_early: !finished,
        schedules_tried: search.tried().len(),
        alternatives: search.alternatives(ALTERNATIVES),
        chosen,
        without,
        by_project,
        other_demands,
    })
}

/// Under foresight it holds for every schedule, and under a policy for those that were trained at
/// the same shortage price: within a risk, for the chosen one alone.
fn bound(search: &Search, chosen: &Scheduled) -> Option<f64> {
    match (search.goal.operate, search.goal.highest_rate) {
        (Operate::Foresight, None) => Some(search.foresight.bound()),
        (Operate::Optimal, None) => {
            let own = chosen.run.risk.priced.as_ref()?.bound?;
            let others = search.tried()[1..].iter().filter_map(|trial| trial.bound);
            Some(others.fold(own, f64::min))
        }
        _ => chosen.run.risk.priced.as_ref()?.bound,
    }
}
