//! The keys of allocations, sources and banks.

use acrefoot_core::model::{self, Flow, Model};
use acrefoot_study::Study;
use serde::Serialize;

use super::quantity::Quantity;
use super::values::{
    Monthly, Series, Weights, by_step, flows, monthly, series, weights, years, zone,
};

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Allocation {
    pub name: String,
    pub volume: Quantity,
    pub cost: Series,
    pub must_take: bool,
    pub carryover: Option<Carryover>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zone: Option<String>,
    #[serde(flatten)]
    pub monthly: Option<Monthly>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shape: Option<Weights>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Carryover {
    pub initial: f64,
    pub capacity: Series,
    pub holding_cost: Series,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Source {
    pub name: String,
    #[serde(flatten)]
    pub normal: Terms,
    pub tiers: Vec<Tier>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub augmentation: bool,
    pub total_max: f64,
    pub dry: Terms,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zone: Option<String>,
    #[serde(flatten)]
    pub monthly: Option<Monthly>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Terms {
    pub min: Series,
    pub max: Series,
    /// None where tiers set the price.
    pub cost: Option<Series>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Tier {
    pub up_to: Series,
    pub cost: Series,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Bank {
    pub name: String,
    pub initial: f64,
    pub capacity: Series,
    pub floor: Series,
    pub holding_cost: Series,
    pub loss: Series,
    pub end_value: f64,
    pub deposit: Option<Deposit>,
    pub withdraw: Withdraw,
    pub empty_by: Option<i32>,
    pub full_by: Vec<i32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zone: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step_floor: Option<Series>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step_capacity: Option<Series>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Deposit {
    pub from: Vec<String>,
    pub max: Series,
    pub cost: Series,
    pub loss: Series,
    #[serde(flatten)]
    pub monthly: Option<Monthly>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Withdraw {
    pub max: Series,
    pub cost: Series,
    #[serde(flatten)]
    pub monthly: Option<Monthly>,
}

pub fn allocation(model: &Model, index: usize, volume: Quantity) -> Allocation {
    let allocation = &model.allocations[index];
    Allocation {
        name: allocation.name.to_string(),
        volume,
        cost: series(&allocation.cost),
        must_take: allocation.must_take,
        carryover: allocation.carryover.as_ref().map(|it| Carryover {
            initial: it.initial,
            capacity: series(&it.capacity),
            holding_cost: series(&it.holding_cost),
        }),
        zone: zone(model, allocation.zone),
        monthly: monthly(model, Flow::Allocation(index)),
        shape: allocation.stream.as_ref().map(|it| weights(model, it)),
    }
}

pub fn source(study: &Study, index: usize) -> Source {
    let model = &study.model;
    let source = &model.sources[index];
    let (cost, dry) = (source.tiers.is_empty().then_some(&source.cost), &source.dry);
    let terms = |min, max, cost: Option<_>| Terms {
        min: series(min),
        max: series(max),
        cost: cost.map(series),
    };
    let tier = |it: &model::Tier| Tier {
        up_to: series(&it.up_to),
        cost: series(&it.cost),
    };
    Source {
        name: source.name.to_string(),
        normal: terms(&source.min, &source.max, cost),
        tiers: source.tiers.iter().map(tier).collect(),
        augmentation: study.filing.augmentation.contains(&index),
        total_max: source.total_max,
        dry: terms(
            dry.min.as_ref().unwrap_or(&source.min),
            dry.max.as_ref().unwrap_or(&source.max),
            dry.cost.as_ref().or(cost),
        ),
        zone: zone(model, source.zone),
        monthly: monthly(model, Flow::Source(index)),
    }
}

pub fn bank(model: &Model, index: usize) -> Bank {
    let bank = &model.banks[index];
    Bank {
        name: bank.name.to_string(),
        initial: bank.initial,
        capacity: series(&bank.capacity),
        floor: series(&bank.floor),
        holding_cost: series(&bank.holding_cost),
        loss: series(&bank.loss),
        end_value: bank.end_value,
        deposit: bank.deposit.as_ref().map(|it| Deposit {
            from: flows(model, &it.from),
            max: series(&it.max),
            cost: series(&it.cost),
            loss: series(&it.loss),
            monthly: monthly(model, Flow::Deposit(index)),
        }),
        withdraw: Withdraw {
            max: series(&bank.withdraw.max),
            cost: series(&bank.withdraw.cost),
            monthly: monthly(model, Flow::Withdraw(index)),
        },
        empty_by: bank.empty_by.map(|year| model.calendar_year(year)),
        full_by: years(model, &bank.full_by),
        zone: zone(model, bank.zone),
        step_floor: by_step(model, &bank.step_floor),
        step_capacity: by_step(model, &bank.step_capacity),
    }
}
