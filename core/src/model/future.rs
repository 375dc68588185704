//! What the years may bring: one future, and a batch of them.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use super::Model;

/// A volume of each quantity in each of a model's years, a quantity after a quantity. Demand is
/// before its scale and dry factor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Future(#[serde(with = "crate::column")] Vec<f64>);

impl Model {
    /// The one that `plan` takes by default.
    pub fn average_future(&self) -> Future {
        let volumes = |index| (0..self.years).map(move |year| self.quantity(index).average(year));
        Future((0..self.quantity_count()).flat_map(volumes).collect())
    }
}

impl Future {
    /// A quantity's volumes, by year.
    pub fn volumes(&self, model: &Model, quantity: usize) -> &[f64] {
        &self.0[quantity * model.years..][..model.years]
    }

    pub fn volumes_mut(&mut self, model: &Model, quantity: usize) -> &mut [f64] {
        &mut self.0[quantity * model.years..][..model.years]
    }
}

impl Deref for Future {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0
    }
}

impl DerefMut for Future {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }
}

impl From<Vec<f64>> for Future {
    fn from(volumes: Vec<f64>) -> Self {
        Self(volumes)
    }
}

impl From<Future> for Vec<f64> {
    fn from(future: Future) -> Self {
        future.0
    }
}

/// A batch of futures, in columns. Quantities that are not listed keep their averages.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Futures {
    /// Sorted.
    pub quantities: Vec<usize>,
    pub count: usize,
    /// `values[(place in quantities * years + year) * count + member]`.
    #[serde(with = "crate::column")]
    pub values: Vec<f64>,
}

impl Futures {
    pub fn future(&self, model: &Model, member: usize) -> Future {
        let mut future = model.average_future();
        for (place, &quantity) in self.quantities.iter().enumerate() {
            for (year, volume) in future.volumes_mut(model, quantity).iter_mut().enumerate() {
                *volume = self.values[(place * model.years + year) * self.count + member];
            }
        }
        future
    }
}
