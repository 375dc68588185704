//! `check`: the model as it was understood, under the file's own keys, with every default filled in.
//!
//! JSON has no infinity, so an unlimited number is null there.

mod network;

use acrefoot_core::model::{self, Flow, Model, Shape, Variation};
use acrefoot_study::Study;
use acrefoot_study::error::Result;
use serde::{Deserialize, Serialize};

use super::invest::Project;
use crate::answer::About;
use crate::host::Used;
use crate::named::Named;
use crate::operation::Operation;
use crate::session::Session;
use network::{by_step, monthly, weights, zone};

pub use network::{Link, Monthly, Network, Reservoir, Step, Weights, Zone};

/// The options of `check`, which has none yet.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CheckOptions {}

/// A valid model. The fields are the keys of the model file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    pub status: &'static str,
    pub name: String,
    pub start: i32,
    pub years: usize,
    pub discount_rate: f64,
    pub volume_unit: String,
    pub currency: String,
    pub demand: Demand,
    pub dry_years: DryYears,
    pub allocations: Vec<Allocation>,
    pub sources: Vec<Source>,
    pub banks: Vec<Bank>,
    pub limits: Vec<Limit>,
    pub shortages: Vec<Shortage>,
    pub correlations: Vec<Correlation>,
    pub projects: Vec<Project>,
    #[serde(flatten)]
    pub network: Option<Network>,
    /// The `[operate]` table, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operate: Option<Operation>,
    pub plugins: Vec<Used>,
    pub changes: Vec<String>,
    pub inputs: Vec<Input>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub about: About,
}

/// One number for every year, or a list: a number a year, or a discrete distribution's values.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Series {
    Constant(f64),
    List(Vec<f64>),
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Quantity {
    Fixed(Series),
    Distribution {
        distribution: &'static str,
        #[serde(flatten)]
        parameters: Named<Series>,
        autocorrelation: f64,
        known: Vec<f64>,
    },
    /// A bundle keeps a record's volumes, but not where they came from.
    Record {
        record: Option<String>,
        sheet: Option<String>,
        column: Option<String>,
        from: i32,
        to: i32,
        scale: Option<Series>,
        sampling: &'static str,
        block: Option<usize>,
        volumes: Vec<f64>,
        known: Vec<f64>,
    },
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum DryYears {
    Listed { years: Vec<i32> },
    When { when: String, below: Series },
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Demand {
    pub volume: Quantity,
    pub dry_factor: Series,
    pub scale: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shape: Option<Weights>,
}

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

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Limit {
    pub name: String,
    pub flows: Vec<String>,
    pub max: Series,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub monthly_max: Option<Series>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Shortage {
    pub name: String,
    pub up_to: Series,
    pub cost: Series,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Correlation {
    pub between: [String; 2],
    pub value: f64,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Input {
    pub file: String,
    pub sha256: String,
}

pub fn check(session: &Session, _options: &CheckOptions) -> Result<Check> {
    Ok(Check::of(session.about()))
}

impl Check {
    pub(super) fn of(about: About) -> Self {
        let (study, model) = (&about.study, about.model());
        let banks = (0..model.banks.len()).filter(|&it| model.reservoir_of(it).is_none());
        let limit = |it: &model::Limit| Limit {
            name: it.name.to_string(),
            flows: flows(model, &it.flows),
            max: series(&it.max),
            monthly_max: by_step(model, &it.monthly_max),
        };
        let stage = |it: &model::Shortage| Shortage {
            name: it.name.to_string(),
            up_to: series(&it.up_to),
            cost: series(&it.cost),
        };
        let correlation = |it: &model::Correlation| Correlation {
            between: it.between.map(|one| model.quantity_name(one).into()),
            value: it.value,
        };
        let inputs = study.inputs.iter().map(|it| Input {
            file: it.path.display().to_string(),
            sha256: it.sha256.clone(),
        });
        Self {
            status: "valid",
            operate: study.adopted.map(Operation::from),
            name: model.name.clone(),
            start: model.start,
            years: model.years,
            discount_rate: model.discount_rate,
            volume_unit: model.volume_unit.clone(),
            currency: model.currency.clone(),
            demand: Demand {
                volume: quantity(study, 0),
                dry_factor: series(&model.demand.dry_factor),
                scale: model.demand.scale,
                shape: (!model.is_yearly()).then(|| weights(model, &model.demand.shape)),
            },
            dry_years: match &model.dry_years {
                model::DryYears::Listed(listed) => DryYears::Listed {
                    years: years(model, listed),
                },
                model::DryYears::When { allocation, below } => DryYears::When {
                    when: model.allocations[*allocation].name.to_string(),
                    below: series(below),
                },
            },
            allocations: (0..model.allocations.len())
                .map(|it| allocation(model, it, quantity(study, 1 + it)))
                .collect(),
            sources: (0..model.sources.len())
                .map(|it| source(model, it))
                .collect(),
            banks: banks.map(|it| bank(model, it)).collect(),
            limits: model.limits.iter().map(limit).collect(),
            shortages: model.shortages.iter().map(stage).collect(),
            correlations: model.correlations.iter().map(correlation).collect(),
            network: Network::of(study, model),
            projects: model
                .projects
                .iter()
                .map(|it| Project::of(model, it))
                .collect(),
            plugins: about.plugins.clone(),
            changes: about.set.clone(),
            inputs: inputs.collect(),
            warnings: study.warnings.clone(),
            about,
        }
    }
}

fn series(series: &model::Series) -> Series {
    match series {
        model::Series::Constant(value) => Series::Constant(*value),
        model::Series::Yearly(values) => Series::List(values.clone()),
    }
}

fn years(model: &Model, years: &[usize]) -> Vec<i32> {
    years.iter().map(|&it| model.calendar_year(it)).collect()
}

fn flows(model: &Model, flows: &[Flow]) -> Vec<String> {
    flows.iter().map(|&flow| model.flow_name(flow)).collect()
}

/// A shape's name and series, as the model file has them.
pub fn shape(
    distribution: &model::Distribution,
) -> (&'static str, Vec<(&'static str, &model::Series)>) {
    match &distribution.shape {
        Shape::Normal { mean, sd } => ("normal", vec![("mean", mean), ("sd", sd)]),
        Shape::Lognormal { mean, sd } => ("lognormal", vec![("mean", mean), ("sd", sd)]),
        Shape::Gamma { mean, sd } => ("gamma", vec![("mean", mean), ("sd", sd)]),
        Shape::Beta { mean, sd } => ("beta", vec![("mean", mean), ("sd", sd)]),
        Shape::Triangular { mode } => ("triangular", vec![("mode", mode)]),
        Shape::Uniform => ("uniform", Vec::new()),
        Shape::Discrete { .. } => ("discrete", Vec::new()),
    }
}

fn quantity(study: &Study, index: usize) -> Quantity {
    let quantity = study.model.quantity(index);
    let known = quantity.known.clone();
    match &quantity.variation {
        Variation::Fixed(volume) => Quantity::Fixed(series(volume)),
        Variation::Distribution(it) => {
            let (distribution, mut keys) = shape(it);
            keys.extend([("min", &it.min), ("max", &it.max)]);
            let mut parameters = Vec::from_iter(keys.iter().map(|&(key, it)| (key, series(it))));
            if let Shape::Discrete {
                values,
                probabilities,
            } = &it.shape
            {
                let lists = [("values", values), ("probabilities", probabilities)];
                parameters.extend(lists.map(|(key, list)| (key, Series::List(list.clone()))));
            }
            Quantity::Distribution {
                distribution,
                parameters: Named::from_iter(parameters),
                autocorrelation: it.autocorrelation,
                known,
            }
        }
        Variation::Record(record) => {
            let recorded = study.record_of(index);
            let column = recorded.map(|recorded| &recorded.column);
            Quantity::Record {
                record: column.map(|column| column.file.path.display().to_string()),
                sheet: column.and_then(|column| column.sheet.clone()),
                column: column.map(|column| column.heading.clone()),
                from: record.first_year,
                to: record.first_year + record.values.len() as i32 - 1,
                scale: recorded.map(|recorded| series(&recorded.scale)),
                sampling: record.block.map_or("consecutive", |_| "bootstrap"),
                block: record.block,
                volumes: record.values.clone(),
                known,
            }
        }
    }
}

fn allocation(model: &Model, index: usize, volume: Quantity) -> Allocation {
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

fn source(model: &Model, index: usize) -> Source {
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

fn bank(model: &Model, index: usize) -> Bank {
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
