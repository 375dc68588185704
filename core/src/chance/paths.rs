//! Running totals by sampling, for correlated years or quantities that have no closed form.

use alloc::vec;
use alloc::vec::Vec;

use super::outlook::Outlook;
use super::piece::rank;
use super::totals::Quantile;
use crate::model::Covariance;
use crate::sample::{Curve, Marginal, Scores, Stream, Ziggurat};

/// For a plan that is made once.
pub const PLAN_PATHS: usize = 1 << 17;
/// For a forecast, which a microcontroller must be able to hold.
pub const FORECAST_PATHS: usize = 1 << 11;

/// Fixed, and no seed that a user would type, so that no plan is tested on its own sample.
const SEED: u64 = 0x5eed_0f7a_11ed_c0de;
/// Scores are kept between years as 16-bit multiples of this, to save memory.
const SCORE_UNIT: f64 = 1.0 / 4096.0;
const CHUNK: usize = 64;

/// The quantile of each of a pool's running totals, over `paths` futures.
pub fn sampled_quantiles(
    outlook: &Outlook,
    pool: &[usize],
    risk: f64,
    paths: usize,
) -> Vec<Quantile> {
    let ziggurat = Ziggurat::new();
    let mut totals = vec![0.0; paths];
    let walk = |&quantity| Walk {
        quantity,
        scores: Vec::new(),
        curve: None,
    };
    let mut walks: Vec<Walk> = pool.iter().map(walk).collect();
    let quantile = |year| {
        // The first year's scores also carry whatever is unseen of the years before.
        let mixing = |scores: &Scores| match year == outlook.first {
            true => scores.covariance.mixing(),
            false => scores.fresh.mixing(),
        };
        let mixing = outlook.correlated.years.get(year).map(mixing);
        for walk in &mut walks {
            walk.add_year(outlook, &ziggurat, year, mixing.as_ref(), &mut totals);
        }
        let (net, lower) = select(&totals, rank(risk, paths));
        let risk = lower as f64 / paths as f64;
        Quantile { net, risk }
    };
    outlook.years().map(quantile).collect()
}

/// One quantity's way through the years.
struct Walk {
    quantity: usize,
    /// How far last year's strayed from its mean, by path; empty until an autocorrelated quantity's first draw.
    scores: Vec<i16>,
    curve: Option<Curve>,
}

impl Walk {
    fn add_year(
        &mut self,
        outlook: &Outlook,
        ziggurat: &Ziggurat,
        year: usize,
        mixing: Option<&Covariance>,
        totals: &mut [f64],
    ) {
        let (model, quantity) = (outlook.model, self.quantity);
        let place = outlook.correlated.place(quantity);
        if year < model.quantity(quantity).known.len() && place.is_none() {
            return;
        }
        let weight = outlook.weight(quantity, year);
        if let Some((record, blocks)) = outlook.record(quantity).zip(outlook.blocks.as_ref()) {
            let row = blocks.row(SEED, year);
            for (path, total) in totals.iter_mut().enumerate() {
                *total += weight * record.volume(row(path as u64), year);
            }
            return;
        }
        let marginal = outlook
            .marginal(quantity, year)
            .filter(|_| outlook.is_open(quantity, year));
        let standard = marginal.as_ref().and_then(Marginal::tabled);
        if standard.is_some() && self.curve.as_ref().map(|curve| curve.standard) != standard {
            self.curve = standard.map(Curve::new);
        }
        let stream = |quantity| Stream::new(SEED, model.quantity_name(quantity), year);
        let autocorrelation = outlook.autocorrelation(quantity);
        let moments = outlook.score_moments(quantity, year);
        // A score is `mean` and a straying: `centre`, a mix of fresh scores, and some of the last.
        let (mean, centre, mix, carried) = match place.zip(mixing) {
            Some((place, mixing)) => {
                let sources = outlook.correlated.quantities[..=place].iter().enumerate();
                let mix = sources.map(|(other, &source)| (mixing[[place, other]], stream(source)));
                let carried = outlook.correlated.years[year].carried[place];
                let mix = mix.filter(|mix| mix.0 != 0.0).collect();
                (moments.0, 0.0, mix, carried)
            }
            None => {
                let (centre, spread) = match self.scores.is_empty() {
                    true => moments,
                    false => (0.0, libm::sqrt(1.0 - autocorrelation * autocorrelation)),
                };
                let mix = vec![(spread, stream(quantity))];
                (0.0, centre, mix, autocorrelation)
            }
        };
        if autocorrelation != 0.0 {
            self.scores.resize(totals.len(), 0);
        }
        for (chunk, totals) in totals.chunks_mut(CHUNK).enumerate() {
            let mut draws = [0.0; CHUNK];
            for (draw, path) in draws.iter_mut().zip(chunk * CHUNK..) {
                let part = |(share, stream): &(f64, Stream)| {
                    share * ziggurat.score(stream.bits(path as u64))
                };
                *draw = centre + mix.iter().map(part).sum::<f64>();
                if let Some(last) = self.scores.get_mut(path) {
                    *draw += carried * SCORE_UNIT * f64::from(*last);
                    *last = (*draw / SCORE_UNIT + 0.5f64.copysign(*draw)) as i16;
                }
                *draw += mean;
            }
            if let Some(marginal) = &marginal {
                marginal.volumes(self.curve.as_ref(), &mut draws);
                for (total, volume) in totals.iter_mut().zip(draws) {
                    *total += weight * volume;
                }
            }
        }
    }
}

/// The value of this rank, and how many are lower. It counts, where the library's selection would
/// reorder the paths or need a copy of them.
fn select(values: &[f64], rank: usize) -> (f64, usize) {
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    for &pivot in values {
        if pivot <= low || pivot >= high {
            continue;
        }
        let lower = values.iter().filter(|&&value| value < pivot).count();
        if lower > rank {
            high = pivot;
        } else {
            low = pivot;
        }
    }
    (low, values.iter().filter(|&&value| value < low).count())
}
