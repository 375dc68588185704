//! One year's sum of correlated quantities, where it has no closed form.

use alloc::vec;
use alloc::vec::Vec;

use super::listed::Listed;
use super::outlook::Outlook;
use super::piece::TAIL_SCORE;
use crate::sample::{Curve, normal};

/// The points of a sum: for a plan, and for a forecast, which a microcontroller must hold.
pub fn points(outlook: &Outlook) -> usize {
    if outlook.first == 0 { 1 << 14 } else { 1 << 11 }
}

/// The net supply of some correlated quantities, all open in `year`, at evenly spread points.
pub fn sum(outlook: &Outlook, quantities: &[usize], year: usize) -> Listed {
    let (correlated, count) = (&outlook.correlated, points(outlook));
    let places: Vec<usize> = quantities
        .iter()
        .filter_map(|&one| correlated.place(one))
        .collect();
    let mixing = correlated.years[year].covariance.among(&places).mixing();
    // Multiples of the roots of primes fill a cube more evenly than random points (Richtmyer).
    let primes = (2u32..).filter(|&n| (2..n).all(|divisor| n % divisor != 0));
    let strides = [1.0 / count as f64].into_iter();
    let strides = strides.chain(primes.map(|prime| libm::sqrt(f64::from(prime))));

    let (mut totals, mut lowest) = (vec![0.0; count], 0.0);
    for (row, &quantity) in quantities.iter().enumerate() {
        let (Some(marginal), Some(piece)) = (
            outlook.marginal(quantity, year),
            outlook.piece(quantity, year),
        ) else {
            continue;
        };
        lowest += piece.at(-TAIL_SCORE);
        let curve = marginal.tabled().map(Curve::new);
        let (centre, weight) = (
            outlook.score_moments(quantity, year).0,
            outlook.weight(quantity, year),
        );
        let shares = (0..=row).map(|column| mixing[[row, column]]);
        let mix: Vec<_> = shares
            .zip(strides.clone())
            .filter(|mix| mix.0 != 0.0)
            .collect();
        for (point, total) in totals.iter_mut().enumerate() {
            let part = |&(share, stride): &(f64, f64)| {
                let along = (point as f64 + 0.5) * stride;
                share * normal::score(along - libm::floor(along))
            };
            let mut drawn = [centre + mix.iter().map(part).sum::<f64>()];
            marginal.volumes(curve.as_ref(), &mut drawn);
            *total += weight * drawn[0];
        }
    }
    Listed::sampled(totals, lowest)
}
