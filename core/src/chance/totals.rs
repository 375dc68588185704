//! The distribution of a pool's net supply: in one year, or summed over the years so far.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::lattice::{Lattice, Window};
use super::outlook::Outlook;
use super::piece::{Drawn, Piece};

/// A normal year that is clipped less often than this is summed in closed form.
const UNCLIPPED: f64 = 1e-10;
/// The same for autocorrelated years, where the other way is to sample, which errs by more.
const UNCLIPPED_RUN: f64 = 1e-4;

/// A sum of independent pieces.
pub enum Sum {
    Nothing,
    Exact(Piece),
    Convolved(Lattice),
}

/// A net supply, and the probability of less.
#[derive(Clone, Copy, Debug)]
pub struct Quantile {
    pub net: f64,
    pub risk: f64,
}

impl Sum {
    /// A pool's net supply in one year, good for risks up to `risk`.
    pub fn of_year(outlook: &Outlook, pool: &[usize], year: usize, risk: f64) -> Self {
        let steps = steps(outlook, pool, year..year + 1).unwrap_or_default();
        let pieces = pieces(&steps);
        Self::simple(pieces.clone()).unwrap_or_else(|| {
            let empty = Lattice::new(Window::new(pieces.clone(), risk));
            Self::Convolved(pieces.fold(empty, |sum, piece| sum.plus(piece)))
        })
    }

    fn simple<'a>(mut pieces: impl Iterator<Item = &'a Piece>) -> Option<Self> {
        match (pieces.next(), pieces.next()) {
            (None, _) => Some(Self::Nothing),
            (Some(piece), None) => Some(Self::Exact(piece.clone())),
            _ => None,
        }
    }

    pub fn below(&self, net: f64) -> f64 {
        match self {
            Self::Nothing => 0.0,
            Self::Exact(piece) => piece.below(net),
            Self::Convolved(lattice) => lattice.below(net),
        }
    }

    /// The largest net supply that is undercut with no more than this probability.
    pub fn quantile(&self, risk: f64) -> Quantile {
        let net = match self {
            Self::Nothing => 0.0,
            Self::Exact(piece) => piece.quantile(risk),
            Self::Convolved(lattice) => lattice.quantile(risk),
        };
        let risk = self.below(net).min(risk);
        Quantile { net, risk }
    }
}

/// The quantile of each running total. None if autocorrelation leaves no way but to sample.
pub fn running_quantiles(outlook: &Outlook, pool: &[usize], risk: f64) -> Option<Vec<Quantile>> {
    let steps = steps(outlook, pool, outlook.years())?;
    let mut quantiles = Vec::with_capacity(steps.len());
    // A lattice wide enough for the last total is coarse for the first, so the horizon doubles.
    while quantiles.len() < steps.len() {
        let done = quantiles.len();
        let end = (2 * done).clamp(1, steps.len());
        let windows = (done..end).map(|year| Window::new(pieces(&steps[..=year]), risk));
        let mut settled = Lattice::new(windows.fold(Window::default(), Window::or));
        for (year, step) in steps[..end].iter().enumerate() {
            for piece in &step.settled {
                settled = settled.plus(piece);
            }
            if year >= done {
                let sum = Sum::simple(pieces(&steps[..=year])).unwrap_or_else(|| {
                    let growing = step.growing.iter();
                    Sum::Convolved(growing.fold(settled.clone(), |sum, piece| sum.plus(piece)))
                });
                quantiles.push(sum.quantile(risk));
            }
        }
    }
    Some(quantiles)
}

/// What one more year adds to a running total.
#[derive(Default)]
struct Step {
    /// Independent of every later year.
    settled: Vec<Piece>,
    /// Sums of dependent years so far, which the next step's replace.
    growing: Vec<Piece>,
}

/// The independent pieces of the last step's total.
fn pieces(steps: &[Step]) -> impl Iterator<Item = &Piece> + Clone {
    let growing = steps.last().into_iter().flat_map(|step| &step.growing);
    steps.iter().flat_map(|step| &step.settled).chain(growing)
}

fn steps(outlook: &Outlook, pool: &[usize], years: Range<usize>) -> Option<Vec<Step>> {
    let mut normal = NormalSum::default();
    // By quantity: the covariance of its normal sum with its latest score.
    let mut covariances = vec![0.0; pool.len()];
    // By row of the record at which the run, or the block, starts.
    let mut runs: Vec<f64> = Vec::new();
    let block = pool
        .iter()
        .find_map(|&quantity| outlook.record(quantity)?.block);
    let mut steps = Vec::with_capacity(years.len());
    for year in years.clone() {
        let mut step = Step::default();
        for (&quantity, covariance) in pool.iter().zip(&mut covariances) {
            let carried = outlook.autocorrelation(quantity);
            *covariance *= carried;
            if !outlook.is_open(quantity, year) {
                continue;
            }
            if let Some(record) = outlook.record(quantity) {
                let weight = outlook.weight(quantity, year);
                runs.resize(record.values.len(), 0.0);
                let rows = record.values.iter().cycle().skip(year % runs.len());
                for (total, value) in runs.iter_mut().zip(rows) {
                    *total += weight * value;
                }
            } else if let Some(Piece::Drawn(drawn)) = outlook.piece(quantity, year) {
                let dependent = carried != 0.0 && years.len() > 1;
                match drawn.is_normal_within(if dependent { UNCLIPPED_RUN } else { UNCLIPPED }) {
                    true => normal.add(drawn, covariance),
                    false if dependent => return None,
                    false => step.settled.push(Piece::Drawn(drawn)),
                }
            }
        }
        if !runs.is_empty() {
            if block.is_some_and(|block| (year + 1) % block.max(1) == 0) {
                step.settled
                    .push(Piece::recorded(core::mem::take(&mut runs)));
            } else {
                step.growing.push(Piece::recorded(runs.clone()));
            }
        }
        step.growing.extend(normal.piece());
        steps.push(step);
    }
    Some(steps)
}

/// A sum of normal years, autocorrelated or not, whose clips do not matter.
#[derive(Default)]
struct NormalSum {
    mean: f64,
    variance: f64,
}

impl NormalSum {
    fn add(&mut self, drawn: Drawn, covariance: &mut f64) {
        let slope = drawn.weight * drawn.clipped.scale;
        let own = slope * drawn.spread * drawn.spread;
        self.mean += drawn.weight * drawn.clipped.offset + slope * drawn.centre;
        self.variance += slope * (2.0 * *covariance + own);
        *covariance += own;
    }

    fn piece(&self) -> Option<Piece> {
        let sd = libm::sqrt(self.variance.max(0.0)).max(1e-15 * self.mean.abs());
        (sd > 0.0).then(|| Piece::Drawn(Drawn::normal(self.mean, sd)))
    }
}
