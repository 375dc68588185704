//! Whether a future keeps the promise that a plan was made on.

use alloc::vec;
use alloc::vec::Vec;

use super::Method;
use super::pools::{is_capped, moves_freely, pools};
use crate::model::{DryYears, Dryness, Model, Scenario, Terms};

/// A shortfall under this share of the volumes that went into it is rounding.
const ROUNDING: f64 = 1e-11;

/// For each future, the volume by which it breaks the method's promise; 0 where it holds.
///
/// That is the net supply short of what was counted on: summed over the years, or under `pooled`
/// at the worst running total. A dry year that the plan ruled out breaks it whatever else makes up
/// for the allocation, and by as much as that is short. Where zones, steps or shared limits keep
/// volumes from making up for one another, each pool must keep the promise by itself.
///
/// `futures` has a column for each of the `promised` scenario's volumes.
pub fn breaks(model: &Model, method: Method, promised: &Scenario, futures: &[f64]) -> Vec<f64> {
    let all = Vec::from_iter(0..model.volume_count());
    let mut pools = pools(model, &Terms::default(), &all);
    if moves_freely(model) {
        pools.retain(|pool| is_capped(model, pool[0]));
        let open = all.into_iter().filter(|&one| !is_capped(model, one));
        pools.push(open.collect());
    }
    let mut broken = vec![0.0; futures.len() / promised.volumes.len()];
    for pool in pools {
        let own = of_pool(model, method, promised, futures, &pool);
        (broken.iter_mut().zip(own)).for_each(|(sum, own)| *sum += own);
    }
    broken
}

fn of_pool(
    model: &Model,
    method: Method,
    scenario: &Scenario,
    futures: &[f64],
    pool: &[usize],
) -> Vec<f64> {
    let count = futures.len() / scenario.volumes.len();
    let (mut broken, mut short, mut rounding) = (vec![0.0; count], vec![0.0; count], 0.0);
    for year in 0..model.years {
        if method != Method::Pooled {
            short.fill(0.0);
            rounding = 0.0;
        }
        let column = |quantity: usize| &futures[(quantity * model.years + year) * count..][..count];
        for &quantity in pool.iter().filter(|&&one| model.arrives(one, year)) {
            let (volumes, promised) = (column(quantity), scenario.volume(quantity, year));
            let counted = short.iter_mut().enumerate();
            if model.is_demand(quantity) {
                let promised = promised * model.demand_factor(year, scenario.dryness[year]);
                rounding += ROUNDING * promised;
                for (member, short) in counted {
                    let dryness = model.dryness(year, |one| column(one)[member]);
                    *short += volumes[member] * model.demand_factor(year, dryness) - promised;
                }
            } else {
                rounding += ROUNDING * promised;
                counted.for_each(|(member, short)| *short += promised - volumes[member]);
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
                let volume = column(quantity)[member];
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
