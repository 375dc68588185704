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
    Normal { mean: Series, sd: Series },
    Lognormal { mean: Series, sd: Series },
    Gamma { mean: Series, sd: Series },
    Beta { mean: Series, sd: Series },
    Triangular { mode: Series },
    Uniform,
}

/// All the records of a model cover the same years, and are sampled the same way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub first_year: i32,
    /// One scaled volume a year.
    pub values: Vec<f64>,
    /// The length of a bootstrap block. Without one, each start year is a future.
    pub block: Option<usize>,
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

    /// The known volume, else the `mean` parameter held within the clips, or the record's average.
    pub fn average(&self, year: usize) -> f64 {
        if let Some(&volume) = self.known.get(year) {
            return volume;
        }
        match &self.variation {
            Variation::Fixed(series) => series.at(year),
            Variation::Record(record) => {
                record.values.iter().sum::<f64>() / record.values.len() as f64
            }
            Variation::Distribution(distribution) => {
                let (min, max) = (distribution.min.at(year), distribution.max.at(year));
                match &distribution.shape {
                    Shape::Normal { mean, .. }
                    | Shape::Lognormal { mean, .. }
                    | Shape::Gamma { mean, .. }
                    | Shape::Beta { mean, .. } => mean.at(year).max(min).min(max),
                    Shape::Triangular { mode } => (min + mode.at(year) + max) / 3.0,
                    Shape::Uniform => (min + max) / 2.0,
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
            Variation::Record(record) => record
                .values
                .iter()
                .fold((f64::INFINITY, 0.0), |(low, high), &value| {
                    (low.min(value), value.max(high))
                }),
            Variation::Distribution(distribution) => match &distribution.shape {
                Shape::Normal { sd, .. }
                | Shape::Lognormal { sd, .. }
                | Shape::Gamma { sd, .. }
                | Shape::Beta { sd, .. }
                    if sd.at(year) == 0.0 =>
                {
                    certain
                }
                _ => (distribution.min.at(year), distribution.max.at(year)),
            },
        }
    }
}
