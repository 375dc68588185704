//! Whether a future keeps the promise that a plan was made on.

use alloc::vec;
use alloc::vec::Vec;

use super::pools::{moves_freely, pools};
use super::{Counted, Method};
use crate::model::{DryYears, Dryness, Futures, Model, Scenario, Terms};

/// A shortfall under this share of the volumes that went into it is rounding.
const ROUNDING: f64 = 1e-11;

/// For each future, the volume by which it breaks the method's promise; 0 where it holds.
///
/// That is the net supply short of what was counted on: summed over the years, or under `pooled`
/// at the worst running total. A dry year that the plan ruled out breaks it whatever else makes up
/// for the allocation, and by as much as that is short. Where zones or steps keep volumes from
/// making up for one another, each pool must keep the promise by itself.
pub fn breaks(model: &Model, method: Method, counted: &Counted, futures: &Futures) -> Vec<f64> {
    let all = Vec::from_iter(0..model.volume_count());
    if moves_freely(model) {
        return of_pool(model, method, &counted.scenario, futures, &all);
    }
    let mut broken = vec![0.0; futures.count];
    for pool in pools(model, &Terms::default(), &all) {
        let own = of_pool(model, method, &counted.scenario, futures, &pool);
        (broken.iter_mut().zip(own)).for_each(|(sum, own)| *sum += own);
    }
    broken
}

fn of_pool(
    model: &Model,
    method: Method,
    scenario: &Scenario,
    futures: &Futures,
    pool: &[usize],
) -> Vec<f64> {
    let (mut broken, mut short) = (vec![0.0; futures.count], vec![0.0; futures.count]);
    let mut rounding = 0.0;
    for year in 0..model.years {
        if method != Method::Pooled {
            short.fill(0.0);
            rounding = 0.0;
        }
        let volumes = |quantity| Volumes::new(model, futures, quantity, year);
        let quantities: Vec<Volumes> = (0..model.volume_count()).map(volumes).collect();
        for &quantity in pool.iter().filter(|&&one| model.arrives(one, year)) {
            let (volumes, promised) = (&quantities[quantity], scenario.volume(quantity, year));
            let counted = short.iter_mut().enumerate();
            if model.is_demand(quantity) {
                let promised = promised * model.demand_factor(year, scenario.dryness[year]);
                rounding += ROUNDING * promised;
                for (member, short) in counted {
                    let dryness = model.dryness(year, |one| quantities[one].at(member));
                    *short += volumes.at(member) * model.demand_factor(year, dryness) - promised;
                }
            } else {
                rounding += ROUNDING * promised;
                counted.for_each(|(member, short)| *short += promised - volumes.at(member));
            }
        }
        let ruled_out = match model.dry_years {
            DryYears::When { allocation, .. } if scenario.dryness[year] == Dryness::Normal => {
                Some(1 + allocation).filter(|quantity| pool.contains(quantity))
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
