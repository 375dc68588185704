//! The standard normal distribution, whose scores index every other.

use core::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use statrs::function::erf::erfc_inv;

const DENSITY_AT_ZERO: f64 = 0.398_942_280_401_432_7;

pub fn density(score: f64) -> f64 {
    DENSITY_AT_ZERO * libm::exp(-0.5 * score * score)
}

/// The probability of a lower score.
pub fn below(score: f64) -> f64 {
    0.5 * libm::erfc(-score * FRAC_1_SQRT_2)
}

/// The score with this probability below it; infinite at 0 and 1.
pub fn score(probability: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * probability.clamp(0.0, 1.0))
}
