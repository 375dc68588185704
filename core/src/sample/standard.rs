//! The distributions with their location and scale taken out, as functions of a normal score.

use libm::{cbrt, exp, log, sqrt};

use super::{incomplete, normal, root};

/// Past this shape parameter the series are slow and lose digits, while the cube-root
/// approximations of Wilson and Hilferty (gamma) and Paulson (beta) err by under 1e-6.
const NEARLY_NORMAL: f64 = 10_000.0;
/// The same for both of a beta's parameters, whose continued fraction is cut short sooner.
const NEARLY_NORMAL_BETA: f64 = 5_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standard {
    Normal,
    /// With a median of 1.
    Lognormal {
        sigma: f64,
    },
    /// With a mean of 1.
    Gamma {
        shape: f64,
    },
    /// This and the two below lie between 0 and 1.
    Beta {
        alpha: f64,
        beta: f64,
    },
    Triangular {
        mode: f64,
    },
    Uniform,
}

impl Standard {
    /// The value that is as likely to be undercut as `score` is.
    pub fn value(self, score: f64) -> f64 {
        match self {
            Self::Normal => score,
            Self::Lognormal { sigma } => exp(sigma * score),
            Self::Uniform => normal::below(score),
            Self::Triangular { mode } => match normal::below(score) {
                share if share <= mode => sqrt(share * mode),
                _ => 1.0 - sqrt(normal::below(-score) * (1.0 - mode)),
            },
            Self::Gamma { shape } => self.solve(score, 0.0, 1.0 / sqrt(shape), exp),
            Self::Beta { alpha, beta } => {
                let width = sqrt(1.0 / alpha + 1.0 / beta);
                let logistic = |odds: f64| 1.0 / (1.0 + exp(-odds));
                self.solve(score, log(alpha / beta), width, logistic)
            }
        }
    }

    /// Inverts [`Self::score`]. It solves on a scale (`unfold` leads back from
    /// it) where the score is nearly a straight line of this `centre` and `width`.
    fn solve(self, score: f64, centre: f64, width: f64, unfold: impl Fn(f64) -> f64) -> f64 {
        if score.is_infinite() {
            return unfold(score);
        }
        let miss = |step: f64| self.score(unfold(centre + width * step)) - score;
        let mut near = score;
        let rising = miss(near) < 0.0;
        let mut stride = if rising { 0.5 } else { -0.5 };
        while (miss(near + stride) < 0.0) == rising && stride.abs() < 1e9 {
            near += stride;
            stride *= 2.0;
        }
        let ends = (near.min(near + stride), near.max(near + stride));
        let (low, high) = root::bracket(ends, 1e-13 * (1.0 + near.abs()), miss);
        unfold(centre + width * 0.5 * (low + high))
    }

    /// The inverse of [`Self::value`]; infinite outside the distribution's range.
    pub fn score(self, value: f64) -> f64 {
        match self {
            Self::Normal => value,
            _ if value <= 0.0 => f64::NEG_INFINITY,
            Self::Lognormal { sigma } => log(value) / sigma,
            Self::Gamma { shape } if shape > NEARLY_NORMAL => {
                let variance = 1.0 / (9.0 * shape);
                (cbrt(value) - 1.0 + variance) / sqrt(variance)
            }
            // Each tail is worked out from its own side, which keeps its digits.
            Self::Gamma { shape } => match incomplete::gamma(shape, shape * value) {
                (below, _) if below <= 0.5 => normal::score(below),
                (_, above) => -normal::score(above),
            },
            _ if value >= 1.0 => f64::INFINITY,
            Self::Beta { alpha, beta } if alpha.min(beta) > NEARLY_NORMAL_BETA => {
                let (first, second) = (1.0 / (9.0 * alpha), 1.0 / (9.0 * beta));
                let ratio = cbrt(value * beta / ((1.0 - value) * alpha));
                ((1.0 - second) * ratio - (1.0 - first)) / sqrt(first + second * ratio * ratio)
            }
            Self::Beta { alpha, beta } if value * (alpha + beta + 2.0) < alpha + 1.0 => {
                normal::score(incomplete::beta(alpha, beta, value))
            }
            Self::Beta { alpha, beta } => {
                -normal::score(incomplete::beta(beta, alpha, 1.0 - value))
            }
            Self::Triangular { mode } if value <= mode => normal::score(value * value / mode),
            Self::Triangular { mode } => {
                -normal::score((1.0 - value) * (1.0 - value) / (1.0 - mode))
            }
            Self::Uniform => normal::score(value),
        }
    }
}
