//! Running totals by sampling, for autocorrelated years that have no closed form.

use alloc::vec;
use alloc::vec::Vec;

use super::outlook::Outlook;
use super::piece::{Piece, rank};
use super::totals::Quantile;
use crate::sample::{Curve, Standard, Stream, Ziggurat, record_row};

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
    let mut walks: Vec<Walk> = pool.iter().map(|&quantity| Walk::new(quantity)).collect();
    let quantile = |year| {
        for walk in &mut walks {
            walk.add_year(outlook, &ziggurat, year, &mut totals);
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
    /// Last year's, by path; empty until an autocorrelated quantity's first draw.
    scores: Vec<i16>,
    curve: Option<Curve>,
}

impl Walk {
    fn new(quantity: usize) -> Self {
        Self {
            quantity,
            scores: Vec::new(),
            curve: None,
        }
    }

    fn add_year(
        &mut self,
        outlook: &Outlook,
        ziggurat: &Ziggurat,
        year: usize,
        totals: &mut [f64],
    ) {
        let (model, quantity) = (outlook.model, self.quantity);
        if year < model.quantity(quantity).known.len() {
            return;
        }
        let weight = outlook.weight(quantity, year);
        if let Some(record) = outlook.record(quantity) {
            let row = record_row(record, SEED, year);
            for (path, total) in totals.iter_mut().enumerate() {
                *total += weight * record.values[row(path as u64)];
            }
            return;
        }
        let clipped = match outlook.piece(quantity, year) {
            Some(Piece::Drawn(drawn)) => Some(drawn.clipped),
            _ => None,
        };
        let standard = clipped.map_or(Standard::Normal, |clipped| clipped.standard);
        let tabled = self.curve.as_ref().map(|curve| curve.standard);
        if standard != Standard::Normal && tabled != Some(standard) {
            self.curve = Some(Curve::new(standard));
        }
        let carried = outlook.autocorrelation(quantity);
        let (centre, spread) = match self.scores.is_empty() {
            true => outlook.score_moments(quantity, year),
            false => (0.0, libm::sqrt(1.0 - carried * carried)),
        };
        if carried != 0.0 {
            self.scores.resize(totals.len(), 0);
        }
        let stream = Stream::new(SEED, model.quantity_name(quantity), year);
        for (chunk, totals) in totals.chunks_mut(CHUNK).enumerate() {
            let mut draws = [0.0; CHUNK];
            for (draw, path) in draws.iter_mut().zip(chunk * CHUNK..) {
                *draw = centre + spread * ziggurat.score(stream.bits(path as u64));
                if let Some(last) = self.scores.get_mut(path) {
                    *draw += carried * SCORE_UNIT * f64::from(*last);
                    *last = (*draw / SCORE_UNIT + 0.5f64.copysign(*draw)) as i16;
                }
            }
            if let Some(clipped) = clipped {
                clipped.volumes(self.curve.as_ref(), &mut draws);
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
