//! A typical large volume of a situation.

use super::Situation;

/// Tolerances are shares of this, so they follow the model's unit. It is the peak demand, unless
/// the volumes that must be held or moved dwarf that.
pub fn scale(situation: Situation) -> f64 {
    let (model, years) = (situation.model, 0..situation.model.years);
    let mut forced = 0.0f64;
    for bank in &model.banks {
        let full = bank.full_by.iter().map(|&year| bank.capacity.at(year));
        let floors = years.clone().map(|year| bank.floor.at(year));
        forced = full.chain(floors).fold(forced.max(bank.initial), f64::max);
    }
    let mut demand = 0.0f64;
    for year in years {
        demand = demand.max(situation.scenario.demand(model, year));
        for source in &model.sources {
            forced = forced.max(source.min.at(year));
        }
        for (index, allocation) in model.allocations.iter().enumerate() {
            if allocation.must_take {
                forced = forced.max(situation.scenario.volume(1 + index, year));
            }
        }
    }
    let scale = if demand > 0.0 {
        demand.max(forced / 256.0)
    } else {
        forced
    };
    if scale > 0.0 { scale } else { 1e4 }
}
