//! From the variables' values back to a plan.

use alloc::vec;
use alloc::vec::Vec;

use super::{Miss, Plan, YearPlan};
use crate::encode::{Layout, Situation};
use crate::lp::Variable;
use crate::order::sort_by_key;

/// `cost` and `values` are by variable.
pub fn read(situation: Situation, cost: &[f64], layout: &Layout, values: &[f64]) -> Plan {
    let (model, scenario) = (situation.model, situation.scenario);
    let above = |least: f64, volume: f64| if volume > least { volume } else { 0.0 };
    let shortfall = |volume| above(layout.least_shortfall(), volume);
    let volume = |at: &Variable| above(1e-13 * layout.scale, values[at.index()]);

    let mut costs = vec![0.0; layout.discounts.len()];
    for (j, &after) in layout.paid_after.iter().enumerate() {
        costs[after as usize] += cost[j] * values[j];
    }
    let years = layout.years.iter().enumerate().map(|(after, at)| {
        let year = layout.first_year + after;
        let demand = scenario.demand(model, year);
        YearPlan {
            year,
            demand,
            dryness: scenario.dryness[year],
            offered: (1..model.quantity_count())
                .map(|quantity| scenario.volume(quantity, year))
                .collect(),
            cost: costs[after] / layout.discounts[after],
            unserved: shortfall(volume(&at.unserved)),
            surplus: shortfall(volume(&at.covered) - demand),
            marginal_cost: None,
            flows: at.flows.iter().map(volume).collect(),
            storage: at.storage.iter().map(volume).collect(),
            carryover: at
                .carryover
                .iter()
                .map(|at| at.as_ref().map_or(0.0, volume))
                .collect(),
            cuts: at.cuts.iter().map(|at| shortfall(volume(at))).collect(),
        }
    });
    let misses = layout
        .lapses
        .iter()
        .filter(|lapse| shortfall(volume(&lapse.variable)) > 0.0);
    let mut misses: Vec<Miss> = misses
        .map(|lapse| Miss {
            rule: lapse.rule.clone(),
            year: lapse.year,
            volume: volume(&lapse.variable),
        })
        .collect();
    sort_by_key(&mut misses, |miss| miss.year as u64);
    let closing = layout.years.len();
    Plan {
        total_cost: costs.iter().sum(),
        closing_cost: costs[closing] / layout.discounts[closing],
        years: years.collect(),
        misses,
        ..Plan::default()
    }
}
