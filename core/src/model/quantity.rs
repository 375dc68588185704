//! Volumes that may be uncertain: demand and allocations.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::Series;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quantity {
    /// The first years' volumes, already announced. They replace what `variation` gives.
    pub known: Vec<f64>,
    pub variation: Variation,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Variation {
    Fixed(Series),
    Distribution(Distribution),
    Record(Record),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Distribution {
    pub shape: Shape,
    /// Draws are clipped to `min` and `max`, which are also the ends of the bounded shapes.
    pub min: Series,
    pub max: Series,
    /// The lag-one correlation of the years' normal scores.
    pub autocorrelation: f64,
}

/// An `sd` of 0, or `min` equal to `max`, makes the year certain.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    Normal {
        mean: Series,
        sd: Series,
    },
    Lognormal {
        mean: Series,
        sd: Series,
    },
    Gamma {
        mean: Series,
        sd: Series,
    },
    Beta {
        mean: Series,
        sd: Series,
    },
    Triangular {
        mode: Series,
    },
    Uniform,
    /// The values rise, and their chances are above 0 and sum to 1.
    Discrete {
        values: Vec<f64>,
        probabilities: Vec<f64>,
    },
}

/// All the records of a model cover the same years, and are sampled the same way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub first_year: i32,
    /// One a year, with any constant scale already in it. See [`Self::volume`].
    pub values: Vec<f64>,
    /// By year of the plan, for a trend.
    pub scale: Series,
    /// The length of a bootstrap block. Without one, each start year is a future.
    pub block: Option<usize>,
}

impl Distribution {
    pub fn clip(&self, volume: f64, year: usize) -> f64 {
        volume.max(self.min.at(year)).min(self.max.at(year))
    }
}

impl Record {
    /// What a row of the record brings in a year of the plan.
    #[inline]
    pub fn volume(&self, row: usize, year: usize) -> f64 {
        self.values[row] * self.scale.at(year)
    }

    pub fn mean(&self, year: usize) -> f64 {
        self.values.iter().sum::<f64>() / self.values.len() as f64 * self.scale.at(year)
    }
}

impl Quantity {
    pub fn fixed(series: Series) -> Self {
        Self {
            known: Vec::new(),
            variation: Variation::Fixed(series),
        }
    }

    pub fn is_uncertain(&self) -> bool {
        !matches!(self.variation, Variation::Fixed(_))
    }

    pub fn distribution(&self) -> Option<&Distribution> {
        match &self.variation {
            Variation::Distribution(distribution) => Some(distribution),
            _ => None,
        }
    }

    pub fn record(&self) -> Option<&Record> {
        match &self.variation {
            Variation::Record(record) => Some(record),
            _ => None,
        }
    }

    pub fn autocorrelation(&self) -> f64 {
        self.distribution()
            .map_or(0.0, |drawn| drawn.autocorrelation)
    }

    /// The known volume, else the `mean` parameter held within the clips, or the record's average.
    pub fn average(&self, year: usize) -> f64 {
        if let Some(&volume) = self.known.get(year) {
            return volume;
        }
        match &self.variation {
            Variation::Fixed(series) => series.at(year),
            Variation::Record(record) => record.mean(year),
            Variation::Distribution(distribution) => {
                let (min, max) = (distribution.min.at(year), distribution.max.at(year));
                match &distribution.shape {
                    Shape::Normal { mean, .. }
                    | Shape::Lognormal { mean, .. }
                    | Shape::Gamma { mean, .. }
                    | Shape::Beta { mean, .. } => distribution.clip(mean.at(year), year),
                    Shape::Triangular { mode } => (min + mode.at(year) + max) / 3.0,
                    Shape::Uniform => (min + max) / 2.0,
                    Shape::Discrete {
                        values,
                        probabilities,
                    } => {
                        let clipped = values.iter().map(|&value| distribution.clip(value, year));
                        let (low, high) = ends(clipped.clone());
                        let parts = clipped
                            .zip(probabilities)
                            .map(|(value, chance)| value * chance);
                        parts.sum::<f64>().max(low).min(high)
                    }
                }
            }
        }
    }

    /// The lowest and the highest volume that the year can bring.
    pub fn range(&self, year: usize) -> (f64, f64) {
        let certain = (self.average(year), self.average(year));
        if year < self.known.len() {
            return certain;
        }
        match &self.variation {
            Variation::Fixed(_) => certain,
            Variation::Record(record) => {
                ends((0..record.values.len()).map(|row| record.volume(row, year)))
            }
            Variation::Distribution(distribution) => match &distribution.shape {
                Shape::Normal { sd, .. }
                | Shape::Lognormal { sd, .. }
                | Shape::Gamma { sd, .. }
                | Shape::Beta { sd, .. }
                    if sd.at(year) == 0.0 =>
                {
                    certain
                }
                Shape::Discrete { values, .. } => {
                    ends(values.iter().map(|&value| distribution.clip(value, year)))
                }
                _ => (distribution.min.at(year), distribution.max.at(year)),
            },
        }
    }
}

fn ends(volumes: impl Iterator<Item = f64>) -> (f64, f64) {
    volumes.fold((f64::INFINITY, 0.0), |(low, high), volume| {
        (low.min(volume), volume.max(high))
    })
}
