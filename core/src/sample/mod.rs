//! Drawing futures. Future `i` depends on the seed and `i` alone.
//!
//! Every distribution is a rising function of a normal score, so one generator serves them all,
//! and autocorrelation is a first-order process on the scores.

mod clipped;
mod curve;
pub mod normal;
pub(crate) mod root;
mod standard;
mod stream;

use alloc::string::String;
use alloc::vec::Vec;

pub use clipped::Clipped;
pub(crate) use clipped::FARTHEST_SCORE;
pub(crate) use curve::Curve;
pub(crate) use standard::Standard;
pub(crate) use stream::{Stream, Ziggurat};

use crate::model::{Distribution, Futures, Model, Quantity, Record, Variation};

/// How a model's futures come about, which decides what a count of them can prove.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// Nothing is uncertain: every future is the same.
    Certain,
    /// Independent draws from distributions.
    Independent,
    /// A record's `years` overlapping runs, taken in order and then again. With `mixed`, other
    /// quantities are drawn from distributions; without, there are only `years` futures.
    Runs { years: usize, mixed: bool },
    /// Independent draws, of blocks from a record of this many years.
    Bootstrap { years: usize },
}

pub fn sampling(model: &Model) -> Sampling {
    let (mut record, mut drawn) = (None, false);
    for quantity in (0..model.quantity_count()).map(|index| model.quantity(index)) {
        let mut open_years = quantity.known.len()..model.years;
        match &quantity.variation {
            Variation::Record(found) if !open_years.is_empty() => record = Some(found),
            Variation::Distribution(distribution) => {
                drawn |= open_years.any(|year| Clipped::new(distribution, year).is_some());
            }
            _ => {}
        }
    }
    match record.map(|record| (record.values.len(), record.block)) {
        Some((years, Some(_))) => Sampling::Bootstrap { years },
        Some((years, None)) => Sampling::Runs {
            years,
            mixed: drawn,
        },
        None if drawn => Sampling::Independent,
        None => Sampling::Certain,
    }
}

/// How much a model's record has to say about its futures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evidence {
    pub record_years: usize,
    /// The plan's years that are read from the record.
    pub open_years: usize,
    /// How many different futures the record can give.
    pub distinct_futures: f64,
    /// Whether each future is one unbroken run of the record.
    pub unbroken: bool,
}

/// None where no year is read from a record.
pub fn evidence(model: &Model) -> Option<Evidence> {
    let quantities = (0..model.quantity_count()).map(|index| model.quantity(index));
    let records = quantities.filter_map(|quantity| match &quantity.variation {
        Variation::Record(record) => Some((record, quantity.known.len())),
        _ => None,
    });
    let (record, known) = records.min_by_key(|&(_, known)| known)?;
    let block = record.block.unwrap_or(model.years).max(1);
    let blocks = model.years.div_ceil(block).saturating_sub(known / block);
    (known < model.years).then(|| Evidence {
        record_years: record.values.len(),
        open_years: model.years - known,
        distinct_futures: libm::pow(record.values.len() as f64, blocks as f64),
        unbroken: blocks == 1,
    })
}

pub struct Sampler {
    years: usize,
    quantities: Vec<usize>,
    origins: Vec<Origin>,
    ziggurat: Ziggurat,
}

enum Origin {
    Drawn(Drawn),
    Recorded { record: Record, known: Vec<f64> },
}

struct Drawn {
    name: String,
    autocorrelation: f64,
    years: Vec<Year>,
    curves: Vec<Curve>,
}

enum Year {
    /// With the score that a known volume hands on to the next year.
    Certain { volume: f64, score: Option<f64> },
    Open {
        clipped: Clipped,
        curve: Option<usize>,
    },
}

impl Sampler {
    pub fn new(model: &Model) -> Self {
        let quantities = model.uncertain_quantities();
        let origin = |&index: &usize| {
            let quantity = model.quantity(index);
            match &quantity.variation {
                Variation::Fixed(_) => None,
                Variation::Record(record) => Some(Origin::Recorded {
                    record: record.clone(),
                    known: quantity.known.clone(),
                }),
                Variation::Distribution(distribution) => Some(Origin::Drawn(Drawn::new(
                    model.quantity_name(index),
                    quantity,
                    distribution,
                    model.years,
                ))),
            }
        };
        Self {
            years: model.years,
            origins: quantities.iter().filter_map(origin).collect(),
            quantities,
            ziggurat: Ziggurat::new(),
        }
    }

    /// Fills `out` with futures `first..first + count` of the model's uncertain quantities.
    pub fn draw(&self, seed: u64, first: u64, count: usize, out: &mut Futures) {
        out.quantities.clone_from(&self.quantities);
        out.count = count;
        out.values
            .resize(self.origins.len() * self.years * count, 0.0);
        if out.values.is_empty() {
            return;
        }
        let blocks = out.values.chunks_exact_mut(self.years * count);
        for (origin, values) in self.origins.iter().zip(blocks) {
            match origin {
                Origin::Drawn(drawn) => drawn.draw(&self.ziggurat, seed, first, count, values),
                Origin::Recorded { record, known } => {
                    for (year, column) in values.chunks_exact_mut(count).enumerate() {
                        match known.get(year) {
                            Some(&volume) => column.fill(volume),
                            None => read_record(record, seed, first, year, column),
                        }
                    }
                }
            }
        }
    }
}

/// The record's row that each future is on in `year`. No name enters, so all records share it.
pub(crate) fn record_row(record: &Record, seed: u64, year: usize) -> impl Fn(u64) -> usize {
    let length = record.values.len();
    let block = record.block.map(|block| block.max(1));
    let starts = block.map(|block| Stream::new(seed, "", year / block));
    let offset = block.map_or(year, |block| year % block) % length;
    move |future| {
        let start = match starts {
            Some(starts) => starts.pick(future, length),
            None => (future % length as u64) as usize,
        };
        let row = start + offset;
        if row < length { row } else { row - length }
    }
}

fn read_record(record: &Record, seed: u64, first: u64, year: usize, column: &mut [f64]) {
    let row = record_row(record, seed, year);
    for (member, volume) in column.iter_mut().enumerate() {
        *volume = record.values[row(first.wrapping_add(member as u64))];
    }
}

impl Drawn {
    fn new(name: &str, quantity: &Quantity, distribution: &Distribution, years: usize) -> Self {
        let mut curves: Vec<Curve> = Vec::new();
        let mut curve_of = |standard| {
            let found = curves.iter().position(|curve| curve.standard == standard);
            found.unwrap_or_else(|| {
                curves.push(Curve::new(standard));
                curves.len() - 1
            })
        };
        let years = (0..years)
            .map(|year| match Clipped::new(distribution, year) {
                Some(clipped) if year >= quantity.known.len() => Year::Open {
                    clipped,
                    curve: (clipped.standard != Standard::Normal)
                        .then(|| curve_of(clipped.standard)),
                },
                clipped => {
                    let volume = quantity.average(year);
                    let score = clipped.map(|clipped| clipped.observed_score(volume));
                    Year::Certain { volume, score }
                }
            })
            .collect();
        Self {
            name: name.into(),
            autocorrelation: distribution.autocorrelation,
            years,
            curves,
        }
    }

    fn draw(&self, ziggurat: &Ziggurat, seed: u64, first: u64, count: usize, values: &mut [f64]) {
        let carried = self.autocorrelation;
        let fresh = libm::sqrt(1.0 - carried * carried);
        let mut last: Option<&[f64]> = None;
        for (year, scores) in values.chunks_exact_mut(count).enumerate() {
            match self.years[year] {
                Year::Certain { .. } if carried == 0.0 => continue,
                Year::Certain {
                    score: Some(score), ..
                } => scores.fill(score),
                _ => {
                    ziggurat.fill(Stream::new(seed, &self.name, year), first, scores);
                    for (score, last) in scores.iter_mut().zip(last.unwrap_or_default()) {
                        *score = carried * last + fresh * *score;
                    }
                }
            }
            last = (carried != 0.0).then_some(scores);
        }
        for (year, column) in self.years.iter().zip(values.chunks_exact_mut(count)) {
            match year {
                Year::Certain { volume, .. } => column.fill(*volume),
                Year::Open { clipped, curve } => {
                    clipped.volumes(curve.map(|curve| &self.curves[curve]), column);
                }
            }
        }
    }
}
