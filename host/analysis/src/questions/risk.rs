//! `risk`: how often the water runs out under one way of operating, and what it costs.

use std::ops::Range;
use std::path::PathBuf;

use acrefoot_study::error::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::answer::Answer;
use crate::futures::columns::Keep;
use crate::futures::examples::{self, Example, Variety};
use crate::futures::members::{self, Members};
use crate::futures::parts::{Part, Parts};
use crate::futures::risk::{Risk, Verification};
use crate::futures::run::{Run, Stored};
use crate::futures::sample::{Sample, records};
use crate::futures::yearly;
use crate::operation::{Operate, Operating};
use crate::options::{Sampling, check, not_both, values};
use crate::plan::Promised;
use crate::session::Session;
use crate::user::Step;

/// Roughly how many futures of a run take as long as one that microlp solves from cold.
const COLD_SOLVE: f64 = 500.0;

/// The same for the futures that are shown as examples.
const EXAMPLES: f64 = 2.0;

/// The options of `risk`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RiskOptions {
    #[serde(flatten)]
    pub operating: Operating,
    /// A file of futures with `NAME.YEAR` columns, to run in place of drawn ones.
    pub futures: Option<PathBuf>,
    /// Solve this many futures again with microlp, and report the largest difference.
    pub verify: Option<usize>,
    /// A TOML or JSON file of measured storage and this year's volumes, to start from.
    pub state: Option<PathBuf>,
    /// Parts that hold every future of this run between them, to sum up in place of running it.
    pub merge: Option<Vec<PathBuf>>,
    #[serde(flatten)]
    pub sampling: Sampling,
    /// Spares working out why the worst future fails, which only the text shows.
    #[serde(skip)]
    pub without_worst: bool,
}

/// A run of many futures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RiskRun {
    #[serde(flatten)]
    pub risk: Risk,
    #[serde(flatten)]
    pub sample: Sample,
    /// None under a fixed plan, which is the same in every future.
    #[serde(flatten)]
    pub variety: Option<Variety>,
    /// The plan that is held fixed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<Promised>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verify: Option<Verification>,
    /// Of the first `worst_among` futures, the one with most unserved, and then most missed.
    #[serde(skip)]
    pub worst: Option<Example>,
    #[serde(skip)]
    pub worst_among: usize,
    /// Where each future is a run of the record, the years in which the failing ones start.
    #[serde(skip)]
    pub failing_starts: Vec<i32>,
}

pub fn risk(session: &Session, options: &RiskOptions) -> Result<Answer<RiskRun>> {
    with_members(session, options, None)
}

/// The same futures, with a row for each of their years.
pub fn years(session: &Session, options: &RiskOptions, file: &mut dyn Members) -> Result<()> {
    not_both(("--yearly", true), ("--merge", options.merge.is_some()))?;
    with_run(
        session,
        options,
        Step::WHOLE.named("Writing each year"),
        |run| yearly::write(run, file),
    )
}

/// A range of the same futures, to be merged with the rest.
pub fn part(
    session: &Session,
    options: &RiskOptions,
    members: Range<usize>,
) -> Result<Answer<Part>> {
    not_both(("--range", true), ("--merge", options.merge.is_some()))?;
    if options.verify.is_some() {
        let cause = "a part is not verified by itself";
        return Err(Error::input(
            "--verify",
            cause,
            "give it with --merge, and not with --range",
        ));
    }
    with_run(session, options, Step::WHOLE, |run| {
        Ok(run.session.answer(Part::of(run, members)?))
    })
}

fn with_run<T>(
    session: &Session,
    options: &RiskOptions,
    step: Step,
    work: impl FnOnce(&Run) -> Result<T>,
) -> Result<T> {
    let later = session.in_state(options.state.as_deref())?;
    let session = later.as_ref().unwrap_or(session);
    let sampling = options.sampling.checked()?;
    work(&Run {
        session,
        operation: options
            .operating
            .or_adopted(session)
            .operation(Operate::Foresight)?,
        sample: &Sample::chosen(session, sampling, options.futures.as_deref())?,
        threads: sampling.thread_count(),
        step,
    })
}

pub fn with_members(
    session: &Session,
    options: &RiskOptions,
    members: Option<&mut dyn Members>,
) -> Result<Answer<RiskRun>> {
    let later = session.in_state(options.state.as_deref())?;
    let session = later.as_ref().unwrap_or(session);
    Ok(session.answer(measured(session, options, members, Step::WHOLE)?))
}

pub(super) fn measured(
    session: &Session,
    options: &RiskOptions,
    members: Option<&mut dyn Members>,
    step: Step,
) -> Result<RiskRun> {
    let (model, sampling) = (session.model(), options.sampling.checked()?);
    let operation = options
        .operating
        .or_adopted(session)
        .operation(Operate::Foresight)?;
    check("--verify", options.verify, values::samples)?;
    if options.verify.is_some() && operation.operate == Operate::Plugin {
        return Err(Error::input(
            "--verify",
            "a plugin's decisions are not solved, so there is nothing to verify",
            "leave it out, or choose another --operate",
        ));
    }
    let sample = Sample::chosen(session, sampling, options.futures.as_deref())?;
    let verified = options.verify.unwrap_or(0).min(sample.count);
    let [running, showing, verifying] =
        step.split([sample.count as f64, EXAMPLES, COLD_SOLVE * verified as f64]);
    let run = Run {
        session,
        sample: &sample,
        operation,
        threads: sampling.thread_count(),
        step: running,
    };
    let fixed = operation.operate == Operate::Fixed;
    let parts = options.merge.as_deref().map(|paths| Parts::of(&run, paths));
    let mut read = parts
        .transpose()?
        .map(|mut parts| move |batch| parts.read(batch));
    let stored = read.as_mut().map(|read| read as Stored);
    let columns = match members {
        Some(members) => members::run(&run, stored, Keep::RISK, members)?,
        None => run.columns_from(stored, Keep::RISK)?,
    };
    let risk = Risk::of(&run, &columns)?;
    let step = verifying.named("Verifying");
    let verify = |count| Verification::of(&Run { step, ..run }, &columns, count);
    let one_round = records(model)
        .next()
        .is_some_and(|record| sample.count <= record.values.len());
    let failed =
        (0..if one_round { sample.count } else { 0 }).filter(|&member| columns.failed(member));
    Ok(RiskRun {
        variety: (!fixed)
            .then(|| Variety::of(&run, &columns, &risk, showing))
            .transpose()?,
        plan: risk.held.clone(),
        verify: options.verify.map(verify).transpose()?,
        worst: if options.without_worst {
            None
        } else {
            examples::worst(&run, &columns)?
        },
        worst_among: columns.unserved.len(),
        failing_starts: failed
            .filter_map(|member| sample.start_year(model, member))
            .collect(),
        risk,
        sample,
    })
}
