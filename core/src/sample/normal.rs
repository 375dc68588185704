//! The standard normal distribution, whose scores index every other.

use core::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use statrs::function::erf::erfc_inv;

const DENSITY_AT_ZERO: f64 = 0.398_942_280_401_432_7;
const GRID: f64 = 131_072.0;

pub fn density(score: f64) -> f64 {
    DENSITY_AT_ZERO * libm::exp(-0.5 * score * score)
}

/// The probability of a lower score.
pub fn below(score: f64) -> f64 {
    0.5 * libm::erfc(-score * FRAC_1_SQRT_2)
}

/// The score with this probability below it; infinite at 0 and 1.
pub fn score(probability: f64) -> f64 {
    let tail = probability.min(1.0 - probability).max(0.0);
    // statrs's last bits depend on the platform's logarithm. They are rounded away, and won back
    // by one step of Halley's method, so that every engine gives the same.
    let mut score = libm::rint(-SQRT_2 * erfc_inv(2.0 * tail) * GRID) / GRID;
    if score > -37.0 {
        let step = (below(score) - tail) / density(score);
        score -= step / (1.0 + 0.5 * score * step);
    }
    if probability > 0.5 { -score } else { score }
}
