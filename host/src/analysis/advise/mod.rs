//! The cheapest operating rule within a risk: chosen on one sample, and validated once on another.

mod search;

use std::collections::{BTreeMap, BTreeSet};

use acrefoot_core::model::{Rule, Scenario};
use acrefoot_core::operate::Detail;
use acrefoot_core::plan::{Analysis, YearPlan};

pub use search::Candidate;
use search::{Search, priced_cost};

use super::compare::is_heavy;
use super::plan;
use super::portrait::{self, Actions};
use super::risk::{Counts, Risk, wilson, wilson_of_rate};
use super::run::{Columns, Keep, Operation, Run};
use super::sample::Sample;
use crate::engine::threads;
use crate::error::{Error, Result};
use crate::flags::{MAX_SAMPLES, Sampling};
use crate::report::format::Units;
use crate::session::Session;

/// Turns the seed, which the validation keeps so that `risk` repeats it, into the search's.
const SEARCH_STREAM: u64 = 0x5ea2_c400;
/// How many failing futures are examined for their causes.
const EXAMINED: usize = 40;
const PILOT: usize = 2000;
/// A bootstrap with no more different futures than this is little more than the record's own runs.
const FEW_DISTINCT: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

pub struct Advice {
    pub max_risk: f64,
    pub verdict: Verdict,
    /// The validation's futures.
    pub sample: Sample,
    /// The chosen rule on them: the cheapest within the risk, or else the safest.
    pub risk: Risk,
    pub priced_cost: f64,
    /// Foresight on them.
    pub bound: Risk,
    /// What the rule does this year, with any volume not yet announced at its average.
    pub this_year: YearPlan,
    /// The quantities whose volume this year is still open.
    pub unannounced: Vec<usize>,
    pub actions: Actions,
    pub shortfall_price: f64,
    pub search_sample: Sample,
    /// The best first.
    pub candidates: Vec<Candidate>,
    /// Empty where the risk is reached.
    pub obstacles: Obstacles,
}

/// The rules behind some failing futures.
#[derive(Default)]
pub struct Obstacles {
    pub examined: usize,
    /// Each with the number of those futures in which it binds or is missed, the commonest first.
    pub rules: Vec<(Rule, usize)>,
}

pub fn advise(
    session: &Session,
    max_risk: f64,
    shortage_price: Option<f64>,
    flags: &Sampling,
) -> Result<Advice> {
    let shortfall_price = shortfall_price(session, shortage_price)?;
    let (model, threads) = (session.model(), flags.thread_count());
    let within_reach = max_risk.max(least_risk(session, flags)?);
    let [to_search, to_validate] = sample_sizes(within_reach, is_heavy(session));
    let search_sample = Sample::drawn(model, flags.seed ^ SEARCH_STREAM, flags.samples, to_search);
    let sample = Sample::drawn(model, flags.seed, flags.samples, to_validate);
    let search = Search {
        session,
        sample: &search_sample,
        threads,
        max_risk,
        validation_samples: sample.count,
        shortfall_price,
    };
    let candidates = search.candidates()?;

    let run = Run {
        session,
        sample: &sample,
        operation: Operation::Replan(candidates[0].rule),
        threads,
        label: "Validating",
    };
    let columns = run.columns(Keep {
        all: Detail::Shortfalls,
        head: Detail::Actions,
    })?;
    let risk = Risk::of(&run, &columns)?;
    let verdict = verdict(&risk, max_risk);
    let this_year = run.walk(model.average_future())?.years.swap_remove(0);
    let obstacles = match verdict {
        Verdict::Certified | Verdict::TooFewSamples => Obstacles::default(),
        Verdict::OverlappingRecord | Verdict::FewDistinctFutures
            if risk.failure.rate <= max_risk =>
        {
            Obstacles::default()
        }
        _ => Obstacles::of(&run, &columns)?,
    };
    let bound = Risk::measure(&Run {
        operation: Operation::Foresight,
        label: "Foresight",
        ..run
    })?;
    Ok(Advice {
        max_risk,
        verdict,
        risk,
        priced_cost: priced_cost(&columns, shortfall_price, model.years),
        bound,
        unannounced: unannounced(session, &sample, this_year.demand)?,
        this_year,
        actions: Actions::of(&columns, threads)?,
        shortfall_price,
        candidates,
        obstacles,
        sample,
        search_sample,
    })
}

/// What a short run shows that even foresight risks. Samples sized for less would be wasted.
fn least_risk(session: &Session, flags: &Sampling) -> Result<f64> {
    let sample = Sample::drawn(session.model(), flags.seed ^ SEARCH_STREAM, None, PILOT);
    let run = Run {
        session,
        sample: &sample,
        operation: Operation::Foresight,
        threads: flags.thread_count(),
        label: "Foresight",
    };
    let failed = Counts::of(&run.columns(Keep::COSTS)?.flags).failed;
    Ok(wilson(failed, sample.count).0)
}

/// For the search and the validation. Each expects a set number of failures at the risk, which
/// fixes the interval's width as a share of it. A small risk settles for fewer.
fn sample_sizes(risk: f64, heavy: bool) -> [usize; 2] {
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

/// Whether a risk, measured on fresh futures, is shown to be within `max_risk`.
pub fn verdict(risk: &Risk, max_risk: f64) -> Verdict {
    let Some((low, high)) = risk.failure.interval else {
        return Verdict::OverlappingRecord;
    };
    // A future that is drawn again is no new evidence.
    let too_few_distinct = risk.failure.record.is_some_and(|record| {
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

/// The price asked for, or else that of the dearest way to meet demand, which is also the least.
fn shortfall_price(session: &Session, asked: Option<f64>) -> Result<f64> {
    let model = session.model();
    let terms = session.terms(&Scenario::of_future(model, model.average_future()))?;
    let dearest = model.dearest_price(&terms);
    match asked {
        Some(price) if price < dearest => Err(Error::input(
            "--shortage-price",
            format!(
                "running dry would be cheaper than the dearest supply or planned cut, at {}",
                Units::of(model).price(dearest)
            ),
            format!("give at least {dearest}, or leave it out"),
        )),
        _ => Ok(asked.unwrap_or(dearest)),
    }
}

/// A spread of less than a ten-thousandth of demand changes no action that anyone would notice.
pub fn unannounced(session: &Session, sample: &Sample, demand: f64) -> Result<Vec<usize>> {
    let futures = sample.futures(session, 0..sample.count.min(1000))?;
    let columns = futures.values.chunks(futures.count);
    let first_years = columns.step_by(session.model().years);
    let varies = |volumes: &[f64]| {
        volumes
            .iter()
            .any(|v| (v - volumes[0]).abs() > 1e-4 * demand)
    };
    let open = futures.quantities.iter().zip(first_years);
    Ok(open
        .filter_map(|(&quantity, volumes)| varies(volumes).then_some(quantity))
        .collect())
}

impl Obstacles {
    fn of(run: &Run, columns: &Columns) -> Result<Self> {
        let failed = (0..columns.flags.len()).filter(|&member| columns.failed(member));
        let members: Vec<usize> = failed.take(EXAMINED).collect();
        let mut counts = BTreeMap::new();
        let found = threads::map(run.threads, members.iter(), |&member| {
            rules_behind(run, member)
        });
        for rule in found?.into_iter().flatten() {
            *counts.entry(rule).or_insert(0) += 1;
        }
        let mut rules: Vec<_> = counts.into_iter().collect();
        rules.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        Ok(Self {
            examined: members.len(),
            rules,
        })
    }
}

/// What stops even foresight in a future, or else what stopped the rule.
fn rules_behind(run: &Run, member: usize) -> Result<BTreeSet<Rule>> {
    let future = run.sample.future(run.session, member)?;
    let mut plan = plan::for_future(run.session, future, Analysis::Margins)?;
    if !plan.failed() {
        plan = portrait::explained(run, member)?;
    }
    let causes = plan.causes.into_iter().map(|cause| cause.rule);
    let misses = plan.misses.into_iter().map(|miss| miss.rule);
    Ok(causes.chain(misses).collect())
}
