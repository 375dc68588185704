//! A record's driest years in a row.

use std::ops::Range;

use acrefoot_core::model::{Future, Model, Record};
use acrefoot_study::Study;
use acrefoot_study::error::{Error, Result};

/// The records of the allocations and inflows. There is at least one, and they share their years.
pub struct Records<'a> {
    model: &'a Model,
    /// Each with its quantity.
    records: Vec<(usize, &'a Record)>,
}

impl<'a> Records<'a> {
    pub fn of(study: &'a Study) -> Result<Self> {
        let model = &study.model;
        let water = (0..model.quantity_count()).filter(|&quantity| model.gain(quantity) > 0.0);
        let records: Vec<_> = water
            .filter(|&one| model.arrives(one, model.years - 1))
            .filter_map(|one| Some((one, model.quantity(one).record()?)))
            .collect();
        if records.is_empty() {
            return Err(Error::input(
                study.path.display(),
                "no allocation or inflow is on a record, so there are no driest years to find",
                "give one as volume = { record = \"FILE\", column = \"NAME\" }, or try a drought of \
                 your own with `acrefoot plan --trace NAME=V1,V2,...`",
            ));
        }
        Ok(Self { model, records })
    }

    pub fn first_year(&self) -> i32 {
        self.records[0].1.first_year
    }

    pub fn rows(&self) -> usize {
        self.records[0].1.values.len()
    }

    /// The quantities that have no say in which years are driest, as they arrive only later.
    pub fn later_than(&self, years: Range<usize>) -> impl Iterator<Item = usize> {
        let quantities = self.records.iter().map(|&(quantity, _)| quantity);
        quantities.filter(move |&quantity| !self.model.arrives(quantity, years.end - 1))
    }

    /// The sum over some years of the plan. A record counts only once its project is in service.
    pub fn total(&self, years: Range<usize>, volume: impl Fn(&Record, usize) -> f64) -> f64 {
        let in_year = |year| {
            let arriving = (self.records.iter()).filter(|it| self.model.arrives(it.0, year));
            arriving.fold(0.0, |sum, (_, record)| sum + volume(record, year))
        };
        years.map(in_year).sum()
    }

    /// The least water that the record brings in those years, and the first row of each such run.
    /// It must be long enough for one.
    pub fn driest(&self, years: Range<usize>) -> (f64, Vec<usize>) {
        if self.later_than(years.clone()).count() == self.records.len() {
            // Any run would do for now, so it is the one that will matter once they all arrive.
            let last = self.model.years - 1;
            return (0.0, self.driest(last..last + years.len()).1);
        }
        let from = |row: usize| {
            self.total(years.clone(), |record, year| {
                record.volume(row + year - years.start, year)
            })
        };
        let sums: Vec<f64> = (0..=self.rows() - years.len()).map(from).collect();
        let least = sums.iter().copied().fold(f64::INFINITY, f64::min);
        // Rounding must not choose between runs that hold the same volumes in another order.
        let rows: Vec<_> = (0..sums.len())
            .filter(|&row| sums[row] <= least * (1.0 + 1e-12))
            .collect();
        (sums[rows[0]], rows)
    }
}

/// The average future, but for some years that repeat the records from `row` on.
pub fn replayed(model: &Model, years: Range<usize>, row: usize) -> Future {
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

/// What a drought takes of a quantity that has no record.
pub fn off_record(model: &Model, quantity: usize) -> String {
    let name = model.quantity_name(quantity);
    let known = match model.quantity(quantity).known.is_empty() {
        true => "",
        false => " after its `known` years",
    };
    format!("{name} is not on the record and stays at its average{known}, which a drought may not.")
}
