//! A typical large volume of a situation.

use super::Situation;

/// Tolerances are shares of this, so they follow the model's unit. It is the peak demand, unless
/// the volumes that must be held or moved dwarf that.
pub fn scale(situation: Situation) -> f64 {
    let (model, years) = (situation.model, 0..situation.model.years);
    let mut forced = 0.0f64;
    for bank in &model.banks {
        forced = bank
            .full_by
            .iter()
            .fold(forced.max(bank.initial), |most, &year| {
                most.max(bank.capacity.at(year))
            });
        forced = years
            .clone()
            .fold(forced, |most, year| most.max(bank.floor.at(year)));
    }
    let mut demand = 0.0f64;
    for year in years {
        demand = demand.max(situation.scenario.demand(model, year));
        forced = model
            .sources
            .iter()
            .fold(forced, |most, source| most.max(source.min.at(year)));
        for (index, _) in model
            .allocations
            .iter()
            .enumerate()
            .filter(|(_, offer)| offer.must_take)
        {
            forced = forced.max(situation.scenario.volume(1 + index, year));
        }
    }
    let scale = if demand > 0.0 {
        demand.max(forced / 256.0)
    } else {
        forced
    };
    if scale > 0.0 { scale } else { 1e4 }
}
