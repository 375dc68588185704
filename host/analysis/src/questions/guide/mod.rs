//! What a board can adopt, which `policy` and `report` both show.

mod actions;
mod tradeoff;

use acrefoot_core::model::{Asset, Model, State, Store};
use acrefoot_core::plan::Plan;
use acrefoot_core::policy::optimal::Trained;
use acrefoot_core::wire::Request;
use acrefoot_study::error::Result;
use serde::Serialize;

pub use self::actions::{Action, ActionRow, ActionTable, Offer};
pub use self::tradeoff::{Tradeoff, TradeoffPoint};
use super::drought::{self, Drought};
use crate::futures::run::Run;
use crate::named::Named;
use crate::operation::Operate;
use crate::{plan, threads};

/// A curve's levels cut a store's range into so many parts.
const PARTS: usize = 8;

/// A way of operating, in forms that need no computer.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Guide {
    /// By store. Only the optimal policy has them, and only in a model of several years.
    pub water_value_curves: Named<Curve>,
    /// None where no volume is uncertain, or a plugin decides.
    pub action_table: Option<ActionTable>,
    /// None where it would take long, and no risk is asked for.
    pub cost_against_risk: Option<Tradeoff>,
    /// The record's driest years under this way of operating. None without a record.
    pub worst_drought: Option<Drought>,
}

/// What water in one store is worth at this year's end, with the others as they are planned.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Curve {
    /// Where this year's actions leave it.
    pub planned: f64,
    /// The lowest first.
    pub points: Vec<WaterValue>,
    #[serde(skip)]
    #[doc(hidden)]
    pub store: Store,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct WaterValue {
    pub storage: f64,
    /// What one more unit saves later, in this year's money.
    pub value: f64,
}

impl Guide {
    pub(super) fn of(run: &Run, cost_against_risk: Option<Tradeoff>) -> Result<Self> {
        let model = run.session.model();
        let average = AverageFuture::of(model, &run.walk(model.average_future())?);
        Ok(Self {
            water_value_curves: curves(run, &average)?,
            action_table: ActionTable::of(run, &average)?,
            cost_against_risk,
            worst_drought: drought::under(run)?,
        })
    }
}

/// The states of the average future, from today's to the one after its last year.
struct AverageFuture<'a> {
    model: &'a Model,
    states: Vec<State>,
    /// The highest.
    demand: f64,
}

impl<'a> AverageFuture<'a> {
    fn of(model: &'a Model, plan: &Plan) -> Self {
        let demands = plan.years.iter().map(|year| year.demand);
        Self {
            model,
            states: plan::states(model, plan),
            demand: demands.fold(0.0, f64::max),
        }
    }

    /// The least and the most worth showing of a store at a year's end. A capacity may be far more
    /// than could ever be stored.
    fn range(&self, store: Store, year: usize) -> (f64, f64) {
        let model = self.model;
        let levels = self.states.iter().map(|state| state.level(model, store));
        let held = levels.fold(0.0, f64::max);
        match store {
            Store::TotalLeft(_) => (0.0, held),
            Store::Carryover(index) if !model.exists(Asset::Allocation(index), year) => (0.0, 0.0),
            Store::Bank(index) if !model.exists(Asset::Bank(index), year) => (0.0, 0.0),
            Store::Carryover(index) => {
                let room = model.allocations[index].carryover.as_ref();
                let room = room.map_or(0.0, |carryover| carryover.capacity.at(year));
                (0.0, room.min(round_up((1.5 * held).max(self.demand / 4.0))))
            }
            Store::Bank(index) => {
                let bank = &model.banks[index];
                let most = match bank.deposit.is_some() || model.reservoir_of(index).is_some() {
                    _ if bank.empty_by.is_some_and(|due| due <= year) => 0.0,
                    true => round_up((2.0 * held).max(self.demand)),
                    false => held,
                };
                let most = most.min(bank.capacity.at(year));
                (bank.floor.at(year).min(most), most)
            }
        }
    }
}

/// To one digit.
fn round_up(volume: f64) -> f64 {
    let unit = 10f64.powf(volume.log10().floor());
    if unit > 0.0 {
        (volume / unit).ceil() * unit
    } else {
        0.0
    }
}

fn curves(run: &Run, average: &AverageFuture) -> Result<Named<Curve>> {
    let model = average.model;
    let mut stores = Vec::from_iter(model.stores().into_iter().enumerate());
    stores.retain(|&(_, store)| {
        let (least, most) = average.range(store, 0);
        run.operation.operate == Operate::Optimal && model.years > 1 && least < most
    });
    let curve = |(place, store): (usize, Store)| {
        let ((least, most), trained) = (average.range(store, 0), run.trained()?);
        let level = |part| least + (most - least) * part as f64 / PARTS as f64;
        let levels = Vec::from_iter((0..=PARTS).map(level));
        let values: Vec<f64> = run.session.solvers.ask(Request::WaterValues {
            trained: Trained::clone(&trained),
            store: place,
            levels: levels.clone(),
        })?;
        let points = levels.into_iter().zip(values);
        let curve = Curve {
            planned: average.states[1].level(model, store),
            points: points
                .map(|(storage, value)| WaterValue { storage, value })
                .collect(),
            store,
        };
        Ok((owner(model, store), curve))
    };
    threads::map(run.threads, stores.into_iter(), curve).map(Named::from_iter)
}

/// The name of the table that a store belongs to.
pub(super) fn owner(model: &Model, store: Store) -> &str {
    match store {
        Store::Bank(bank) => &model.banks[bank].name,
        Store::Carryover(allocation) => &model.allocations[allocation].name,
        Store::TotalLeft(source) => &model.sources[source].name,
    }
}
