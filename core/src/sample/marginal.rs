//! One year of a distribution, as a function of its normal score.

use alloc::vec::Vec;

use super::{Clipped, Curve, FARTHEST_SCORE, Standard, normal};
use crate::model::{Distribution, Shape};

#[derive(Clone, Debug, PartialEq)]
pub enum Marginal {
    Smooth(Clipped),
    Discrete(Discrete),
}

/// At least two volumes, rising, and already within their clips.
#[derive(Clone, Debug, PartialEq)]
pub struct Discrete {
    pub values: Vec<f64>,
    pub probabilities: Vec<f64>,
    /// The scores at which each value gives way to the next.
    pub edges: Vec<f64>,
}

impl Marginal {
    /// None where the year is certain.
    pub fn new(distribution: &Distribution, year: usize) -> Option<Self> {
        let Shape::Discrete {
            values,
            probabilities,
        } = &distribution.shape
        else {
            return Clipped::new(distribution, year).map(Self::Smooth);
        };
        let mut discrete = Discrete {
            values: Vec::new(),
            probabilities: Vec::new(),
            edges: Vec::new(),
        };
        let mut below = 0.0;
        for (&value, &probability) in values.iter().zip(probabilities) {
            let value = distribution.clip(value, year);
            match discrete.probabilities.last_mut() {
                Some(same) if discrete.values.last() == Some(&value) => *same += probability,
                last => {
                    discrete.edges.extend(last.map(|_| normal::score(below)));
                    discrete.values.push(value);
                    discrete.probabilities.push(probability);
                }
            }
            below += probability;
        }
        (discrete.values.len() > 1).then_some(Self::Discrete(discrete))
    }

    pub fn volume(&self, score: f64) -> f64 {
        match self {
            Self::Smooth(clipped) => clipped.volume(score),
            Self::Discrete(Discrete { values, edges, .. }) => {
                values[edges.partition_point(|&edge| edge <= score)]
            }
        }
    }

    /// The shape to table, where each of many draws would otherwise be slow.
    pub(crate) fn tabled(&self) -> Option<Standard> {
        match self {
            Self::Smooth(clipped) if clipped.standard != Standard::Normal => Some(clipped.standard),
            _ => None,
        }
    }

    /// Turns scores into volumes. `curve` is that of [`Self::tabled`].
    pub(crate) fn volumes(&self, curve: Option<&Curve>, scores: &mut [f64]) {
        match self {
            Self::Smooth(clipped) => clipped.volumes(curve, scores),
            Self::Discrete(_) => scores
                .iter_mut()
                .for_each(|score| *score = self.volume(*score)),
        }
    }

    /// What a volume says of its year's score.
    pub fn observed_score(&self, volume: f64) -> f64 {
        match self {
            Self::Smooth(clipped) => clipped.observed_score(volume),
            Self::Discrete(discrete) => discrete.observed_score(volume),
        }
    }
}

impl Discrete {
    /// A value stands for the mean of the scores that draw it. Between values, a straight line.
    fn observed_score(&self, volume: f64) -> f64 {
        let density = |edge: usize| self.edges.get(edge).copied().map_or(0.0, normal::density);
        let mean = |place: usize| {
            let mean =
                (density(place.wrapping_sub(1)) - density(place)) / self.probabilities[place];
            mean.clamp(-FARTHEST_SCORE, FARTHEST_SCORE)
        };
        let next = self.values.partition_point(|&value| value < volume);
        let next = next.clamp(1, self.values.len() - 1);
        let (from, to) = (self.values[next - 1], self.values[next]);
        let along = ((volume - from) / (to - from)).clamp(0.0, 1.0);
        mean(next - 1) + along * (mean(next) - mean(next - 1))
    }

    /// The values' chances where the score is normal about `centre`.
    pub fn probabilities_given(&self, centre: f64, spread: f64) -> Vec<f64> {
        if (centre, spread) == (0.0, 1.0) {
            return self.probabilities.clone();
        }
        let scores = self.edges.iter().map(|edge| (edge - centre) / spread);
        let mut below = 0.0;
        (scores.map(normal::below).chain([1.0]))
            .map(|top| top - core::mem::replace(&mut below, top))
            .collect()
    }
}
