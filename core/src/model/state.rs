//! What one year leaves to the next.

use alloc::vec;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::Model;
use super::validate::HUGE;

/// A volume that a year closes with, and the next one opens with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Store {
    Bank(usize),
    /// Of an allocation.
    Carryover(usize),
    /// What is left of a source's `total_max`.
    TotalLeft(usize),
}

impl Model {
    /// The banks, then the carryovers, then each `total_max`.
    pub fn stores(&self) -> Vec<Store> {
        let carries = |&index: &usize| self.allocations[index].carryover.is_some();
        let runs_out = |&index: &usize| self.sources[index].total_max < HUGE;
        let carryovers = (0..self.allocations.len()).filter(carries);
        let totals = (0..self.sources.len()).filter(runs_out);
        (0..self.banks.len())
            .map(Store::Bank)
            .chain(carryovers.map(Store::Carryover))
            .chain(totals.map(Store::TotalLeft))
            .collect()
    }
}

/// Where the agency stands at the opening of a year, or of one of its steps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub year: usize,
    /// By bank.
    pub storage: Vec<f64>,
    /// By allocation: the water carried into this year.
    pub carryover: Vec<f64>,
    /// By source: the volume already counted against `total_max`.
    pub used: Vec<f64>,
    /// Each past year's flows, then its closing storage. Only a plugin's rule that spans years
    /// needs it, and without one it may be empty.
    pub past: Vec<f64>,
    /// The step reached. Past the first, `storage` is as that step opens, while `carryover` and
    /// `used` stay as the year opened.
    pub step: usize,
    /// By flow: its volume in this year's earlier steps. Empty in the first.
    pub so_far: Vec<f64>,
}

impl State {
    pub fn initial(model: &Model) -> Self {
        let carryovers = model
            .allocations
            .iter()
            .map(|allocation| &allocation.carryover);
        Self {
            year: 0,
            storage: model.banks.iter().map(|bank| bank.initial).collect(),
            carryover: carryovers
                .map(|carryover| {
                    carryover
                        .as_ref()
                        .map_or(0.0, |carryover| carryover.initial)
                })
                .collect(),
            used: vec![0.0; model.sources.len()],
            past: Vec::new(),
            step: 0,
            so_far: Vec::new(),
        }
    }

    pub fn level(&self, model: &Model, store: Store) -> f64 {
        match store {
            Store::Bank(bank) => self.storage[bank],
            Store::Carryover(allocation) => self.carryover[allocation],
            Store::TotalLeft(source) => {
                (model.sources[source].total_max - self.used[source]).max(0.0)
            }
        }
    }

    pub fn set_level(&mut self, model: &Model, store: Store, level: f64) {
        match store {
            Store::Bank(bank) => self.storage[bank] = level,
            Store::Carryover(allocation) => self.carryover[allocation] = level,
            Store::TotalLeft(source) => self.used[source] = model.sources[source].total_max - level,
        }
    }
}
