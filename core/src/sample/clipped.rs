//! One year of a distribution, with its clips.

use libm::{log1p, sqrt};

use super::{Curve, Standard, normal};
use crate::model::{Distribution, Shape};

/// An observed volume counts as at most this many standard scores from the median, so that one
/// far outside its distribution does not drag the next years after it.
pub const FARTHEST_SCORE: f64 = 4.0;

/// `offset + scale * standard`, held within `min` and `max`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clipped {
    pub standard: Standard,
    pub offset: f64,
    pub scale: f64,
    pub min: f64,
    pub max: f64,
}

impl Clipped {
    /// None where the year is certain, or the shape is discrete: see [`super::Marginal`].
    pub fn new(distribution: &Distribution, year: usize) -> Option<Self> {
        let (min, max) = (distribution.min.at(year), distribution.max.at(year));
        let span = max - min;
        let (standard, offset, scale) = match &distribution.shape {
            Shape::Normal { mean, sd } => (Standard::Normal, mean.at(year), sd.at(year)),
            Shape::Lognormal { mean, sd } => {
                let variance = relative_variance(mean.at(year), sd.at(year))?;
                let sigma = sqrt(log1p(variance));
                let median = mean.at(year) / sqrt(1.0 + variance);
                (Standard::Lognormal { sigma }, 0.0, median)
            }
            Shape::Gamma { mean, sd } => {
                let shape = 1.0 / relative_variance(mean.at(year), sd.at(year))?;
                (Standard::Gamma { shape }, 0.0, mean.at(year))
            }
            Shape::Beta { mean, sd } => {
                let share = (mean.at(year) - min) / span;
                let variance = relative_variance(span, sd.at(year))?;
                let weight = (share * (1.0 - share) / variance - 1.0).max(1e-9);
                let (alpha, beta) = (share * weight, (1.0 - share) * weight);
                let proper = alpha > 0.0 && beta > 0.0;
                (proper.then_some(Standard::Beta { alpha, beta })?, min, span)
            }
            Shape::Triangular { mode } => {
                let mode = (mode.at(year) - min) / span;
                (Standard::Triangular { mode }, min, span)
            }
            Shape::Uniform => (Standard::Uniform, min, span),
            Shape::Discrete { .. } => return None,
        };
        (span > 0.0 && scale > 0.0).then_some(Self {
            standard,
            offset,
            scale,
            min,
            max,
        })
    }

    #[inline]
    fn place(&self, standard: f64) -> f64 {
        // Comparisons compile to one instruction, where `max` and `min` must also look for NaN.
        let volume = self.offset + self.scale * standard;
        let volume = if volume > self.min { volume } else { self.min };
        if volume < self.max { volume } else { self.max }
    }

    pub fn volume(&self, score: f64) -> f64 {
        self.place(self.standard.value(score))
    }

    /// Turns scores into volumes. `curve` is this shape's, or None to work each one out.
    pub fn volumes(&self, curve: Option<&Curve>, scores: &mut [f64]) {
        let scores = scores.iter_mut();
        match (curve, self.standard) {
            (_, Standard::Normal) => scores.for_each(|score| *score = self.place(*score)),
            (Some(curve), _) => scores.for_each(|score| *score = self.place(curve.value(*score))),
            (None, _) => scores.for_each(|score| *score = self.volume(*score)),
        }
    }

    /// The score of a volume before clipping.
    pub fn score(&self, volume: f64) -> f64 {
        self.standard.score((volume - self.offset) / self.scale)
    }

    /// What a volume says of its year's score. One at a clip stands for every score beyond it,
    /// and takes their mean.
    pub fn observed_score(&self, volume: f64) -> f64 {
        let within = |score: f64| score.clamp(-FARTHEST_SCORE, FARTHEST_SCORE);
        let score = within(self.score(volume));
        within(if volume == self.min {
            -normal::density(score) / normal::below(score)
        } else if volume == self.max {
            normal::density(score) / normal::below(-score)
        } else {
            score
        })
    }
}

/// None where the spread is lost in rounding, or there is no mean to spread round.
fn relative_variance(mean: f64, sd: f64) -> Option<f64> {
    let variance = (sd / mean) * (sd / mean);
    (variance > 1e-28 && variance.is_finite()).then_some(variance)
}
