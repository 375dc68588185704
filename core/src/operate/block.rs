//! Futures that go through the years together, in columns.

use alloc::vec::Vec;
use core::ops::Range;

use crate::chance::Forecaster;
use crate::encode::View;
use crate::model::{DryYears, Dryness, Futures, Model, Scenario, State, Terms};

/// What the futures know so far, and where they stand. A draw enters only when it is revealed, so
/// nothing that decides a year can read a later one.
#[derive(Default)]
pub struct Block {
    pub count: usize,
    pub year: usize,
    volumes: Vec<f64>,
    dryness: Vec<Dryness>,
    pub storage: Vec<f64>,
    pub carryover: Vec<f64>,
    pub used: Vec<f64>,
    pub past: Vec<f64>,
}

impl Block {
    /// Puts `count` futures at the model's start, knowing only `average`.
    pub fn reset(&mut self, count: usize, average: &Scenario, initial: &State) {
        (self.count, self.year) = (count, 0);
        repeat(&average.volumes, count, &mut self.volumes);
        repeat(&average.dryness, count, &mut self.dryness);
        repeat(&initial.storage, count, &mut self.storage);
        repeat(&initial.carryover, count, &mut self.carryover);
        repeat(&initial.used, count, &mut self.used);
        self.past.clear();
    }

    /// Reveals some years of the futures from member `first` on.
    pub fn reveal(&mut self, model: &Model, futures: &Futures, first: usize, years: Range<usize>) {
        let count = self.count;
        for year in years {
            for (place, quantity) in futures.quantities.iter().enumerate() {
                let drawn = &futures.values[(place * model.years + year) * futures.count + first..]
                    [..count];
                self.volumes[(quantity * model.years + year) * count..][..count]
                    .copy_from_slice(drawn);
            }
            if let DryYears::When { .. } = model.dry_years {
                for member in 0..count {
                    let volume =
                        |quantity| self.volumes[(quantity * model.years + year) * count + member];
                    self.dryness[year * count + member] = model.dryness(year, volume);
                }
            }
        }
    }

    /// Sets this year as `scenario` has it, in every future.
    pub fn know(&mut self, model: &Model, scenario: &Scenario) {
        let (count, year) = (self.count, self.year);
        for cell in (year..scenario.volumes.len()).step_by(model.years) {
            self.volumes[cell * count..][..count].fill(scenario.volumes[cell]);
        }
        self.dryness[year * count..][..count].fill(scenario.dryness[year]);
    }

    /// Gives each future its own forecast of the years ahead.
    pub fn forecast(&mut self, model: &Model, forecaster: &Forecaster, scratch: &mut Scenario) {
        let (count, year) = (self.count, self.year);
        for member in 0..count {
            for cell in (year..scratch.volumes.len()).step_by(model.years) {
                scratch.volumes[cell] = self.volumes[cell * count + member];
            }
            forecaster.forecast(model, scratch);
            for ahead in year + 1..model.years {
                for cell in (ahead..scratch.volumes.len()).step_by(model.years) {
                    self.volumes[cell * count + member] = scratch.volumes[cell];
                }
                self.dryness[ahead * count + member] = scratch.dryness[ahead];
            }
        }
    }

    pub fn view<'a>(&'a self, model: &'a Model, terms: &'a Terms) -> View<'a> {
        View {
            model,
            count: self.count,
            year: self.year,
            volumes: &self.volumes,
            dryness: &self.dryness,
            storage: &self.storage,
            carryover: &self.carryover,
            used: &self.used,
            past: &self.past,
            terms,
        }
    }

    /// Of a block of one future.
    pub fn dryness(&self) -> &[Dryness] {
        &self.dryness
    }

    /// Of a block of one future.
    pub fn scenario(&self) -> Scenario {
        Scenario {
            volumes: self.volumes.clone(),
            dryness: self.dryness.clone(),
        }
    }

    /// Of a block of one future.
    pub fn state(&self) -> State {
        State {
            year: self.year,
            storage: self.storage.clone(),
            carryover: self.carryover.clone(),
            used: self.used.clone(),
            past: self.past.clone(),
        }
    }
}

fn repeat<T: Copy>(items: &[T], count: usize, columns: &mut Vec<T>) {
    let Some(&first) = items.first() else {
        return;
    };
    columns.resize(items.len() * count, first);
    for (column, &item) in columns.chunks_exact_mut(count).zip(items) {
        column.fill(item);
    }
}
