//! The normal scores of the quantities that move together, year by year.

use alloc::vec;
use alloc::vec::Vec;

use super::{FARTHEST_SCORE, Marginal};
use crate::model::{Covariance, Model};

#[derive(Clone)]
pub struct Correlated {
    /// In order. The lists below go by place in this one.
    pub quantities: Vec<usize>,
    /// Empty where nothing is correlated.
    pub years: Vec<Scores>,
}

/// One year's scores, given the known volumes. Each strays from its mean by `carried` times last
/// year's straying, and by something fresh.
#[derive(Clone)]
pub struct Scores {
    pub mean: Vec<f64>,
    pub covariance: Covariance,
    pub carried: Vec<f64>,
    pub fresh: Covariance,
}

impl Correlated {
    /// From year `first` on, the draws of the year before are taken as seen, at a score of 0. If
    /// that year is `revised`, so are those whose `known` volumes end with it.
    pub fn new(model: &Model, first: usize, revised: bool) -> Self {
        let quantities = model.correlated_quantities();
        let count = quantities.len();
        let (mut mean, mut covariance) = (vec![0.0; count], Covariance::zero(count));
        let mut years = Vec::new();
        for year in (0..model.years).filter(|_| count > 0) {
            let given = || quantities.iter().map(|&quantity| model.quantity(quantity));
            let marginals = || given().map(|given| Marginal::new(given.distribution()?, year));
            let kept = if year == 0 { 0.0 } else { 1.0 };
            let mut carried: Vec<f64> = given()
                .map(|given| kept * given.autocorrelation())
                .collect();
            let mut fresh = model.fresh_covariance(&carried);
            mean.iter_mut()
                .zip(&carried)
                .for_each(|(mean, carried)| *mean *= carried);
            for (place, (given, marginal)) in given().zip(marginals()).enumerate() {
                if let Some((&volume, marginal)) = given.known.get(year).zip(marginal) {
                    let score = marginal.observed_score(volume);
                    observe(place, score, &mut mean, &mut fresh);
                    carried[place] = 0.0;
                }
            }
            for pair in pairs(count) {
                covariance[pair] =
                    carried[pair[0]] * carried[pair[1]] * covariance[pair] + fresh[pair];
            }
            years.push(Scores {
                mean: mean.clone(),
                covariance: covariance.clone(),
                carried,
                fresh,
            });
            for (place, (given, marginal)) in given().zip(marginals()).enumerate() {
                if year + 1 == first
                    && year + usize::from(revised) >= given.known.len()
                    && marginal.is_some()
                {
                    mean[place] = 0.0;
                    covariance.clear(place);
                }
            }
        }
        Self { quantities, years }
    }

    pub fn place(&self, quantity: usize) -> Option<usize> {
        self.quantities.binary_search(&quantity).ok()
    }

    /// Of two quantities' scores in a year; 0 unless both are among the correlated.
    pub fn covariance(&self, one: usize, other: usize, year: usize) -> f64 {
        let places = self.place(one).zip(self.place(other));
        places.map_or(0.0, |places| self.years[year].covariance[places.into()])
    }
}

fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(move |one| (0..count).map(move |other| [one, other]))
}

/// Conditions a year's scores on one of them.
fn observe(place: usize, score: f64, mean: &mut [f64], fresh: &mut Covariance) {
    let (surprise, variance) = (score - mean[place], fresh[[place, place]]);
    if variance > 1e-12 {
        let ties: Vec<f64> = (0..mean.len()).map(|other| fresh[[place, other]]).collect();
        for (mean, tie) in mean.iter_mut().zip(&ties) {
            // Known years that all but contradict their autocorrelation must not fling a partner.
            *mean = (*mean + tie / variance * surprise).clamp(-FARTHEST_SCORE, FARTHEST_SCORE);
        }
        for pair in pairs(ties.len()) {
            fresh[pair] -= ties[pair[0]] * ties[pair[1]] / variance;
        }
    }
    mean[place] = score;
    fresh.clear(place);
}
