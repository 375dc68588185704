//! Keeping within a risk, as `advise`, `policy` and `invest` do: a choice is made on one sample, and
//! validated once on another.

use std::collections::{BTreeMap, BTreeSet};

use acrefoot_core::model;
use acrefoot_core::plan::Analysis;
use acrefoot_core::simulate::flag;
use acrefoot_study::error::Result;
use serde::{Serialize, Serializer};

use crate::futures::columns::{Columns, Keep};
use crate::futures::examples;
use crate::futures::risk::{Risk, Z95, wilson, wilson_of_rate};
use crate::futures::run::Run;
use crate::futures::sample::Sample;
use crate::operation::Operation;
use crate::options::Sampling;
use crate::options::values::MAX_SAMPLES;
use crate::plan::{self, Rule};
use crate::session::Session;
use crate::user::Step;
use crate::{threads, words};

/// Turns the seed, which the validation keeps so that `risk` repeats it, into the search's.
const SEARCH_STREAM: u64 = 0x5ea2_c400;
/// How many failing futures are examined for their causes.
const EXAMINED: usize = 40;
const PILOT: usize = 2000;
/// A bootstrap with no more different futures than this is little more than the record's own runs.
const FEW_DISTINCT: f64 = 100.0;
/// The normal score that leaves validation a 97.5% chance to pass.
const Z_PASS: f64 = Z95;

/// Whether a risk is certified, and if not, why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Certified,
    /// A record's runs share years, so that they give no interval.
    OverlappingRecord,
    /// A bootstrap draws the same few futures over and over.
    FewDistinctFutures,
    /// Even with no failure, the interval would reach past the risk.
    TooFewSamples,
    /// The interval holds the risk asked for.
    TooClose,
    OutOfReach,
}

/// A rule that binds, or is missed, in some of the failing futures that were examined.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Obstacle {
    pub rule: Rule,
    /// `futures` over `examined`.
    pub share: f64,
    #[serde(skip)]
    pub futures: usize,
    #[serde(skip)]
    pub examined: usize,
}

pub fn status_and_reason<S: Serializer>(
    verdict: &Verdict,
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    let (status, reason) = match verdict {
        Verdict::Certified => ("certified", None),
        _ => ("unreachable", Some(words::name(verdict))),
    };
    serializer.collect_map([("status", Some(status)), ("reason", reason.as_deref())])
}

pub struct Samples {
    pub search: Sample,
    pub validation: Sample,
    /// See [`highest_rate`].
    pub highest_rate: f64,
}

impl Samples {
    /// `sizes` are those of [`sample_sizes`].
    pub fn new(session: &Session, sampling: &Sampling, max_risk: f64, sizes: [usize; 2]) -> Self {
        let seed = sampling.seed ^ SEARCH_STREAM;
        let search = Sample::drawn(session, seed, sampling.samples, sizes[0]);
        let validation = Sample::asked(session, sampling, sizes[1]);
        let evidence = validation.evidence(session.model());
        // With fewer still, no rule can be certified, and the choice is as for any sample.
        let distinct = evidence.filter(|it| !it.unbroken && it.distinct_futures > FEW_DISTINCT);
        let distinct = distinct.map_or(f64::INFINITY, |it| it.distinct_futures);
        Self {
            highest_rate: highest_rate(max_risk, &search, validation.count, distinct),
            search,
            validation,
        }
    }

    /// Sized for no less than what a short run shows that even foresight risks, since larger samples
    /// would be wasted.
    pub fn piloted(
        session: &Session,
        sampling: &Sampling,
        max_risk: f64,
        heavy: bool,
        step: Step,
    ) -> Result<Self> {
        let pilot = Sample::drawn(session, sampling.seed ^ SEARCH_STREAM, None, PILOT);
        let run = Run::new(session, &pilot, Operation::FORESIGHT, sampling);
        let columns = run.during(step.named("Foresight")).columns(Keep::COSTS)?;
        let least = wilson(columns.count(flag::FAILED), pilot.count).0;
        let sizes = sample_sizes(max_risk.max(least), heavy);
        Ok(Self::new(session, sampling, max_risk, sizes))
    }
}

/// For the search and the validation. Each expects a set number of failures at the risk, which
/// fixes the interval's width as a share of it. A small risk settles for fewer.
pub fn sample_sizes(risk: f64, heavy: bool) -> [usize; 2] {
    // The failures wanted, the futures that are affordable, and the failures needed.
    let [search, validation] = match heavy {
        false => [(1000.0, 20_000.0, 30.0), (4000.0, 200_000.0, 120.0)],
        true => [(60.0, 2000.0, 10.0), (400.0, 20_000.0, 60.0)],
    };
    [search, validation].map(|(wanted, affordable, needed): (f64, f64, f64)| {
        let size = (wanted / risk.min(0.1)).min(affordable).max(needed / risk);
        (size.round() as usize)
            .next_multiple_of(100)
            .min(MAX_SAMPLES)
    })
}

/// The highest failure rate on the search's sample at which the validation would most likely certify
/// the risk, when it can draw only so many `distinct` futures. Below 0 where none would do.
fn highest_rate(max_risk: f64, search: &Sample, validation_samples: usize, distinct: f64) -> f64 {
    if !search.independent {
        return max_risk;
    }
    let (searched, validated) = (search.count as f64, validation_samples as f64);
    let variance = |risk: f64, samples: f64| risk * (1.0 - risk) / samples;
    let has_room = |&failed: &usize| {
        // Seeing no failure does not make the risk zero.
        let risk = (failed as f64 + 1.0) / (searched + 2.0);
        // For the validation's own interval, and for the two samples to differ.
        let margin = Z95 * variance(max_risk, validated.min(distinct)).sqrt()
            + Z_PASS * (variance(risk, searched) + variance(risk, validated)).sqrt();
        failed as f64 / searched + margin <= max_risk
    };
    let most = (0..=search.count).take_while(has_room).last();
    most.map_or(-1.0, |failed| failed as f64 / searched)
}

/// Whether a risk, measured on fresh futures, is shown to be within `max_risk`.
pub fn verdict(risk: &Risk, max_risk: f64) -> Verdict {
    let Some((low, high)) = risk.failure.interval else {
        return Verdict::OverlappingRecord;
    };
    // A future that is drawn again is no new evidence.
    let too_few_distinct = risk.record_range.is_some_and(|record| {
        let distinct = record.evidence.distinct_futures;
        record.evidence.unbroken
            || distinct <= FEW_DISTINCT
            || (distinct < risk.samples as f64
                && wilson_of_rate(risk.failure.rate, distinct).1 > max_risk)
    });
    match () {
        _ if low > max_risk => Verdict::OutOfReach,
        _ if too_few_distinct => Verdict::FewDistinctFutures,
        _ if high <= max_risk => Verdict::Certified,
        _ if wilson(0, risk.samples).1 > max_risk => Verdict::TooFewSamples,
        _ => Verdict::TooClose,
    }
}

/// The limits behind the failures, where those stand in the way of the risk.
pub fn causes(run: &Run, columns: &Columns, risk: &Risk, max_risk: f64) -> Result<Vec<Obstacle>> {
    match verdict(risk, max_risk) {
        Verdict::Certified | Verdict::TooFewSamples => Ok(Vec::new()),
        Verdict::OverlappingRecord | Verdict::FewDistinctFutures
            if risk.failure.rate <= max_risk =>
        {
            Ok(Vec::new())
        }
        _ => obstacles(run, columns),
    }
}

fn obstacles(run: &Run, columns: &Columns) -> Result<Vec<Obstacle>> {
    let members: Vec<usize> = columns.failing().take(EXAMINED).collect();
    let mut counts = BTreeMap::new();
    let found = threads::map(run.threads, members.iter(), |&member| {
        rules_behind(run, member)
    });
    for rule in found?.into_iter().flatten() {
        *counts.entry(rule).or_insert(0) += 1;
    }
    let mut rules: Vec<_> = counts.into_iter().collect();
    rules.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let examined = members.len();
    let obstacle = |(rule, futures)| Obstacle {
        rule: Rule::of(run.session.model(), &rule),
        share: futures as f64 / examined as f64,
        futures,
        examined,
    };
    Ok(rules.into_iter().map(obstacle).collect())
}

/// What stops even foresight in a future, or else what stopped the rule.
fn rules_behind(run: &Run, member: usize) -> Result<BTreeSet<model::Rule>> {
    let future = run.sample.future(run.session, member)?;
    let mut plan = plan::for_future(run.session, future, Analysis::Margins, Step::UNTOLD)?;
    if !plan.failed() {
        plan = examples::explained(run, member)?;
    }
    let causes = plan.causes.into_iter().map(|cause| cause.rule.kind);
    let misses = plan.misses.into_iter().map(|miss| miss.rule.kind);
    Ok(causes.chain(misses).collect())
}
