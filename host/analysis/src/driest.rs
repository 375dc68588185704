//! A record's driest years in a row.

use acrefoot_core::model::{Future, Model, Record};
use acrefoot_study::Study;
use acrefoot_study::error::{Error, Result};

/// The records of the allocations and inflows. There is at least one, and they share their years.
pub struct Records<'a>(Vec<&'a Record>);

impl<'a> Records<'a> {
    pub fn of(study: &'a Study) -> Result<Self> {
        let model = &study.model;
        let water = (0..model.quantity_count()).filter(|&quantity| model.gain(quantity) > 0.0);
        // What no project in service will take has no say in which years are driest.
        let records: Vec<_> = water
            .filter(|&one| model.arrives(one, model.years - 1))
            .filter_map(|one| model.quantity(one).record())
            .collect();
        if records.is_empty() {
            return Err(Error::input(
                study.path.display(),
                "no allocation is on a record, so there are no driest years to find",
                "give one as volume = { record = \"FILE\", column = \"NAME\" }, or try a drought of \
                 your own with `acrefoot plan --trace NAME=V1,V2,...`",
            ));
        }
        Ok(Self(records))
    }

    pub fn first_year(&self) -> i32 {
        self.0[0].first_year
    }

    pub fn rows(&self) -> usize {
        self.0[0].values.len()
    }

    /// The sum over all the records, and over so many years of the plan.
    pub fn total(&self, years: usize, volume: impl Fn(&Record, usize) -> f64) -> f64 {
        let in_year = |year| {
            self.0
                .iter()
                .map(|record| volume(record, year))
                .sum::<f64>()
        };
        (0..years).map(in_year).sum()
    }

    /// The least water that so many years in a row bring, and the first row of each such run. The
    /// record must be long enough for one.
    pub fn driest(&self, years: usize) -> (f64, Vec<usize>) {
        let from = |row: usize| self.total(years, |record, year| record.volume(row + year, year));
        let sums: Vec<f64> = (0..=self.rows() - years).map(from).collect();
        let least = sums.iter().copied().fold(f64::INFINITY, f64::min);
        // Rounding must not choose between runs that hold the same volumes in another order.
        let rows: Vec<_> = (0..sums.len())
            .filter(|&row| sums[row] <= least * (1.0 + 1e-12))
            .collect();
        (sums[rows[0]], rows)
    }
}

/// The average future, but for some years that repeat the records from `row` on.
pub fn replayed(model: &Model, years: std::ops::Range<usize>, row: usize) -> Future {
    let mut future = model.average_future();
    for (quantity, volumes) in future.chunks_mut(model.years).enumerate() {
        if let Some(record) = model.quantity(quantity).record() {
            for (row, year) in (row..).zip(years.clone()) {
                volumes[year] = record.volume(row, year);
            }
        }
    }
    future
}
