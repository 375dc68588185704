//! The distribution of a pool's net supply: in one year, or summed over the years so far.

use alloc::vec;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::mem::take;
use core::ops::Range;

use super::lattice::{Lattice, Window};
use super::outlook::Outlook;
use super::piece::{Drawn, Piece};
use crate::model::Shape;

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
        let step = steps(outlook, pool, year..year + 1).and_then(|mut steps| steps.pop());
        let mut step = step.unwrap_or_default();
        Self::simple(step.settled.iter().chain(&step.growing)).unwrap_or_else(|| {
            let (mean, most_atoms) = (step.take_mean(), most_atoms(outlook, pool));
            step.settled.append(&mut step.growing);
            let sum = outlook.last_sum.of(step.settled, risk, most_atoms);
            Self::Convolved(sum.shifted(mean))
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

/// How many exact values a lattice keeps. Sums of a few discrete values stay lumpy for many years,
/// so a plan keeps more of those, where a forecast must fit a device.
fn most_atoms(outlook: &Outlook, pool: &[usize]) -> usize {
    let values = |&quantity: &usize| match &outlook.model.quantity(quantity).distribution()?.shape {
        Shape::Discrete { values, .. } if outlook.first == 0 => Some(values.len()),
        _ => None,
    };
    let most = pool.iter().filter_map(values).max();
    most.map_or(0, |values| 32_768 / values).clamp(128, 4096)
}

/// The quantile of each running total. None if correlation leaves no way but to sample.
pub fn running_quantiles(outlook: &Outlook, pool: &[usize], risk: f64) -> Option<Vec<Quantile>> {
    let mut steps = steps(outlook, pool, outlook.years())?;
    let most_atoms = most_atoms(outlook, pool);
    let Some(LastTotals(last)) = outlook.last_totals else {
        return Some(convolved(&steps, risk, most_atoms));
    };
    let means: Vec<f64> = steps.iter_mut().map(Step::take_mean).collect();
    let last = &mut last.borrow_mut()[pool[0]];
    if last.risk != risk || !last.steps.starts_with(&steps) {
        *last = Totals {
            quantiles: convolved(&steps, risk, most_atoms),
            steps,
            risk,
        };
    }
    let shifted = |(centred, mean): (&Quantile, f64)| Quantile {
        net: centred.net + mean,
        ..*centred
    };
    Some(last.quantiles.iter().zip(means).map(shifted).collect())
}

/// The running totals that were last made of each pool, by its first quantity. A later year's
/// forecast is often of the same pieces, and fewer of them.
pub struct LastTotals(RefCell<Vec<Totals>>);

impl LastTotals {
    pub fn new(quantities: usize) -> Self {
        Self(RefCell::new(vec![Totals::default(); quantities]))
    }
}

/// Less their means.
#[derive(Clone, Default)]
struct Totals {
    steps: Vec<Step>,
    risk: f64,
    quantiles: Vec<Quantile>,
}

fn convolved(steps: &[Step], risk: f64, most_atoms: usize) -> Vec<Quantile> {
    let mut quantiles = Vec::with_capacity(steps.len());
    // A lattice wide enough for the last total is coarse for the first, so the horizon doubles.
    while quantiles.len() < steps.len() {
        let done = quantiles.len();
        let end = (2 * done).clamp(1, steps.len());
        let windows = (done..end).map(|year| Window::new(pieces(&steps[..=year]), risk));
        let mut settled = Lattice::new(windows.fold(Window::default(), Window::or), most_atoms);
        let (mut pieces_made, mut terms) = (&[][..], Vec::new());
        for (year, step) in steps[..end].iter().enumerate() {
            if core::mem::replace(&mut pieces_made, &step.settled) != step.settled {
                terms.clear();
                terms.extend(step.settled.iter().map(|piece| settled.term(piece)));
            }
            for term in &terms {
                settled = settled.plus_term(term);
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
    quantiles
}

/// What one more year adds to a running total.
#[derive(Clone, Default, PartialEq)]
struct Step {
    /// Independent of every later year.
    settled: Vec<Piece>,
    /// Sums of dependent years so far, which the next step's replace.
    growing: Vec<Piece>,
}

impl Step {
    /// Years often differ only in their mean demand, and without it they are alike.
    fn take_mean(&mut self) -> f64 {
        match self.growing.last_mut() {
            Some(Piece::Drawn(normal)) => take(&mut normal.clipped.offset),
            _ => 0.0,
        }
    }
}

/// The independent pieces of the last step's total.
fn pieces(steps: &[Step]) -> impl Iterator<Item = &Piece> + Clone {
    let growing = steps.last().into_iter().flat_map(|step| &step.growing);
    steps.iter().flat_map(|step| &step.settled).chain(growing)
}

/// The correlated quantities of a pool whose sum over these years must be sampled: all of them,
/// unless all are normal.
pub fn sampled_together(outlook: &Outlook, pool: &[usize], years: Range<usize>) -> Vec<usize> {
    let mut tied: Vec<usize> = pool.to_vec();
    tied.retain(|&one| {
        outlook.moves_with(one, pool) && years.clone().any(|year| outlook.is_open(one, year))
    });
    let normal = |&quantity: &usize| {
        let mut pieces = years.clone().filter_map(|it| outlook.piece(quantity, it));
        pieces.all(|it| matches!(it, Piece::Drawn(drawn) if drawn.is_normal_within(UNCLIPPED_RUN)))
    };
    if tied.len() < 2 || tied.iter().all(normal) {
        tied.clear();
    }
    tied
}

fn steps(outlook: &Outlook, pool: &[usize], years: Range<usize>) -> Option<Vec<Step>> {
    let sampled = sampled_together(outlook, pool, years.clone());
    if !sampled.is_empty() && years.len() > 1 {
        return None;
    }
    let mut normal = NormalSum {
        mean: 0.0,
        variance: 0.0,
        covariances: vec![0.0; pool.len()],
    };
    // By start of the record's run, or block.
    let mut runs: Vec<f64> = Vec::new();
    let mut steps = Vec::with_capacity(years.len());
    for year in years.clone() {
        let mut step = Step::default();
        if !sampled.is_empty() {
            // First, since a lattice adds many values cheaply only while it holds few.
            step.settled
                .push(Piece::Listed(outlook.sums.of(outlook, &sampled, year)?));
        }
        for (&quantity, covariance) in pool.iter().zip(&mut normal.covariances) {
            *covariance *= outlook.autocorrelation(quantity);
        }
        for (place, &quantity) in pool.iter().enumerate() {
            if !outlook.is_open(quantity, year) || sampled.contains(&quantity) {
                continue;
            }
            if let Some(nets) = outlook.recorded(quantity, year, outlook.weight(quantity, year)) {
                runs.resize(nets.len(), 0.0);
                runs.iter_mut()
                    .zip(nets)
                    .for_each(|(total, net)| *total += net);
                continue;
            }
            let runs_on = outlook.autocorrelation(quantity) != 0.0 && years.len() > 1;
            let dependent = runs_on || outlook.moves_with(quantity, pool);
            let unclipped = if dependent { UNCLIPPED_RUN } else { UNCLIPPED };
            match outlook.piece(quantity, year)? {
                Piece::Drawn(drawn) if drawn.is_normal_within(unclipped) => {
                    let ties = pool.iter().map(|&other| match other == quantity {
                        true => drawn.spread * drawn.spread,
                        false => outlook.correlated.covariance(quantity, other, year),
                    });
                    normal.add(drawn, place, ties);
                }
                _ if runs_on => return None,
                piece => step.settled.push(piece),
            }
        }
        if !runs.is_empty() {
            match (outlook.blocks.as_ref()).is_some_and(|blocks| blocks.ends_in(year)) {
                true => step.settled.push(Piece::recorded(take(&mut runs))),
                false => step.growing.push(Piece::recorded(runs.clone())),
            }
        }
        step.growing.extend(normal.piece());
        steps.push(step);
    }
    Some(steps)
}

/// A sum of normal years, correlated or not, whose clips do not matter.
struct NormalSum {
    mean: f64,
    variance: f64,
    /// By place in the pool: the covariance of the sum with that quantity's latest score.
    covariances: Vec<f64>,
}

impl NormalSum {
    /// `ties` are the covariances of the score at `place` with each of the pool's in its year.
    fn add(&mut self, drawn: Drawn, place: usize, ties: impl Iterator<Item = f64>) {
        let slope = drawn.weight * drawn.clipped.scale;
        let own = slope * drawn.spread * drawn.spread;
        self.mean += drawn.weight * drawn.clipped.offset + slope * drawn.centre;
        self.variance += slope * (2.0 * self.covariances[place] + own);
        (self.covariances.iter_mut().zip(ties)).for_each(|(sum, tie)| *sum += slope * tie);
    }

    fn piece(&self) -> Option<Piece> {
        let sd = libm::sqrt(self.variance.max(0.0)).max(1e-15 * self.mean.abs());
        (sd > 0.0).then(|| Piece::Drawn(Drawn::normal(self.mean, sd)))
    }
}
