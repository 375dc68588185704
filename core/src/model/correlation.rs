//! Distributions that move together within a year.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::Model;

/// A variance this small a share of its own start has been used up by the quantities before it.
const USED_UP: f64 = 1e-10;

/// The correlation of two distributions' normal scores within a year. Pairs not listed have none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Correlation {
    /// Two quantities, the lower number first.
    pub between: [usize; 2],
    pub value: f64,
}

impl Model {
    /// The quantities that a correlation names, in order.
    pub fn correlated_quantities(&self) -> Vec<usize> {
        let named = |quantity: &usize| {
            (self.correlations.iter()).any(|pair| pair.between.contains(quantity))
        };
        (0..self.quantity_count()).filter(named).collect()
    }

    /// Of the correlated quantities' scores: the covariance of what is new in a year, for the
    /// correlations to hold when each score keeps the share `carried` of last year's.
    pub fn fresh_covariance(&self, carried: &[f64]) -> Covariance {
        let quantities = self.correlated_quantities();
        let mut fresh = Covariance::zero(quantities.len());
        for (place, carried) in carried.iter().enumerate() {
            fresh[[place, place]] = 1.0 - carried * carried;
        }
        for pair in &self.correlations {
            let [one, other] =
                (pair.between).map(|named| quantities.partition_point(|&q| q < named));
            let value = pair.value * (1.0 - carried[one] * carried[other]);
            (fresh[[one, other]], fresh[[other, one]]) = (value, value);
        }
        fresh
    }
}

/// A square table, by the places of two scores.
#[derive(Clone, Debug)]
pub struct Covariance {
    size: usize,
    cells: Vec<f64>,
}

impl Covariance {
    pub fn zero(size: usize) -> Self {
        Self {
            size,
            cells: vec![0.0; size * size],
        }
    }

    /// That of some of its scores.
    pub fn among(&self, places: &[usize]) -> Self {
        let row = |&row: &usize| places.iter().map(move |&column| self[[row, column]]);
        Self {
            size: places.len(),
            cells: places.iter().flat_map(row).collect(),
        }
    }

    /// Makes one score certain.
    pub fn clear(&mut self, place: usize) {
        for other in 0..self.size {
            (self[[place, other]], self[[other, place]]) = (0.0, 0.0);
        }
    }

    /// Cholesky's lower triangle: row `i` mixes independent scores `0..=i` into score `i`.
    pub fn mixing(&self) -> Self {
        let mut mixing = Self::zero(self.size);
        for row in 0..self.size {
            for column in 0..=row {
                let left = self[[row, column]] - mixing.product(row, column);
                let pivot = mixing[[column, column]];
                mixing[[row, column]] = match row == column {
                    true if left > USED_UP * self[[row, row]].abs() => libm::sqrt(left),
                    false if pivot > 0.0 => left / pivot,
                    _ => 0.0,
                };
            }
        }
        mixing
    }

    /// The first score that cannot have these covariances with those before it.
    pub fn first_impossible(&self) -> Option<usize> {
        let mixing = self.mixing();
        (0..self.size).find(|&row| {
            (0..=row).any(|column| {
                let size = libm::sqrt(self[[row, row]] * self[[column, column]]);
                (mixing.product(row, column) - self[[row, column]]).abs() > 1e-6 * size
            })
        })
    }

    fn product(&self, one: usize, other: usize) -> f64 {
        (0..self.size)
            .map(|at| self[[one, at]] * self[[other, at]])
            .sum()
    }
}

impl Index<[usize; 2]> for Covariance {
    type Output = f64;

    fn index(&self, [row, column]: [usize; 2]) -> &f64 {
        &self.cells[row * self.size + column]
    }
}

impl IndexMut<[usize; 2]> for Covariance {
    fn index_mut(&mut self, [row, column]: [usize; 2]) -> &mut f64 {
        &mut self.cells[row * self.size + column]
    }
}
