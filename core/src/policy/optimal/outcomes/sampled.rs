//! Cells from drawn futures, where they cannot be integrated.
//!
//! Where years depend on one another, each falls into a wetness class, and the next year's cells
//! have other chances after each class.

use alloc::vec;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::cells::{Cells, Kind};
use super::{FINEST, persists};
use crate::model::{Dryness, Futures, Model};
use crate::order::{number_key, sort_by_key};
use crate::sample::Sampler;

/// No run takes this seed by default, so a policy is judged on futures that it never saw.
const SEED: u64 = 0x6365_6c6c_7320_6f66;
/// The share of years below each class but the driest.
const SHARES: [f64; 4] = [0.1, 0.27, 0.5, 0.75];

/// Sorts a year by what it says of the next. Class 0 promises the least.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Classes {
    /// A year's wetness is the sum of these quantities, each times its weight.
    pub weights: Vec<(usize, f64)>,
    /// The wetness at which each class but the first begins.
    pub starts: Vec<f64>,
}

impl Classes {
    pub fn count(&self) -> usize {
        self.starts.len() + 1
    }

    /// Of a year with this volume of each quantity.
    pub fn class(&self, volume: &dyn Fn(usize) -> f64) -> usize {
        let wetness = self.wetness(volume);
        self.starts.iter().filter(|&&it| it <= wetness).count()
    }

    fn wetness(&self, volume: &dyn Fn(usize) -> f64) -> f64 {
        let terms = self.weights.iter();
        terms.map(|&(at, weight)| weight * volume(at)).sum()
    }

    /// Each lasting quantity weighs as much as it tells of the next year's water left over.
    fn fitted(model: &Model, futures: &Futures, gains: &[f64], year: usize) -> Self {
        let mut this = Self::default();
        if year + 1 == model.years {
            return this;
        }
        let mut next = vec![0.0; futures.count];
        for (place, gain) in gains.iter().enumerate() {
            for (sum, volume) in next.iter_mut().zip(column(model, futures, place, year + 1)) {
                *sum += gain * volume;
            }
        }
        for (place, &quantity) in futures.quantities.iter().enumerate() {
            let volumes = column(model, futures, place, year);
            if persists(model, quantity) && volumes.iter().any(|&volume| volume != volumes[0]) {
                let weight = covariance(volumes, &next) / covariance(volumes, volumes);
                this.weights.push((quantity, weight));
            }
        }
        let wetness = |member| this.wetness(&|at| volume(model, futures, at, year, member));
        let mut wetness: Vec<f64> = (0..futures.count).map(wetness).collect();
        sort_by_key(&mut wetness, |&wetness| number_key(wetness));
        for share in SHARES {
            // Many years may be equally wet, and no class may be empty.
            let last = *this.starts.last().unwrap_or(&wetness[0]);
            let from = &wetness[(share * futures.count as f64) as usize..];
            this.starts.extend(from.iter().find(|&&start| start > last));
        }
        this
    }
}

pub fn cells(model: &Model, gains: &[f64]) -> (Vec<Cells>, Vec<Classes>) {
    let count = ((1 << 22) / (gains.len() * model.years)).clamp(256, 16_384);
    let mut futures = Futures::default();
    Sampler::new(model).draw(SEED, 0, count, &mut futures);
    let (mut years, mut all_classes) = (Vec::new(), Vec::new());
    // By future, its class in the year before; and how many classes that year has.
    let (mut befores, mut classes_before) = (vec![0; count], 1);
    for year in 0..model.years {
        let classes = Classes::fitted(model, &futures, gains, year);
        let mut cells = Cells::new(gains, classes_before);
        let (mut chances, mut volumes) = (vec![0.0; classes_before], vec![0.0; gains.len()]);
        for (member, before) in befores.iter_mut().enumerate() {
            let volume = |quantity| volume(model, &futures, quantity, year, member);
            let class = classes.class(&volume);
            let kind = Kind {
                class: class as u8,
                dry: model.dryness(year, volume) == Dryness::Dry,
            };
            for (place, volume) in volumes.iter_mut().enumerate() {
                *volume = column(model, &futures, place, year)[member];
            }
            chances[*before] = 1.0 / count as f64;
            cells.push(kind, &chances, &volumes);
            (chances[*before], *before) = (0.0, class);
        }
        years.push(cells.merged(FINEST));
        classes_before = classes.count();
        all_classes.push(classes);
    }
    (years, all_classes)
}

fn column<'a>(model: &Model, futures: &'a Futures, place: usize, year: usize) -> &'a [f64] {
    &futures.values[(place * model.years + year) * futures.count..][..futures.count]
}

fn volume(model: &Model, futures: &Futures, quantity: usize, year: usize, member: usize) -> f64 {
    match futures.quantities.binary_search(&quantity) {
        Ok(place) => column(model, futures, place, year)[member],
        Err(_) => model.quantity(quantity).average(year),
    }
}

/// Times their count.
fn covariance(first: &[f64], second: &[f64]) -> f64 {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let means = (mean(first), mean(second));
    let pairs = first.iter().zip(second);
    pairs.map(|(a, b)| (a - means.0) * (b - means.1)).sum()
}
