//! `risk`: how often the water runs out under one way of operating, and what it costs.

use std::ops::Range;
use std::path::PathBuf;

use acrefoot_study::error::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::answer::Answer;
use crate::futures::columns::Keep;
use crate::futures::examples::{self, Example, Variety};
use crate::futures::members::Members;
use crate::futures::parts::{Part, Parts};
use crate::futures::risk::{Risk, Verification};
use crate::futures::run::{Run, Stored};
use crate::futures::sample::{Sample, records};
use crate::futures::yearly;
use crate::operation::{Operate, Operating};
use crate::options::{Sampling, check, not_both, values};
use crate::plan::Promised;
use crate::session::Session;

/// Roughly how many futures of a run take as long as one that microlp solves from cold.
const COLD_SOLVE: f64 = 500.0;

/// The same for the futures that are shown as examples.
const EXAMPLES: f64 = 2.0;

/// Roughly how many runs take as long as one that keeps every plan.
const YEARLY: f64 = 10.0;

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

/// The same, while a row for each future goes to `members`.
pub fn with_members(
    session: &Session,
    options: &RiskOptions,
    members: Option<&mut dyn Members>,
) -> Result<Answer<RiskRun>> {
    with_files(session, options, members, None)
}

/// The same, after a row for each future and year has gone to `yearly`. Those take a run of their
/// own, whose sums may round otherwise, so that asking for them changes no figure.
pub fn with_files(
    session: &Session,
    options: &RiskOptions,
    members: Option<&mut dyn Members>,
    yearly: Option<&mut dyn Members>,
) -> Result<Answer<RiskRun>> {
    let merged = ("--merge", options.merge.is_some());
    not_both(("--yearly", yearly.is_some()), merged)?;
    with_run(session, options, |run| {
        let work = if yearly.is_some() { YEARLY } else { 0.0 };
        let [writing, rest] = run.step.split([work, 1.0]);
        if let Some(file) = yearly {
            yearly::write(&run.during(writing), file)?;
        }
        Ok((run.session).answer(measured(&run.during(rest), options, members)?))
    })
}

/// The same futures, with a row for each of their years.
pub fn years(session: &Session, options: &RiskOptions, file: &mut dyn Members) -> Result<()> {
    not_both(("--yearly", true), ("--merge", options.merge.is_some()))?;
    with_run(session, options, |run| yearly::write(run, file))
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
    with_run(session, options, |run| {
        Ok(run.session.answer(Part::of(run, members)?))
    })
}

fn with_run<T>(
    session: &Session,
    options: &RiskOptions,
    work: impl FnOnce(&Run) -> Result<T>,
) -> Result<T> {
    let later = session.in_state(options.state.as_deref())?;
    let session = later.as_ref().unwrap_or(session);
    let sampling = options.sampling.checked()?;
    let operation = options.operating.chosen(session, Operate::Foresight)?;
    let sample = Sample::chosen(session, sampling, options.futures.as_deref())?;
    work(&Run::new(session, &sample, operation, sampling))
}

/// The run has settled all the options but those that say what to do with it.
pub(super) fn measured(
    run: &Run,
    options: &RiskOptions,
    members: Option<&mut dyn Members>,
) -> Result<RiskRun> {
    let (model, sample, operate) = (run.session.model(), run.sample, run.operation.operate);
    check("--verify", options.verify, values::samples)?;
    if options.verify.is_some() && operate == Operate::Plugin {
        return Err(Error::input(
            "--verify",
            "a plugin's decisions are not solved, so there is nothing to verify",
            "leave it out, or choose another --operate",
        ));
    }
    let verified = options.verify.unwrap_or(0).min(sample.count);
    let work = [sample.count as f64, EXAMPLES, COLD_SOLVE * verified as f64];
    let [running, showing, verifying] = run.step.split(work);
    let run = run.during(running);
    let parts = options.merge.as_deref().map(|paths| Parts::of(&run, paths));
    let mut read = parts
        .transpose()?
        .map(|mut parts| move |batch| parts.read(batch));
    let stored = read.as_mut().map(|read| read as Stored);
    let columns = run.columns_with(Keep::RISK, stored, members)?;
    let risk = Risk::of(&run, &columns)?;
    let verifying = run.during(verifying.named("Verifying"));
    let verify = |count| Verification::of(&verifying, &columns, count);
    let one_round = (records(model).next()).is_some_and(|it| sample.count <= it.values.len());
    let failed = one_round.then(|| columns.failing()).into_iter().flatten();
    Ok(RiskRun {
        variety: (operate != Operate::Fixed)
            .then(|| Variety::of(&run, &columns, &risk, showing))
            .transpose()?,
        plan: risk.held.clone(),
        verify: options.verify.map(verify).transpose()?,
        worst: match options.without_worst {
            true => None,
            false => examples::worst(&run, &columns)?,
        },
        worst_among: columns.unserved.len(),
        failing_starts: failed
            .filter_map(|member| sample.start_year(model, member))
            .collect(),
        risk,
        sample: sample.clone(),
    })
}
