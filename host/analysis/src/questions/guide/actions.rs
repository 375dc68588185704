//! The table of allocation against storage: what a way of operating decides in each case.

use acrefoot_core::model::{Flow, Model, Scenario, State, Store};
use acrefoot_core::plan as solved;
use acrefoot_study::error::Result;
use serde::Serialize;

use super::{AverageFuture, owner};
use crate::futures::run::Run;
use crate::futures::sample::Sample;
use crate::named::Named;
use crate::operation::Operate;
use crate::plan::{Plan, sum_of};
use crate::threads;

/// The chance of a year as bad as each column's, or worse.
const CHANCES: [f64; 6] = [0.02, 0.1, 0.25, 0.5, 0.75, 0.9];
/// How full the stores are in each row.
const FULLNESS: [f64; 5] = [1.0, 0.75, 0.5, 0.25, 0.0];
/// The futures that the columns' volumes are read from.
const DRAWN: usize = 2000;

/// The decisions of the first year whose volumes are not yet known.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ActionTable {
    pub year: i32,
    /// The worst first.
    pub columns: Vec<Offer>,
    /// The fullest first.
    pub rows: Vec<ActionRow>,
    /// Whether the columns are of demand, since no supply is uncertain.
    #[serde(skip)]
    pub of_demand: bool,
}

/// What a year brings.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Offer {
    /// For each of the volumes: the chance of a year as bad, or worse.
    pub chance: f64,
    pub volumes: Named<f64>,
}

/// One level of storage, with each store the same share of the way from its least to its most.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ActionRow {
    /// By bank and carryover, at the year's opening.
    pub storage: Named<f64>,
    /// One for each column.
    pub cells: Vec<Action>,
}

/// What is decided in one case.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Action {
    pub actions: Named<f64>,
    /// The sum of the sources' flows.
    pub from_sources: f64,
    /// Withdrawals, spill and carryover used, less deposits, inflow and carryover added.
    pub from_storage: f64,
    /// The deepest stage of cuts in use.
    pub stage: Option<String>,
    pub cut: f64,
    pub unserved: f64,
    pub missed: f64,
    /// Water beyond demand, as where it costs more to hold than to let go.
    pub surplus: f64,
}

impl ActionTable {
    pub(super) fn of(run: &Run, average: &AverageFuture) -> Result<Option<Self>> {
        let model = average.model;
        let open = |of_demand: bool, year: usize| {
            let mut quantities = model.arriving_volumes(year);
            quantities.retain(|&index| {
                let (low, high) = model.quantity(index).range(year);
                // A trickle that varies would give a table whose columns are all alike.
                let matters = model.quantity(index).average(year) > 1e-4 * average.demand;
                low < high && matters && model.is_demand(index) == of_demand
            });
            (!quantities.is_empty()).then_some((of_demand, year, quantities))
        };
        let first = |of_demand| (0..model.years).find_map(|year| open(of_demand, year));
        let Some((of_demand, year, quantities)) = first(false).or_else(|| first(true)) else {
            return Ok(None);
        };
        let mut columns = offers(run, year, &quantities, of_demand)?;
        let mut stores = model.stores();
        stores.retain(|store| !matches!(store, Store::TotalLeft(_)));
        let mut states = Vec::from(FULLNESS.map(|share| {
            let mut state = average.states[year].clone();
            for &store in &stores {
                let (least, most) = average.range(store, year.saturating_sub(1));
                state.set_level(model, store, least + share * (most - least));
            }
            state
        }));
        states.dedup();
        let mut rows = Vec::new();
        for state in states {
            let cell = |offer: &Offer| {
                let mut future = model.average_future();
                for (quantity, &volume) in quantities.iter().zip(&offer.volumes) {
                    future.volumes_mut(model, *quantity)[year] = volume;
                }
                let plan = run.decide(state.clone(), future)?;
                Ok(plan.map(|plan| Action::of(model, &state, &plan)))
            };
            // Only the optimal policy's cells are worth setting up a second solver for.
            let is_trained = run.operation.operate == Operate::Optimal;
            let threads = if is_trained { run.threads } else { 1 };
            let cells = threads::map(threads, columns.iter(), cell)?;
            let Some(cells) = cells.into_iter().collect() else {
                return Ok(None);
            };
            let levels = stores
                .iter()
                .map(|&store| (owner(model, store), state.level(model, store)));
            rows.push(ActionRow {
                storage: levels.collect(),
                cells,
            });
        }
        if of_demand {
            // A planner looks up the demand that must be met, and not the model's volume for it.
            let factor = model.demand_factor(year, Scenario::average(model).dryness[year]);
            for Offer { volumes, .. } in &mut columns {
                let scaled = volumes
                    .entries()
                    .map(|(name, volume)| (name, factor * volume));
                *volumes = scaled.collect();
            }
        }
        let year = model.calendar_year(year);
        Ok(Some(Self {
            year,
            columns,
            rows,
            of_demand,
        }))
    }
}

fn offers(run: &Run, year: usize, quantities: &[usize], of_demand: bool) -> Result<Vec<Offer>> {
    let (session, model) = (run.session, run.session.model());
    // The table is the rule's, so it must not follow `--seed` or `--samples`.
    let sample = Sample::drawn(session, 1, None, DRAWN);
    let futures = sample.futures(session, 0..sample.count)?;
    let drawn = (futures.quantities.iter()).zip(futures.values.chunks(model.years * futures.count));
    let mut sorted = Vec::new();
    for (&quantity, volumes) in drawn.filter(|(quantity, _)| quantities.contains(quantity)) {
        let mut volumes = volumes[year * futures.count..][..futures.count].to_vec();
        volumes.sort_by(f64::total_cmp);
        if of_demand {
            volumes.reverse();
        }
        sorted.push((model.quantity_name(quantity), volumes));
    }
    let mut offers = Vec::from(CHANCES.map(|chance| {
        let rank = (chance * futures.count as f64) as usize;
        let volumes = sorted
            .iter()
            .map(|(name, volumes)| (name, volumes[rank]))
            .collect();
        Offer { chance, volumes }
    }));
    offers.dedup_by(|next, kept| next.volumes == kept.volumes);
    // Where volumes repeat, as a discrete quantity's do, more years are as bad than the rank says.
    if let [(_, volumes)] = &sorted[..] {
        for offer in &mut offers {
            let as_bad = volumes
                .iter()
                .rposition(|&volume| volume == offer.volumes[0]);
            offer.chance = (as_bad.unwrap_or(0) + 1) as f64 / volumes.len() as f64;
        }
    }
    Ok(offers)
}

impl Action {
    fn of(model: &Model, opening: &State, plan: &solved::Plan) -> Self {
        let inflow: f64 = plan.years[0].offered[model.allocations.len()..]
            .iter()
            .sum();
        let plan = Plan::of(model, &plan.first_years(model, 1));
        let year = &plan.years[0];
        let sum = |kind| sum_of(model, year, kind);
        let carried = opening.carryover.iter().sum::<f64>() - year.carryover.iter().sum::<f64>();
        Self {
            actions: year.flows.clone(),
            from_sources: sum(|flow| matches!(flow, Flow::Source(_))),
            from_storage: carried + sum(|flow| matches!(flow, Flow::Withdraw(_) | Flow::Spill(_)))
                - sum(|flow| matches!(flow, Flow::Deposit(_)))
                - inflow,
            stage: year.stage().map(String::from),
            cut: year.cuts.iter().sum(),
            unserved: year.unserved,
            missed: plan.missed,
            surplus: year.surplus,
        }
    }
}
