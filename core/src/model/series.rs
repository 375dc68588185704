//! One number for every year, or one number a year.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Series {
    Constant(f64),
    Yearly(Vec<f64>),
}

impl Series {
    pub const ZERO: Self = Self::Constant(0.0);
    pub const ONE: Self = Self::Constant(1.0);
    pub const UNLIMITED: Self = Self::Constant(f64::INFINITY);

    /// Past the horizon the last year's value holds, which prices the final closing storage.
    #[inline]
    pub fn at(&self, year: usize) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Yearly(values) => values.get(year).or(values.last()).copied().unwrap_or(0.0),
        }
    }
}
