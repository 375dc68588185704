//! Whether a future keeps the promise that a plan was made on.

use alloc::vec;
use alloc::vec::Vec;

use super::{Counted, Method};
use crate::model::{DryYears, Dryness, Futures, Model};

/// A shortfall under this share of the volumes that went into it is rounding.
const ROUNDING: f64 = 1e-11;

/// For each future, the volume by which it breaks the method's promise; 0 where it holds.
///
/// That is the net supply short of what was counted on: summed over the years, or under `pooled`
/// at the worst running total. A dry year that the plan ruled out breaks it whatever else makes up
/// for the allocation, and by as much as that is short.
pub fn breaks(model: &Model, method: Method, counted: &Counted, futures: &Futures) -> Vec<f64> {
    let (scenario, count) = (&counted.scenario, futures.count);
    let mut broken = vec![0.0; count];
    let mut short = vec![0.0; count];
    let (mut rounding, demands) = (0.0, model.demands());
    for year in 0..model.years {
        if method != Method::Pooled {
            short.fill(0.0);
            rounding = 0.0;
        }
        let volumes = |quantity| Volumes::new(model, futures, quantity, year);
        let quantities: Vec<Volumes> = (0..model.volume_count()).map(volumes).collect();
        let demand = scenario.demand(model, year);
        rounding += ROUNDING * demand;
        for (member, short) in short.iter_mut().enumerate() {
            let dryness = model.dryness(year, |quantity| quantities[quantity].at(member));
            let volume: f64 = demands
                .clone()
                .map(|each| quantities[each].at(member))
                .sum();
            *short += volume * model.demand_factor(year, dryness) - demand;
        }
        let water = quantities[..model.inflow_quantity(model.reservoirs.len())].iter();
        for (quantity, volumes) in water
            .enumerate()
            .skip(1)
            .filter(|each| model.arrives(each.0, year))
        {
            let promised = scenario.volume(quantity, year);
            rounding += ROUNDING * promised;
            for (member, short) in short.iter_mut().enumerate() {
                *short += promised - volumes.at(member);
            }
        }
        let ruled_out = match model.dry_years {
            DryYears::When { allocation, .. } if scenario.dryness[year] == Dryness::Normal => {
                Some(1 + allocation)
            }
            _ => None,
        };
        for (member, (broken, &short)) in broken.iter_mut().zip(&short).enumerate() {
            let mut short = if short > rounding { short } else { 0.0 };
            if let Some(quantity) = ruled_out {
                let volume = quantities[quantity].at(member);
                if model.dryness(year, |_| volume) == Dryness::Dry {
                    short = short.max(scenario.volume(quantity, year) - volume);
                }
            }
            *broken = match method {
                Method::Pooled => short.max(*broken),
                _ => short + *broken,
            };
        }
    }
    broken
}

/// One quantity in one year, by future.
enum Volumes<'a> {
    Given(&'a [f64]),
    Average(f64),
}

impl<'a> Volumes<'a> {
    fn new(model: &Model, futures: &'a Futures, quantity: usize, year: usize) -> Self {
        match futures.quantities.binary_search(&quantity) {
            Ok(place) => {
                Self::Given(&futures.values[(place * model.years + year) * futures.count..])
            }
            Err(_) => Self::Average(model.quantity(quantity).average(year)),
        }
    }

    #[inline]
    fn at(&self, member: usize) -> f64 {
        match self {
            Self::Given(volumes) => volumes[member],
            Self::Average(volume) => *volume,
        }
    }
}
