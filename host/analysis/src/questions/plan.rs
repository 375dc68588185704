//! `plan`, `explain` and `export`: one plan, for a future, at a reliability or from a state.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use acrefoot_core::bundle::present;
use acrefoot_core::chance::{Method, Reliability};
use acrefoot_core::device::{State, Volumes};
use acrefoot_core::model::{self, Scenario, Terms};
use acrefoot_core::plan::{self as solved, Analysis};
use acrefoot_core::policy;
use acrefoot_core::wire::{Case, Request};
use acrefoot_study::StateFile;
use acrefoot_study::error::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::answer::Answer;
use crate::named::Named;
use crate::operation::{Operate, Operating, Operation, method_and_level};
use crate::options::{not_both, promise};
use crate::plan::trace::Trace;
use crate::plan::{self, Plan, PriceRange, Promise, Promised, Status};
use crate::session::Session;
use crate::user::Step;
use crate::{threads, words};

/// The options of `plan`. With none, it plans for the average future.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PlanOptions {
    /// Volumes in place of the average, each as `NAME=V1,V2,...`.
    pub trace: Vec<String>,
    /// A TOML or JSON file of measured storage and this year's volumes, to re-plan from.
    pub state: Option<PathBuf>,
    /// Plan on volumes that hold with this probability. It needs a `method`.
    pub reliability: Option<f64>,
    /// What the reliability promises.
    pub method: Option<Method>,
    /// With `optimal`, each year is decided by the optimal policy. With `replan`, as without it.
    pub operate: Option<Operate>,
    /// What the optimal policy takes a unit unserved or missed to cost.
    pub shortage_price: Option<f64>,
}

/// The options of `explain`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ExplainOptions {
    /// Volumes in place of the average, each as `NAME=V1,V2,...`.
    pub trace: Vec<String>,
    /// Plan on volumes that hold with this probability. It needs a `method`.
    pub reliability: Option<f64>,
    /// What the reliability promises.
    pub method: Option<Method>,
}

/// The options of `export`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The name that the result gives the file. The caller writes it.
    pub mps: PathBuf,
    /// Volumes in place of the average, each as `NAME=V1,V2,...`.
    pub trace: Vec<String>,
    /// Plan on volumes that hold with this probability. It needs a `method`.
    pub reliability: Option<f64>,
    /// What the reliability promises.
    pub method: Option<Method>,
}

/// A plan, and the volumes that it was made for.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Planned {
    #[serde(flatten)]
    pub plan: Plan,
    #[serde(flatten)]
    pub basis: Basis,
}

/// What a plan was made for.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Basis {
    /// One future, known in advance.
    Future {
        /// The quantities that were given, and are not at their average.
        #[serde(skip)]
        given: Vec<usize>,
    },
    /// The volumes that a reliability counts on.
    Promise(Promise),
    /// A measured state, and a forecast of the later years.
    State(Box<Replanned>),
    /// One future, met a year at a time by the optimal policy.
    Policy(Box<Decided>),
}

/// What re-planning from a state adds to a plan.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Replanned {
    /// What the later years are forecast on; None for the mean.
    #[serde(flatten, serialize_with = "method_and_level")]
    pub reliability: Option<Reliability>,
    /// This year's flows.
    pub actions: Named<f64>,
    /// The opening of next year, if this one goes to plan.
    pub next_state: Opening,
}

/// What deciding by the optimal policy adds to a plan.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Decided {
    #[serde(flatten)]
    pub operation: Operation,
    /// This year's flows.
    pub actions: Named<f64>,
    /// The opening of next year, if this one goes to plan.
    pub next_state: Opening,
}

/// As a state file has it, but for its year's demand and allocations.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Opening {
    pub year: i32,
    pub storage: Named<f64>,
    pub carryover: Named<f64>,
    pub used: Named<f64>,
    pub past: Named<Named<f64>>,
}

/// A plan, with the range of each limit's worth and of each price.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    #[serde(flatten)]
    pub planned: Planned,
    pub price_ranges: Vec<PriceRange>,
}

/// A plan's linear program, and its optimum.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Export {
    pub file: String,
    pub status: Status,
    pub total_cost: f64,
    pub unserved: f64,
    pub missed: f64,
    /// The file's contents, in free MPS format.
    #[serde(skip)]
    pub mps: String,
}

pub fn plan(session: &Session, options: &PlanOptions) -> Result<Answer<Planned>> {
    let traced = !options.trace.is_empty();
    not_both(("--trace", traced), ("--state", options.state.is_some()))?;
    let mut revised = None;
    if let Some(path) = &options.state {
        let file = StateFile::load(&*session.host.files, path)?;
        let (year, future) = file.future(session.model(), false)?;
        revised = session.revised_by(&future, year);
    }
    let session = revised_unless_packed(session, &revised);
    let mut operating = Operating {
        operate: options.operate,
        reliability: options.reliability,
        method: options.method,
        shortage_price: options.shortage_price,
    };
    if options.state.is_some() || session.study.stored_policy().is_some() {
        operating = operating.or_adopted(session);
    }
    match operating.operation(Operate::Replan)?.operate {
        Operate::Optimal => return Ok(session.answer(by_policy(session, options)?)),
        Operate::Replan if options.operate.is_some() && options.state.is_none() => {
            session.warn(NOT_REPLANNED);
        }
        Operate::Replan => {}
        other => {
            let remedy = "give optimal or replan; `acrefoot risk` runs the other ways";
            let place = format!("--operate {}", words::name(other));
            return Err(Error::input(place, "a plan is not made that way", remedy));
        }
    }
    let packed = session.study.packed.as_ref().filter(|_| !traced);
    let reliability =
        promise(operating.reliability, operating.method)?.or(packed.and_then(|it| it.reliability));
    Ok(session.answer(match &options.state {
        Some(path) => from_state(session, path, reliability)?,
        None => from_today(session, &options.trace, reliability, Analysis::Margins)?,
    }))
}

pub fn explain(session: &Session, options: &ExplainOptions) -> Result<Answer<Explanation>> {
    let reliability = promise(options.reliability, options.method)?;
    let mut planned = from_today(session, &options.trace, reliability, Analysis::Ranges)?;
    let price_ranges = std::mem::take(&mut planned.plan.price_ranges);
    Ok(session.answer(Explanation {
        planned,
        price_ranges,
    }))
}

pub fn export(session: &Session, options: &ExportOptions) -> Result<Answer<Export>> {
    let reliability = promise(options.reliability, options.method)?;
    let trace = trace(session, &options.trace, reliability)?;
    let scenario = match reliability {
        Some(level) => plan::count_on(session, level, Step::WHOLE)?.scenario,
        None => Scenario::of_future(session.model(), trace.future),
    };
    let case = plan::case(session, scenario.clone())?;
    let plan = plan::for_scenario(session, scenario, Analysis::Flows, Step::UNTOLD)?;
    Ok(session.answer(Export {
        file: options.mps.display().to_string(),
        status: if plan.failed() && reliability.is_some() {
            Status::Unreachable
        } else {
            plan.status
        },
        total_cost: plan.total_cost,
        unserved: plan.unserved,
        missed: plan.missed,
        mps: session.solvers.ask(Request::Export(case))?,
    }))
}

fn trace(session: &Session, texts: &[String], reliability: Option<Reliability>) -> Result<Trace> {
    let traced = ("--trace", !texts.is_empty());
    not_both(traced, ("--reliability", reliability.is_some()))?;
    Trace::read(session, texts)
}

fn from_today(
    session: &Session,
    texts: &[String],
    reliability: Option<Reliability>,
    analysis: Analysis,
) -> Result<Planned> {
    let Trace { future, given } = trace(session, texts, reliability)?;
    let (plan, basis) = match reliability {
        Some(reliability) => {
            let Promised { plan, promise } =
                plan::at_reliability(session, reliability, analysis, Step::WHOLE)?;
            (plan, Basis::Promise(promise))
        }
        None => (
            plan::for_future(session, future, analysis, Step::WHOLE)?,
            Basis::Future { given },
        ),
    };
    Ok(Planned { plan, basis })
}

/// The plan that `risk --operate replan` makes in this state.
fn from_state(session: &Session, path: &Path, reliability: Option<Reliability>) -> Result<Planned> {
    let (model, solvers) = (session.model(), &session.solvers);
    let file = StateFile::load(&*session.host.files, path)?;
    let (year, future) = file.future(model, session.plugins.vary())?;
    let scenario = solvers.with(|solver| solver.forecast(reliability, year, future))?;
    let terms = session.terms(&scenario)?;
    let case = Case {
        state: file.opening(model, &terms)?,
        scenario,
        terms,
    };
    let (opening, terms, analysis) = (case.state.clone(), case.terms.clone(), Analysis::Margins);
    let step = Step::WHOLE.named("Planning");
    let solved = solvers.ask_during(step, Request::Plan { case, analysis })?;
    let next = present::decision(model, opening, &terms, &solved).next;
    let plan = Plan::of(model, &solved);
    let replanned = Replanned {
        reliability,
        actions: plan.years[0].flows.clone(),
        next_state: Opening::of(&next),
    };
    Ok(Planned {
        plan,
        basis: Basis::State(Box::new(replanned)),
    })
}

const NOT_REPLANNED: &str = "with no --state, this is one plan for all the years, and is not made \
    anew in each; `risk` and `drought` run `--operate replan` a year at a time";
const REVISED: &str = "the bundle's policy was trained on another `known` volume than this one, \
    and expects the years that follow that one; pack it again with the new volume";
const OFF_COURSE: &str = "the bundle's policy was not made for a state like this one, and its model \
    file would decide differently; run `plan --state` on that, or pack it again from today's storage";

/// A bundle must answer as its device does.
fn revised_unless_packed<'a>(session: &'a Session, revised: &'a Option<Session>) -> &'a Session {
    if revised.is_some() && session.study.stored_policy().is_some() {
        session.warn(REVISED);
    }
    (revised.as_ref().filter(|_| session.study.packed.is_none())).unwrap_or(session)
}

/// The decisions that `risk --operate optimal` makes. From a state, which may be one that the model never
/// leads to, they are improved where they can be. Later years are at their averages, unless traced.
fn by_policy(session: &Session, options: &PlanOptions) -> Result<Planned> {
    let (model, terms) = (session.model(), Terms::default());
    let (opening, future) = match &options.state {
        Some(path) => {
            let file = StateFile::load(&*session.host.files, path)?;
            (file.opening(model, &terms)?, file.future(model, false)?.1)
        }
        None => (
            model::State::initial(model),
            Trace::read(session, &options.trace)?.future,
        ),
    };
    let revised = match options.state {
        Some(_) => None,
        None => session.revised_by(&future, 0),
    };
    let session = revised_unless_packed(session, &revised);
    let trained = session.policy(options.shortage_price, threads::cores(), Step::WHOLE)?;
    let operation = Operation::optimal(Some(trained.shortage_price));
    let mut case = Case {
        state: opening.clone(),
        scenario: Scenario::of_future(model, future),
        terms,
    };
    // A rule that begins later counts none of the past, but finds its own years by their place.
    case.state
        .past
        .resize(opening.year * (model.flow_count() + model.banks.len()), 0.0);
    let mut solved = solved::Plan::default();
    session.solvers.with(|solver| {
        solver.prepare(
            policy::Operate::Optimal(Arc::clone(&trained)),
            &[],
            1,
            Step::UNTOLD,
        )?;
        while case.state.year < model.years {
            let mut year: solved::Plan = solver.ask(Request::Decide(case.clone()))?;
            let is_stored = session.study.stored_policy().is_some();
            if options.state.is_some()
                && (!is_stored || case.state.year == opening.year)
                && let Some(better) = solver.improve(&trained, &case)?
            {
                match is_stored {
                    true => session.warn(OFF_COURSE),
                    false => year = better,
                }
            }
            case.state.carry_out(model, &year.years[0]);
            solved.extend(model, year);
        }
        Ok(())
    })?;
    let plan = Plan::of(model, &solved);
    let decided = Decided {
        operation,
        actions: plan.years[0].flows.clone(),
        next_state: Opening::of(&present::decision(model, opening, &case.terms, &solved).next),
    };
    Ok(Planned {
        plan,
        basis: Basis::Policy(Box::new(decided)),
    })
}

impl Opening {
    pub(super) fn of(state: &State) -> Self {
        let named = |volumes: &Volumes| volumes.iter().cloned().collect();
        let past = state.past.iter();
        Self {
            year: state.year,
            storage: named(&state.storage),
            carryover: named(&state.carryover),
            used: named(&state.used),
            past: past.map(|(year, volumes)| (year, named(volumes))).collect(),
        }
    }
}
