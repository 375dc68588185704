//! What a run of the optimal policy costs with its shortages priced, and how near the least that is.

use acrefoot_core::model::{Model, Variation};
use acrefoot_core::policy::optimal::{Trained, Unproven};
use serde::Serialize;

use super::columns::Columns;
use super::risk::{Z95, low_and_high};
use super::run::Run;
use super::sample::Sample;

/// A run's mean priced total, beside the least that any way of operating can have.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Priced {
    /// Of `total_cost`, plus the shortage price on each year's unserved and missed volume,
    /// discounted like a cost.
    pub priced_total: Estimate,
    /// No way of operating without foresight has a lower expected priced total. None where that is
    /// not proven.
    pub bound: Option<f64>,
    /// The mean over the bound, less 1. Sampling may take it below 0.
    pub gap: Option<f64>,
    /// Why there is no bound, in words.
    pub unproven: Option<String>,
    /// What the bound says of cost alone.
    pub proof: Option<Proof>,
}

/// A mean over futures.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    pub mean: f64,
    /// The 95% interval; None where the futures are not independent.
    #[serde(flatten, serialize_with = "low_and_high")]
    pub interval: Option<(f64, f64)>,
}

/// Any way of operating whose expected shortfall is no more than this one costs at least so much.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Proof {
    /// The run's mean of a future's unserved and missed volume, discounted like a cost.
    pub discounted_shortfall: f64,
    /// Expected, as `average_annual_cost` is counted.
    pub least_annual_cost: f64,
}

impl Estimate {
    /// `values` are of some of the sample's futures.
    pub(crate) fn of(values: impl Iterator<Item = f64> + Clone, sample: &Sample) -> Self {
        let count = values.clone().count() as f64;
        let mean = values.clone().sum::<f64>() / count;
        let squares: f64 = values.map(|value| (value - mean).powi(2)).sum();
        let reach = Z95 * (squares / (count - 1.0) / count).sqrt();
        let interval = (sample.independent && count > 1.0).then_some((mean - reach, mean + reach));
        Self { mean, interval }
    }

    /// End values can take a bound to 0 or below, and then a share of it means nothing.
    fn over(self, bound: f64) -> Option<f64> {
        (bound > 0.0).then(|| self.mean / bound - 1.0)
    }
}

impl Priced {
    /// Under foresight, which has the least priced total on its futures.
    pub(crate) fn foreseen(priced_total: Estimate) -> Self {
        Self {
            priced_total,
            bound: Some(priced_total.mean),
            gap: Some(0.0),
            unproven: None,
            proof: None,
        }
    }

    /// Takes a bound that holds for other schedules of projects too.
    pub(crate) fn set_bound(&mut self, bound: Option<f64>) {
        let is_met = bound == Some(self.priced_total.mean);
        self.gap = bound
            .and_then(|bound| self.priced_total.over(bound))
            .or(is_met.then_some(0.0));
        self.bound = bound;
    }

    /// `columns` has every future's shortfall.
    pub(super) fn of(run: &Run, columns: &Columns, trained: &Trained) -> Self {
        let (model, price) = (run.session.model(), trained.shortage_price);
        let count = columns.total_cost.len() as f64;
        let mean_of = |column: &[f64]| column.iter().sum::<f64>() / count;
        let cost = mean_of(&columns.total_cost);
        let shortfall = mean_of(&columns.discounted_shortfall);
        let priced_total = Estimate::of(columns.priced_totals(price), run.sample);
        let bound = match (trained.bound, run.sample.seed()) {
            (_, None) => Err(
                "the futures come from a file, and a bound holds only for the model's own".into(),
            ),
            (bound, _) => bound.map_err(|unproven| in_words(model, unproven)),
        };
        let proof = |&bound: &f64| Proof {
            discounted_shortfall: shortfall,
            // Lucky futures may cost less than the bound allows on average. The lesser figure holds too.
            least_annual_cost: cost.min(bound - price * shortfall) / model.years as f64,
        };
        Self {
            priced_total,
            proof: bound.as_ref().ok().map(proof),
            gap: (bound.as_ref().ok()).and_then(|&bound| priced_total.over(bound)),
            bound: bound.as_ref().ok().copied(),
            unproven: bound.err(),
        }
    }
}

pub(crate) fn in_words(model: &Model, unproven: Unproven) -> String {
    match unproven {
        Unproven::Persistence { quantity } => {
            let name = model.quantity_name(quantity);
            let how = match model.quantity(quantity).variation {
                Variation::Record(_) => "follows runs of years from a record",
                _ => "has an autocorrelation",
            };
            format!("{name} {how}, and the proof needs years that are independent of one another")
        }
        Unproven::Correlations { count } => {
            format!(
                "{count} quantities are correlated, too many or too closely to work out their chances exactly"
            )
        }
    }
}
