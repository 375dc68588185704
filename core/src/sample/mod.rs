//! Drawing futures. Future `i` depends on the seed and `i` alone.
//!
//! Every distribution is a rising function of a normal score, so one generator serves them all,
//! and autocorrelation is a first-order process on the scores.

mod blocks;
mod clipped;
mod correlated;
mod curve;
mod incomplete;
mod marginal;
pub mod normal;
pub(crate) mod root;
mod standard;
mod stream;

use alloc::string::String;
use alloc::vec::Vec;

pub use blocks::{Blocks, Evidence, evidence};
pub use clipped::Clipped;
pub(crate) use clipped::FARTHEST_SCORE;
pub use correlated::{Correlated, Scores};
pub(crate) use curve::Curve;
pub use marginal::{Discrete, Marginal};
pub(crate) use standard::Standard;
pub(crate) use stream::{Stream, Ziggurat};

use crate::model::{Covariance, Distribution, Futures, Model, Record, Variation};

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
                drawn |= open_years.any(|year| Marginal::new(distribution, year).is_some());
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

pub struct Sampler {
    years: usize,
    quantities: Vec<usize>,
    origins: Vec<Origin>,
    blocks: Option<Blocks>,
    correlated: Correlated,
    /// By year: how the correlated quantities' fresh scores mix.
    mixing: Vec<Covariance>,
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
        marginal: Marginal,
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
                Variation::Distribution(distribution) => {
                    Some(Origin::Drawn(Drawn::new(model, index, distribution)))
                }
            }
        };
        let correlated = Correlated::new(model, 0, false);
        let mixing = |year: &Scores| year.fresh.mixing();
        Self {
            years: model.years,
            origins: quantities.iter().filter_map(origin).collect(),
            quantities,
            blocks: Blocks::of(model),
            mixing: correlated.years.iter().map(mixing).collect(),
            correlated,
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
        let mut columns: Vec<_> = out.values.chunks_exact_mut(self.years * count).collect();
        let mut together = Vec::new();
        for ((origin, &quantity), values) in
            self.origins.iter().zip(&self.quantities).zip(&mut columns)
        {
            match origin {
                Origin::Drawn(drawn) if self.correlated.place(quantity).is_some() => {
                    for (year, scores) in values.chunks_exact_mut(count).enumerate() {
                        self.ziggurat
                            .fill(Stream::new(seed, &drawn.name, year), first, scores);
                    }
                    together.push(&mut **values);
                }
                Origin::Drawn(drawn) => drawn.scores(&self.ziggurat, seed, first, count, values),
                Origin::Recorded { record, known } => {
                    for (year, column) in values.chunks_exact_mut(count).enumerate() {
                        match (known.get(year), &self.blocks) {
                            (Some(&volume), _) => column.fill(volume),
                            (None, Some(blocks)) => {
                                let row = blocks.row(seed, year);
                                for (member, volume) in (0..).zip(column) {
                                    *volume = record.volume(row(first.wrapping_add(member)), year);
                                }
                            }
                            (None, None) => {}
                        }
                    }
                }
            }
        }
        self.correlate(&mut together, count);
        for (origin, values) in self.origins.iter().zip(columns) {
            if let Origin::Drawn(drawn) = origin {
                drawn.volumes(count, values);
            }
        }
    }

    /// Turns independent scores, by correlated quantity, into those quantities' own.
    fn correlate(&self, scores: &mut [&mut [f64]], count: usize) {
        let years = &self.correlated.years;
        for (year, (now, mixing)) in years.iter().zip(&self.mixing).enumerate() {
            // From the last, since each mixes in the independent scores of those before it.
            for place in (0..scores.len()).rev() {
                let (others, own) = scores.split_at_mut(place);
                let (past, own) = own[0][..(year + 1) * count].split_at_mut(year * count);
                let share = mixing[[place, place]];
                own.iter_mut()
                    .for_each(|score| *score = now.mean[place] + share * *score);
                let mut add = |share: f64, from: &[f64], mean: f64| {
                    (own.iter_mut().zip(from))
                        .for_each(|(own, from)| *own += share * (from - mean));
                };
                for (other, from) in others.iter().enumerate() {
                    add(mixing[[place, other]], &from[year * count..], 0.0);
                }
                if let Some(last) = year.checked_sub(1) {
                    let mean = years[last].mean[place];
                    add(now.carried[place], &past[last * count..], mean);
                }
            }
        }
    }
}

impl Drawn {
    fn new(model: &Model, index: usize, distribution: &Distribution) -> Self {
        let quantity = model.quantity(index);
        let mut curves: Vec<Curve> = Vec::new();
        let mut curve_of = |standard| {
            let found = curves.iter().position(|curve| curve.standard == standard);
            found.unwrap_or_else(|| {
                curves.push(Curve::new(standard));
                curves.len() - 1
            })
        };
        let years = (0..model.years)
            .map(|year| match Marginal::new(distribution, year) {
                Some(marginal) if year >= quantity.known.len() => Year::Open {
                    curve: marginal.tabled().map(&mut curve_of),
                    marginal,
                },
                marginal => {
                    let volume = quantity.average(year);
                    let score = marginal.map(|marginal| marginal.observed_score(volume));
                    Year::Certain { volume, score }
                }
            })
            .collect();
        Self {
            name: model.quantity_name(index).into(),
            autocorrelation: distribution.autocorrelation,
            years,
            curves,
        }
    }

    /// The scores of a quantity that is correlated with no other.
    fn scores(&self, ziggurat: &Ziggurat, seed: u64, first: u64, count: usize, values: &mut [f64]) {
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
    }

    fn volumes(&self, count: usize, values: &mut [f64]) {
        for (year, column) in self.years.iter().zip(values.chunks_exact_mut(count)) {
            match year {
                Year::Certain { volume, .. } => column.fill(*volume),
                Year::Open { marginal, curve } => {
                    marginal.volumes(curve.map(|curve| &self.curves[curve]), column);
                }
            }
        }
    }
}
