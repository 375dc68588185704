//! From the variables' values back to a plan.

use alloc::vec;
use alloc::vec::Vec;

use super::{Miss, Plan, StepPlan, YearPlan, ZonePlan};
use crate::encode::{Layout, Need, Situation};
use crate::lp::{Form, Variable, evaluate};
use crate::order::sort_by_key;

/// `cost` and `values` are by variable.
pub fn read(situation: Situation, cost: &[f64], layout: &Layout, values: &[f64]) -> Plan {
    let (model, scenario) = (situation.model, situation.scenario);
    let above = |least: f64, volume: f64| if volume > least { volume } else { 0.0 };
    let shortfall = |volume| above(layout.least_shortfall(), volume);
    let least_volume = 1e-13 * layout.scale;
    let volume = |at: &Variable| above(least_volume, values[at.index()]);
    let volumes = |columns: &[Variable]| columns.iter().map(volume).collect::<Vec<_>>();
    let shortfalls =
        |columns: &[Variable]| (columns.iter().map(|at| shortfall(volume(at)))).collect::<Vec<_>>();

    let held = |form: &Form| above(least_volume, evaluate(form, values));
    let carried = |at: &Option<Variable>| at.as_ref().map_or(0.0, volume);

    let mut costs = vec![0.0; layout.discounts.len()];
    for (j, &after) in layout.paid_after.iter().enumerate() {
        costs[after as usize] += cost[j] * values[j];
    }
    let years = layout.years.iter().enumerate().map(|(after, at)| {
        let year = layout.first_year + after;
        let arrived = |quantity, volume| match model.arrives(quantity, year) {
            true => volume,
            false => 0.0,
        };
        let first_step = model.step_count() - at.needs.len() / model.zone_count();
        let steps = model.steps_from(first_step).zip(&at.steps);
        let steps = steps.zip(at.needs.chunks(model.zone_count()));
        let steps = steps.map(|((step, at), needs)| {
            let portion = |portion| scenario.portion(model, portion, year, step);
            let zone = |(zone, need): (usize, &Need)| {
                let demand = model.demand_of(zone).map_or(0.0, portion);
                ZonePlan {
                    demand,
                    cuts: shortfalls(&need.cuts),
                    unserved: need.unserved.map_or(0.0, |at| shortfall(volume(&at))),
                    surplus: shortfall(volume(&need.covered) - demand),
                    marginal_cost: None,
                }
            };
            StepPlan {
                step: step.index,
                flows: volumes(&at.flows),
                storage: at.storage.iter().map(held).collect(),
                inflows: (0..model.reservoirs.len())
                    .map(|reservoir| model.inflow_of(reservoir))
                    .map(|inflow| arrived(inflow.quantity, portion(inflow)))
                    .collect(),
                zones: needs.iter().enumerate().map(zone).collect(),
            }
        });
        let steps: Vec<_> = steps.collect();
        let (mut demand, mut flows) = (scenario.demand(model, year), volumes(&at.flows));
        if first_step > 0 {
            demand = steps.iter().map(StepPlan::demand).sum();
            for (index, flow) in flows.iter_mut().enumerate() {
                *flow = steps.iter().map(|step| step.flows[index]).sum();
            }
        }
        YearPlan {
            year,
            demand,
            dryness: scenario.dryness[year],
            offered: (1..model.inflow_quantity(model.reservoirs.len()))
                .map(|quantity| arrived(quantity, scenario.volume(quantity, year)))
                .collect(),
            cost: costs[after] / layout.discounts[after],
            unserved: shortfall(volume(&at.unserved)),
            surplus: match steps.is_empty() {
                true => shortfall(volume(&at.needs[0].covered) - demand),
                false => steps.iter().map(StepPlan::surplus).sum(),
            },
            marginal_cost: None,
            flows,
            storage: volumes(&at.storage),
            carryover: at.carryover.iter().map(carried).collect(),
            cuts: shortfalls(&at.cuts),
            steps,
        }
    });
    let mut misses = Vec::new();
    for lapse in &layout.lapses {
        if shortfall(volume(&lapse.variable)) > 0.0 {
            misses.push(Miss {
                rule: lapse.rule.clone(),
                year: lapse.year,
                step: lapse.step,
                volume: volume(&lapse.variable),
            });
        }
    }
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
