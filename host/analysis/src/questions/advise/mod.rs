//! `advise`: the cheapest rule within a risk, chosen on one sample and validated once on another.

mod search;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use acrefoot_core::model::{self, Scenario};
use acrefoot_core::plan::Analysis;
use acrefoot_core::simulate::Detail;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::Units;
use serde::{Deserialize, Serialize, Serializer};

use super::compare::is_heavy;
use crate::answer::Answer;
use crate::futures::columns::{Columns, Keep};
use crate::futures::examples::{self, Actions};
use crate::futures::risk::{Counts, Risk, wilson, wilson_of_rate};
use crate::futures::run::Run;
use crate::futures::sample::Sample;
use crate::futures::spread::Spread;
use crate::named::Named;
use crate::operation::Operation;
use crate::options::values::{self, MAX_SAMPLES};
use crate::options::{Sampling, check};
use crate::plan::{self, Rule, YearPlan};
use crate::session::Session;
use crate::user::Step;
use crate::{threads, words};
use search::{MOST_TRIED, Search, priced_cost};

pub use search::Candidate;
pub(super) use search::highest_rate;

/// Turns the seed, which the validation keeps so that `risk` repeats it, into the search's.
pub(super) const SEARCH_STREAM: u64 = 0x5ea2_c400;
/// How many failing futures are examined for their causes.
const EXAMINED: usize = 40;
const PILOT: usize = 2000;
/// A bootstrap with no more different futures than this is little more than the record's own runs.
const FEW_DISTINCT: f64 = 100.0;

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

/// The options of `advise`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AdviseOptions {
    /// The largest share of futures that may fail. It must be given.
    pub max_risk: Option<f64>,
    /// The price of a unit unserved or missed, in ranking the rules. By default that of the dearest
    /// supply or planned cut.
    pub shortage_price: Option<f64>,
    /// A TOML or JSON file of measured storage and this year's volumes, to start from.
    pub state: Option<PathBuf>,
    #[serde(flatten)]
    pub sampling: Sampling,
}

/// The rule to operate by, and this year's actions under it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Advice {
    #[serde(flatten, serialize_with = "status_and_reason")]
    pub verdict: Verdict,
    pub max_risk: f64,
    /// This year's flows.
    pub actions: Named<f64>,
    /// The quantities whose volume this year is still open.
    pub unannounced: Vec<String>,
    /// The chosen rule on the validation's futures: the cheapest within the risk, or the safest.
    #[serde(flatten)]
    pub risk: Risk,
    #[serde(flatten)]
    pub sample: Sample,
    /// The mean average annual cost, with whatever falls short paid for.
    pub priced_cost: f64,
    /// Another name for `shortage_price`, which scripts read.
    shortfall_price: f64,
    pub shortage_price: f64,
    /// What the rule does this year, with any volume not yet announced at its average.
    pub this_year: YearPlan,
    pub action_spreads: Named<Spread>,
    /// On the same futures.
    pub foresight: Risk,
    /// The commonest first. Empty where the risk is reached.
    pub causes: Vec<Obstacle>,
    pub search: Searched,
}

/// The rules that were tried, and the futures that they were tried on.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Searched {
    pub samples: usize,
    #[serde(flatten)]
    pub sample: Sample,
    /// The best first.
    pub rules: Vec<Candidate>,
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

pub(super) fn status_and_reason<S: Serializer>(
    verdict: &Verdict,
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    let (status, reason) = match verdict {
        Verdict::Certified => ("certified", None),
        _ => ("unreachable", Some(words::name(verdict))),
    };
    serializer.collect_map([("status", Some(status)), ("reason", reason.as_deref())])
}

pub fn advise(session: &Session, options: &AdviseOptions) -> Result<Answer<Advice>> {
    check("--max-risk", options.max_risk, values::max_risk)?;
    check(
        "--shortage-price",
        options.shortage_price,
        values::shortage_price,
    )?;
    let missing = || {
        Error::input(
            "--max-risk",
            "no risk is given",
            "give one, such as 0.05 for 5%",
        )
    };
    let (max_risk, sampling) = (
        options.max_risk.ok_or_else(missing)?,
        options.sampling.checked()?,
    );
    let later = session.in_state(options.state.as_deref())?;
    let session = later.as_ref().unwrap_or(session);
    Ok(session.answer(within(
        session,
        max_risk,
        options.shortage_price,
        sampling,
        Step::WHOLE,
    )?))
}

pub(super) fn within(
    session: &Session,
    max_risk: f64,
    shortage_price: Option<f64>,
    sampling: &Sampling,
    step: Step,
) -> Result<Advice> {
    let [piloting, step] = step.split([1.0, 300.0]);
    let shortfall_price = shortfall_price(session, shortage_price)?;
    let (model, threads) = (session.model(), sampling.thread_count());
    let within_reach = max_risk.max(least_risk(session, sampling, piloting)?);
    let [to_search, to_validate] = sample_sizes(within_reach, is_heavy(session));
    let search_sample = Sample::drawn(
        session,
        sampling.seed ^ SEARCH_STREAM,
        sampling.samples,
        to_search,
    );
    let sample = Sample::drawn(session, sampling.seed, sampling.samples, to_validate);
    let (searched, validated) = (search_sample.count as f64, sample.count as f64);
    let [searching, validating, foreseeing] = step.split([
        searched * MOST_TRIED as f64,
        validated,
        validated / model.years as f64,
    ]);
    let search = Search {
        step: searching,
        session,
        sample: &search_sample,
        threads,
        highest_rate: highest_rate(max_risk, &search_sample, sample.count),
        shortfall_price,
    };
    let candidates = search.candidates()?;

    let run = Run {
        session,
        sample: &sample,
        operation: Operation::replan(candidates[0].rule),
        threads,
        step: validating.named("Validating"),
    };
    let columns = run.columns(Keep {
        all: Detail::Shortfalls,
        ..Keep::RISK
    })?;
    let risk = Risk::of(&run, &columns)?;
    let verdict = verdict(&risk, max_risk);
    let this_year = run.average()?.years.swap_remove(0);
    let causes = causes(&run, &columns, &risk, max_risk)?;
    let foresight = Risk::measure(&Run {
        operation: Operation::FORESIGHT,
        step: foreseeing.named("Foresight"),
        ..run
    })?;
    Ok(Advice {
        max_risk,
        verdict,
        risk,
        priced_cost: priced_cost(&columns, shortfall_price, model.years),
        foresight,
        unannounced: unannounced(session, &sample, this_year.demand)?,
        actions: this_year.flows.clone(),
        this_year,
        action_spreads: Actions::of(&run, &columns)?.spreads,
        shortfall_price,
        shortage_price: shortfall_price,
        causes,
        sample,
        search: Searched {
            samples: search_sample.count,
            sample: search_sample,
            rules: candidates,
        },
    })
}

/// What a short run shows that even foresight risks. Samples sized for less would be wasted.
pub(super) fn least_risk(session: &Session, sampling: &Sampling, step: Step) -> Result<f64> {
    let sample = Sample::drawn(session, sampling.seed ^ SEARCH_STREAM, None, PILOT);
    let run = Run {
        session,
        sample: &sample,
        operation: Operation::FORESIGHT,
        threads: sampling.thread_count(),
        step: step.named("Foresight"),
    };
    let failed = Counts::of(&run.columns(Keep::COSTS)?.flags).failed;
    Ok(wilson(failed, sample.count).0)
}

/// For the search and the validation. Each expects a set number of failures at the risk, which
/// fixes the interval's width as a share of it. A small risk settles for fewer.
pub(super) fn sample_sizes(risk: f64, heavy: bool) -> [usize; 2] {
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

/// The price asked for, or else that of the dearest way to meet demand, which is also the least.
fn shortfall_price(session: &Session, asked: Option<f64>) -> Result<f64> {
    let model = session.model();
    let terms = session.terms(&Scenario::average(model))?;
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
pub(super) fn unannounced(session: &Session, sample: &Sample, demand: f64) -> Result<Vec<String>> {
    let futures = sample.futures(session, 0..sample.count.min(1000))?;
    let columns = futures.values.chunks(futures.count);
    let first_years = columns.step_by(session.model().years);
    let varies = |volumes: &[f64]| {
        volumes
            .iter()
            .any(|v| (v - volumes[0]).abs() > 1e-4 * demand)
    };
    let arriving = session.model().arriving_volumes(0);
    let open = futures.quantities.iter().zip(first_years);
    Ok(open
        .filter(|&(quantity, volumes)| arriving.contains(quantity) && varies(volumes))
        .map(|(&quantity, _)| session.model().quantity_name(quantity).into())
        .collect())
}

/// The limits behind the failures, where those stand in the way of the risk.
pub(super) fn causes(
    run: &Run,
    columns: &Columns,
    risk: &Risk,
    max_risk: f64,
) -> Result<Vec<Obstacle>> {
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
