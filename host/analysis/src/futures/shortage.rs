//! How much falls short in a run, in which years, and what part of its cost is not cash.

use acrefoot_study::error::{Error, Result};
use serde::Serialize;

use super::columns::Columns;
use super::run::Run;
use super::spread::Spread;
use crate::named::Named;
use crate::threads;

/// What customers go without, under a way of operating that answers to each future.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Shortage {
    /// Of a future's unserved and missed volume.
    pub shortfall: Tail,
    /// The mean `total_cost`, less `cut_cost`: what is spent.
    pub cash_cost: f64,
    /// The part of the mean `total_cost` that is the price put on planned cuts.
    pub cut_cost: f64,
    /// How many futures, from the first, `by_year` is taken from.
    pub year_samples: usize,
    pub by_year: Vec<YearRisk>,
}

/// A figure that is 0 in most futures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tail {
    pub mean: f64,
    pub p95: f64,
    pub worst: f64,
}

/// One year, across the futures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct YearRisk {
    pub year: i32,
    /// The share of futures with demand unserved in this year.
    pub unserved_rate: f64,
    /// By stage of cuts: the share of futures that reach it, or go past it.
    pub stage_rates: Named<f64>,
    /// Cuts and unserved demand together, over demand.
    pub short_share: Tail,
    /// At the year's end, with carryover.
    pub storage: Spread,
}

impl Shortage {
    /// `total_cost` is the mean.
    pub(super) fn of(run: &Run, columns: &Columns, total_cost: f64) -> Result<Self> {
        let samples = columns.flags.len();
        let cut_cost = columns.cut_cost / samples as f64;
        let years = 0..columns.stage.len();
        Ok(Self {
            shortfall: Tail::of(&columns.shortfalls, samples),
            cash_cost: total_cost - cut_cost,
            cut_cost,
            year_samples: columns.stage.first().map_or(0, Vec::len),
            by_year: threads::map(run.threads, years, |year| YearRisk::of(run, columns, year))?,
        })
    }
}

impl YearRisk {
    fn of(run: &Run, columns: &Columns, year: usize) -> Result<Self> {
        let (model, stages) = (run.session.model(), &columns.stage[year]);
        let rate = |count: usize| count as f64 / stages.len() as f64;
        let unserved = columns.year_unserved[year]
            .iter()
            .filter(|&&volume| volume > 0.0);
        let reached = |number| stages.iter().filter(|&&stage| stage >= number).count();
        Ok(Self {
            year: model.calendar_year(year),
            unserved_rate: rate(unserved.count()),
            stage_rates: (model.shortages.iter().zip(1..))
                .map(|(stage, number)| (&stage.name, rate(reached(number))))
                .collect(),
            short_share: Tail::of(&columns.short_share[year], stages.len()),
            storage: Spread::of(&columns.storage[year])?
                .ok_or_else(|| Error::Internal("no storage to summarise".into()))?,
        })
    }
}

impl Tail {
    /// Of `count` values, of which those that are 0 may be left out. None is negative.
    fn of(values: &[f64], count: usize) -> Self {
        let mut above = Vec::from_iter(values.iter().copied().filter(|&value| value > 0.0));
        let sum: f64 = above.iter().sum();
        let worst = above.iter().copied().fold(0.0, f64::max);
        let (zeros, position) = (count - above.len(), 0.95 * (count - 1) as f64);
        let [lower, upper] = [position.floor(), position.ceil()].map(|rank| {
            let place = (rank as usize).checked_sub(zeros);
            place.map_or(0.0, |place| {
                *above.select_nth_unstable_by(place, f64::total_cmp).1
            })
        });
        Self {
            mean: sum / count as f64,
            p95: lower + (upper - lower) * position.fract(),
            worst,
        }
    }
}
