//! One year's sum of correlated quantities, where it has no closed form.

use alloc::vec;
use alloc::vec::Vec;
use core::cell::RefCell;

use super::listed::Listed;
use super::outlook::Outlook;
use super::piece::TAIL_SCORE;
use crate::sample::{Curve, Marginal, normal};

/// One quantity's share of a sum.
#[derive(Clone, PartialEq)]
struct Part {
    marginal: Marginal,
    weight: f64,
    centre: f64,
    /// How much its score takes of each independent score.
    mix: Vec<f64>,
}

/// The sums worked out so far. Years are often alike, and a search asks for each many times.
#[derive(Clone)]
pub struct Sums {
    pub points: usize,
    most_kept: usize,
    kept: RefCell<Vec<(Vec<Part>, Listed)>>,
}

impl Sums {
    /// A forecast's are smaller, since a microcontroller must hold them.
    pub fn new(forecast: bool) -> Self {
        Self {
            points: if forecast { 1 << 11 } else { 1 << 14 },
            most_kept: if forecast { 1 } else { 256 },
            kept: RefCell::default(),
        }
    }

    /// The net supply of some correlated quantities, all open in `year`.
    pub fn of(&self, outlook: &Outlook, quantities: &[usize], year: usize) -> Option<Listed> {
        let correlated = &outlook.correlated;
        let places = Vec::from_iter(quantities.iter().filter_map(|&one| correlated.place(one)));
        let mixing = correlated.years[year].covariance.among(&places).mixing();
        let (mut parts, mut lowest) = (Vec::new(), 0.0);
        for (row, &quantity) in quantities.iter().enumerate() {
            lowest += outlook.piece(quantity, year)?.at(-TAIL_SCORE);
            parts.push(Part {
                marginal: outlook.marginal(quantity, year)?,
                weight: outlook.weight(quantity, year),
                centre: outlook.score_moments(quantity, year).0,
                mix: (0..=row).map(|column| mixing[[row, column]]).collect(),
            });
        }
        let mut kept = self.kept.borrow_mut();
        if let Some((_, sum)) = kept.iter().find(|kept| kept.0 == parts) {
            return Some(sum.clone());
        }
        kept.truncate(self.most_kept - 1);
        let sum = Listed::sampled(totals(&parts, self.points), lowest);
        kept.push((parts, sum.clone()));
        Some(sum)
    }
}

/// The sum at so many points, which fill the scores' space more evenly than random ones: they are
/// multiples of the roots of primes (Richtmyer).
fn totals(parts: &[Part], points: usize) -> Vec<f64> {
    let primes = (2u32..).filter(|&n| (2..n).all(|divisor| n % divisor != 0));
    let roots = primes.map(|prime| libm::sqrt(f64::from(prime)));
    let strides = [1.0 / points as f64].into_iter().chain(roots);
    let strides: Vec<f64> = strides.take(parts.len()).collect();
    let mut totals = vec![0.0; points];
    for part in parts {
        let curve = part.marginal.tabled().map(Curve::new);
        for (point, total) in totals.iter_mut().enumerate() {
            let mut drawn = [part.centre];
            for (share, stride) in part.mix.iter().zip(&strides).filter(|mix| *mix.0 != 0.0) {
                let along = (point as f64 + 0.5) * stride;
                drawn[0] += share * normal::score(along - libm::floor(along));
            }
            part.marginal.volumes(curve.as_ref(), &mut drawn);
            *total += part.weight * drawn[0];
        }
    }
    totals
}
