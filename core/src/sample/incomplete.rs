//! The regularised incomplete gamma and beta functions (DLMF 8.7.1, 8.9.2 and 8.17.22).
//!
//! Where `std` is linked, statrs takes its logarithms from the platform, whose last bits differ
//! from one engine to the next. These take them from `libm` everywhere.

use libm::{exp, lgamma, log, log1p};

/// Far more than the largest shapes need.
const MOST_TERMS: u32 = 10_000;

/// The chances that a gamma of scale 1 is below and above `x`, the smaller to its full precision.
pub fn gamma(shape: f64, x: f64) -> (f64, f64) {
    if x.is_infinite() {
        return (1.0, 0.0);
    }
    let factor = exp(shape * log(x) - x - lgamma(shape));
    if x > shape + 1.0 {
        let terms = |n: f64| (n * (shape - n), x - shape + 2.0 * n + 1.0);
        let above = factor / continued_fraction(x - shape + 1.0, terms);
        return (1.0 - above, above);
    }
    let (mut term, mut sum) = (1.0 / shape, 0.0);
    for n in 1..MOST_TERMS {
        sum += term;
        term *= x / (shape + f64::from(n));
        if term < 0.25 * f64::EPSILON * sum {
            break;
        }
    }
    (factor * sum, 1.0 - factor * sum)
}

/// The chance that a beta is below `x`, which should not be far above its mean.
pub fn beta(alpha: f64, beta: f64, x: f64) -> f64 {
    let whole = lgamma(alpha) + lgamma(beta) - lgamma(alpha + beta);
    let terms = |n: f64| {
        let half = libm::floor(0.5 * n);
        let above = match n == 2.0 * half {
            true => half * (beta - half),
            false => -(alpha + half) * (alpha + beta + half),
        };
        (x * above / ((alpha + (n - 1.0)) * (alpha + n)), 1.0)
    };
    exp(alpha * log(x) + beta * log1p(-x) - whole) / (alpha * continued_fraction(1.0, terms))
}

/// `first + a₁ / (b₁ + a₂ / (b₂ + ...))`, by Lentz's method.
fn continued_fraction(first: f64, terms: impl Fn(f64) -> (f64, f64)) -> f64 {
    let nonzero = |value: f64| if value == 0.0 { 1e-300 } else { value };
    let (mut value, mut upper, mut lower) = (first, first, 0.0);
    let mut was_settled = false;
    for n in 1..MOST_TERMS {
        let (a, b) = terms(f64::from(n));
        (upper, lower) = (nonzero(b + a / upper), 1.0 / nonzero(b + a * lower));
        value *= upper * lower;
        // A beta's terms alternate between small and large.
        let settled = (upper * lower - 1.0).abs() <= 2.0 * f64::EPSILON;
        if core::mem::replace(&mut was_settled, settled) && settled {
            break;
        }
    }
    value
}

#[cfg(test)]
mod tests {
    use statrs::function::{beta::beta_reg, gamma::gamma_lr};

    #[test]
    fn both_agree_with_statrs() {
        let shapes = [1e-4, 0.03, 0.5, 1.0, 2.0, 7.3, 120.0, 4000.0];
        for (alpha, times) in shapes
            .iter()
            .flat_map(|&a| [0.1, 0.9, 1.0, 1.02, 3.0].map(|t| (a, t)))
        {
            let x = alpha * times + 0.4 * (times - 1.0f64).max(0.0);
            assert!((super::gamma(alpha, x).0 - gamma_lr(alpha, x)).abs() < 1e-10);
            for beta in shapes {
                let x = times.min(1.0) * (alpha + 1.0) / (alpha + beta + 2.0);
                let difference = super::beta(alpha, beta, x) - beta_reg(alpha, beta, x);
                assert!(difference.abs() < 1e-10, "{alpha}, {beta} at {x}");
            }
        }
    }
}
