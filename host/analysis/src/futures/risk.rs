//! How often a run fails, and what it costs.

use acrefoot_core::sample::Evidence;
use acrefoot_core::simulate::flag;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::percent;
use serde::{Serialize, Serializer};

use super::columns::{Columns, Keep};
use super::priced::Priced;
use super::run::Run;
use super::shortage::Shortage;
use super::spread::{Population, Spread};
use crate::operation::{Operate, Operation};
use crate::plan::{Promised, Status};
use crate::threads;

/// The normal score of a two-sided 95% interval.
pub const Z95: f64 = 1.959_963_984_540_054;

/// How often one way of operating fails, and what it costs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Risk {
    #[serde(flatten)]
    pub operation: Operation,
    pub samples: usize,
    pub failure: Failure,
    /// None where the futures come from no record.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub record_range: Option<RecordRange>,
    pub planned_cut_rate: f64,
    /// Under re-planning, the share of futures in which some year's forecast could not be met.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forecast_unmet_rate: Option<f64>,
    /// None where every future fails.
    pub when_met: Option<Costs>,
    pub overall: Costs,
    /// None under `Fixed`.
    #[serde(flatten)]
    pub shortage: Option<Shortage>,
    /// Under the optimal policy.
    #[serde(flatten)]
    pub priced: Option<Priced>,
    /// Under `Fixed`, the plan that is held.
    #[serde(flatten, serialize_with = "held_in_brief")]
    pub held: Option<Promised>,
}

/// The futures in which demand goes unserved, or an obligation is missed.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Failure {
    pub count: usize,
    pub rate: f64,
    /// The 95% interval; None where the futures are not independent.
    #[serde(flatten, serialize_with = "low_and_high")]
    pub interval: Option<(f64, f64)>,
    /// These two are rates, and sum to `rate`.
    pub unserved: f64,
    pub obligation_only: f64,
}

/// How far a failure rate could move because the record behind it is short.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct RecordRange {
    /// The record's length.
    pub years: usize,
    #[serde(skip)]
    #[doc(hidden)]
    pub evidence: Evidence,
    pub low: f64,
    pub high: f64,
}

impl RecordRange {
    /// Wilson's interval, on as many futures as the record holds with no year used twice. Reusing
    /// the years leaves the rate no more variable than that (Hoeffding, 1948), so it errs wide.
    fn of(run: &Run, rate: f64) -> Option<Self> {
        let evidence = run.sample.evidence(run.session.model())?;
        let years_seen = match run.sample.independent {
            true => run.sample.count * evidence.open_years,
            false => run.sample.count,
        };
        let separate = evidence.record_years.min(years_seen) as f64 / evidence.open_years as f64;
        let (low, high) = wilson_of_rate(rate, separate);
        Some(Self {
            years: evidence.record_years,
            evidence,
            low,
            high,
        })
    }
}

/// How cost is spread over futures.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Costs {
    pub average_annual_cost: Spread,
    pub first_year_cost: Spread,
}

impl Risk {
    /// Runs the futures, and keeps only the summary.
    pub(crate) fn measure(run: &Run) -> Result<Self> {
        Self::of(run, &run.columns(Keep::RISK)?)
    }

    /// The same with nothing by year, which is quicker.
    pub(crate) fn measure_totals(run: &Run) -> Result<Self> {
        Self::of(run, &run.columns(Keep::COSTS)?)
    }

    pub(crate) fn of(run: &Run, columns: &Columns) -> Result<Self> {
        let samples = columns.flags.len();
        let [failed, unserved] = [flag::FAILED, flag::UNSERVED].map(|bits| columns.count(bits));
        let rate = |count: usize| count as f64 / samples as f64;
        let (overall, when_met) = Costs::of(run, columns, failed > 0)?;
        let held = columns.held.clone();
        let overall = overall.ok_or_else(|| Error::Internal("no costs to summarise".into()))?;
        let total_cost = overall.average_annual_cost.mean * run.session.model().years as f64;
        let shortage = held
            .is_none()
            .then(|| Shortage::of(run, columns, total_cost));
        let is_optimal = run.operation.operate == Operate::Optimal;
        let trained = is_optimal.then(|| run.trained()).transpose()?;
        Ok(Self {
            operation: Operation {
                shortage_price: trained.as_ref().map(|trained| trained.shortage_price),
                ..run.operation
            },
            priced: trained.map(|trained| Priced::of(run, columns, &trained)),
            samples,
            failure: Failure {
                count: failed,
                rate: rate(failed),
                interval: (run.sample.independent).then(|| wilson(failed, samples)),
                unserved: rate(unserved),
                obligation_only: rate(failed - unserved),
            },
            record_range: RecordRange::of(run, rate(failed)),
            planned_cut_rate: rate(columns.count(flag::PLANNED_CUT)),
            forecast_unmet_rate: (run.operation.operate == Operate::Replan)
                .then(|| rate(columns.count(flag::FORECAST_UNMET))),
            when_met,
            overall,
            shortage: shortage.transpose()?,
            held,
        })
    }

    /// Whether this holds a fixed plan that does not exist, whose figures then mean little.
    pub fn unreachable(&self) -> bool {
        self.held.as_ref().is_some_and(|held| !held.reachable())
    }

    /// The mean over all futures of the average annual cost.
    pub fn mean_cost(&self) -> f64 {
        self.overall.average_annual_cost.mean
    }
}

impl Failure {
    /// "1.9% to 2.4%".
    pub fn interval_in_words(&self) -> Option<String> {
        let (low, high) = self.interval?;
        Some(format!("{} to {}", percent(low), percent(high)))
    }
}

/// An interval as the keys `low` and `high`, which are null where there is none.
pub(crate) fn low_and_high<S: Serializer>(
    interval: &Option<(f64, f64)>,
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    let (low, high) = interval.unzip();
    serializer.collect_map([("low", low), ("high", high)])
}

/// Whether a fixed plan exists, and what it costs.
fn held_in_brief<S: Serializer>(
    held: &Option<Promised>,
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Held {
        status: Status,
        #[serde(skip_serializing_if = "Option::is_none")]
        best_reliability: Option<Option<f64>>,
        total_cost: Option<f64>,
    }
    let held = held.as_ref().map(|held| Held {
        status: held.plan.status,
        best_reliability: held.promise.best_reliability,
        total_cost: held.reachable().then_some(held.plan.total_cost),
    });
    held.serialize(serializer)
}

impl Costs {
    /// Over all the futures, and over those met.
    fn of(run: &Run, columns: &Columns, any_failed: bool) -> Result<(Option<Self>, Option<Self>)> {
        let both = |flags| {
            [&columns.total_cost, &columns.first_year_cost]
                .map(|values| Population { values, flags })
        };
        let mut populations = both(None).to_vec();
        if any_failed {
            populations.extend(both(Some(&columns.flags)));
        }
        // A population to a thread first, since part of the work on each cannot be shared.
        let each = run.threads.div_ceil(populations.len());
        let spread = |population| Spread::among(population, each);
        let spreads = threads::map(run.threads, populations.into_iter(), spread)?;
        let costs = |both: &[Option<Spread>]| {
            Some(Self {
                average_annual_cost: both[0]?.divided_by(run.session.model().years as f64),
                first_year_cost: both[1]?,
            })
        };
        // Where none fails, the last two are also the first.
        Ok((costs(&spreads), costs(&spreads[spreads.len() - 2..])))
    }
}

/// Wilson's 95% interval for a share, whose upper end errs high when failures are few.
pub fn wilson(count: usize, samples: usize) -> (f64, f64) {
    wilson_of(count as f64, samples as f64)
}

/// The same for a rate that rests on the worth of `samples` independent futures.
pub fn wilson_of_rate(rate: f64, samples: f64) -> (f64, f64) {
    wilson_of(rate * samples, samples)
}

fn wilson_of(k: f64, n: f64) -> (f64, f64) {
    let centre = k + Z95 * Z95 / 2.0;
    let reach = Z95 * (k * (n - k) / n + Z95 * Z95 / 4.0).sqrt();
    let [low, high] = [centre - reach, centre + reach].map(|end| end / (n + Z95 * Z95));
    (
        if k == 0.0 { 0.0 } else { low },
        if k == n { 1.0 } else { high },
    )
}

/// How a run's first futures differ from microlp's answers for them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    pub samples: usize,
    /// In total cost, relative.
    pub largest_difference: f64,
    /// The futures that fail in one solver and not the other, or in another way.
    pub failure_disagreements: usize,
    /// In the whole run.
    pub fallbacks: u64,
}

impl Verification {
    pub(crate) fn of(run: &Run, columns: &Columns, asked: usize) -> Result<Self> {
        let samples = asked.min(columns.flags.len());
        let check = run.with_microlp(samples)?;
        let costs = check.total_cost.iter().zip(&columns.total_cost);
        // A cost of zero, give or take rounding, is measured against the run's usual size.
        let usual = check.total_cost.iter().map(|cost| cost.abs()).sum::<f64>() / samples as f64;
        let floor = (1e-6 * usual).max(f64::MIN_POSITIVE);
        let flags = check.flags.iter().zip(&columns.flags);
        Ok(Self {
            samples,
            largest_difference: costs
                .map(|(a, b)| (a - b).abs() / a.abs().max(b.abs()).max(floor))
                .fold(0.0, f64::max),
            failure_disagreements: flags.filter(|&(a, b)| (a ^ b) & flag::FAILED != 0).count(),
            fallbacks: columns.fallbacks,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The figures are SciPy's `binomtest(k, n).proportion_ci(method="wilson")`.
    #[test]
    fn the_interval_is_wilsons() {
        for (count, samples, low, high) in [
            (15, 1000, 0.009_110_9, 0.024_600_9),
            (0, 20, 0.0, 0.161_125_2),
            (29, 29, 0.883_030_2, 1.0),
        ] {
            let interval = wilson(count, samples);
            assert!((interval.0 - low).abs() + (interval.1 - high).abs() < 1e-6);
        }
    }
}
