//! One uncertain contribution to net supply: more is always better, so demand enters negated.

use alloc::vec::Vec;

use super::listed::Listed;
use crate::sample::{Clipped, Standard, normal};

/// Scores beyond this hold 4e-11 of the probability on each side, which sums may leave out.
pub const TAIL_SCORE: f64 = 6.5;
/// Lets a risk of `1 - 0.9` reach three years in thirty.
pub const RISK_ROUNDING: f64 = 1e-12;

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Drawn(Drawn),
    Listed(Listed),
}

/// `weight` times a clipped volume, whose score is normal about `centre`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drawn {
    pub clipped: Clipped,
    pub weight: f64,
    pub centre: f64,
    pub spread: f64,
}

impl Drawn {
    pub fn normal(mean: f64, sd: f64) -> Self {
        Self {
            clipped: Clipped {
                standard: Standard::Normal,
                offset: mean,
                scale: sd,
                min: f64::NEG_INFINITY,
                max: f64::INFINITY,
            },
            weight: 1.0,
            centre: 0.0,
            spread: 1.0,
        }
    }

    pub fn at(&self, score: f64) -> f64 {
        let own = self.centre + self.spread * score * self.weight.signum();
        self.weight * self.clipped.volume(own)
    }

    /// The inverse of [`Self::at`], with the clips ignored.
    pub fn score(&self, net: f64) -> f64 {
        (self.clipped.score(net / self.weight) - self.centre) / self.spread * self.weight.signum()
    }

    /// The clips, the worse first.
    pub fn ends(&self) -> (f64, f64) {
        let (min, max) = (self.clipped.min, self.clipped.max);
        let (from, to) = (self.weight * min, self.weight * max);
        (from.min(to), from.max(to))
    }

    /// Whether it is a normal distribution that is clipped no more often than this.
    pub fn is_normal_within(&self, clipped_share: f64) -> bool {
        let (low, high) = self.ends();
        self.clipped.standard == Standard::Normal
            && normal::below(self.score(low)) + normal::below(-self.score(high)) <= clipped_share
    }

    /// The mean of the clipped values.
    pub fn mean(&self) -> f64 {
        let (offset, scale) = (self.clipped.offset, self.clipped.scale);
        let (min, max) = (self.clipped.min, self.clipped.max);
        let (centre, spread) = (self.centre, self.spread);
        let score = |volume| (self.clipped.score(volume) - centre) / spread;
        let (from, to) = (score(min), score(max));
        let share = |shift: f64| normal::below(to - shift) - normal::below(from - shift);
        let unconditioned = spread == 1.0 && centre == 0.0;
        // The standard variable, summed over the draws that are not clipped.
        let inside = match self.clipped.standard {
            Standard::Normal => {
                centre * share(0.0) + spread * (normal::density(from) - normal::density(to))
            }
            Standard::Lognormal { sigma } => {
                let shift = sigma * spread;
                libm::exp(sigma * centre + 0.5 * shift * shift) * share(shift)
            }
            Standard::Gamma { shape } if unconditioned => {
                // A gamma's density times its value is the density of the next shape up.
                let next = Standard::Gamma { shape: shape + 1.0 };
                let below =
                    |clip: f64| normal::below(next.score(clip / scale / (1.0 + 1.0 / shape)));
                below(max) - below(min)
            }
            Standard::Beta { alpha, beta } if unconditioned => alpha / (alpha + beta),
            Standard::Triangular { mode } if unconditioned => (1.0 + mode) / 3.0,
            Standard::Uniform => normal::below(centre / libm::hypot(1.0, spread)),
            standard => integrate(from.max(-TAIL_SCORE), to.min(TAIL_SCORE), |score| {
                normal::density(score) * standard.value(centre + spread * score)
            }),
        };
        let at_clip = |clip: f64, share: f64| if share > 0.0 { clip * share } else { 0.0 };
        let clips = at_clip(min, normal::below(from)) + at_clip(max, normal::below(-to));
        self.weight * (clips + offset * share(0.0) + scale * inside).clamp(min, max)
    }
}

/// Three-point Gauss-Legendre quadrature, on panels no wider than one score.
fn integrate(from: f64, to: f64, function: impl Fn(f64) -> f64) -> f64 {
    if from >= to {
        return 0.0;
    }
    let panels = libm::ceil(to - from);
    let width = (to - from) / panels;
    let reach = 0.5 * width * libm::sqrt(0.6);
    let panel = |panel: usize| {
        let middle = from + (panel as f64 + 0.5) * width;
        8.0 * function(middle) + 5.0 * (function(middle - reach) + function(middle + reach))
    };
    (0..panels as usize).map(panel).sum::<f64>() * width / 18.0
}

impl Piece {
    pub fn recorded(values: Vec<f64>) -> Self {
        Self::Listed(Listed::equally_likely(values))
    }

    /// The largest value that is undercut no more often than `score` is.
    pub fn at(&self, score: f64) -> f64 {
        match self {
            Self::Drawn(drawn) => drawn.at(score),
            Self::Listed(_) => self.quantile(normal::below(score)),
        }
    }

    /// The largest value that is undercut with no more than this probability.
    pub fn quantile(&self, risk: f64) -> f64 {
        match self {
            Self::Drawn(drawn) => drawn.at(normal::score(risk)),
            Self::Listed(listed) => listed.quantile(risk),
        }
    }

    /// The probability of less than `net`.
    pub fn below(&self, net: f64) -> f64 {
        match self {
            Self::Drawn(drawn) => match drawn.ends() {
                (low, _) if net <= low => 0.0,
                (_, high) if net > high => 1.0,
                _ => normal::below(drawn.score(net)),
            },
            Self::Listed(listed) => listed.below(net),
        }
    }

    /// The worst and the best that it can bring.
    pub fn ends(&self) -> (f64, f64) {
        match self {
            Self::Drawn(drawn) => drawn.ends(),
            Self::Listed(listed) => listed.ends(),
        }
    }

    pub fn mean(&self) -> f64 {
        match self {
            Self::Drawn(drawn) => drawn.mean(),
            Self::Listed(listed) => listed.mean(),
        }
    }
}

/// Where the quantile stands among `count` sorted, equally likely values.
pub fn rank(risk: f64, count: usize) -> usize {
    (((risk + RISK_ROUNDING) * count as f64) as usize).min(count - 1)
}
