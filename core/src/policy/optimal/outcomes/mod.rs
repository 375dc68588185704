//! What each year can bring, as a few cells that each stand for their mean.
//!
//! Cost is convex in a year's volumes, so by Jensen's inequality a cell's mean costs no more than
//! its outcomes do on average. What is learned on cells therefore bounds the real model. That
//! needs the cells' true chances and means, and years that are independent of one another.

mod cells;
mod independent;
mod integrate;
mod sampled;

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

pub use self::cells::Cells;
pub use self::sampled::Classes;
use crate::model::{Model, Variation};

/// A year has at most this many cells.
const FINEST: usize = 512;

/// Why a policy has no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unproven {
    /// This quantity's years depend on one another: by its autocorrelation, or as runs of a record.
    Persistence { quantity: usize },
    /// So many quantities are correlated, or so closely, that their outcomes were sampled.
    Correlations { count: usize },
}

pub struct Outcomes {
    /// Those that the cells give. The rest keep their averages.
    pub quantities: Vec<usize>,
    /// By year.
    pub cells: Vec<Cells>,
    pub classes: Vec<Classes>,
    pub unproven: Option<Unproven>,
}

impl Outcomes {
    pub fn of(model: &Model) -> Self {
        let quantities = model.uncertain_quantities();
        let gains: Vec<f64> = quantities.iter().map(|&one| model.gain(one)).collect();
        let persistent = quantities.iter().find(|&&at| persists(model, at));
        let exact = match persistent {
            Some(&quantity) => Err(Unproven::Persistence { quantity }),
            None => independent::cells(model, &quantities, &gains),
        };
        let unproven = exact.as_ref().err().copied();
        let (cells, classes) = match exact {
            Ok(cells) => (cells, alloc::vec![Classes::default(); model.years]),
            Err(_) => sampled::cells(model, &gains),
        };
        Self {
            quantities,
            cells,
            classes,
            unproven,
        }
    }
}

fn persists(model: &Model, quantity: usize) -> bool {
    let quantity = model.quantity(quantity);
    quantity.known.len() < model.years
        && match &quantity.variation {
            Variation::Fixed(_) => false,
            Variation::Distribution(distribution) => distribution.autocorrelation != 0.0,
            Variation::Record(record) => record.block != Some(1),
        }
}
