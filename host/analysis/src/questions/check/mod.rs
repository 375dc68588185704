//! `check`: the model as it was understood, under the file's own keys, with every default filled in.
//!
//! JSON has no infinity, so an unlimited number is null there.

mod network;
mod other;
mod quantity;
mod supplies;
mod values;

use acrefoot_core::model;
use acrefoot_study::error::Result;
use serde::{Deserialize, Serialize};

use super::invest::Project;
use crate::answer::About;
use crate::host::Used;
use crate::named::Named;
use crate::operation::Operation;
use crate::session::Session;
use quantity::quantity;
use supplies::{allocation, bank, source};
use values::{by_step, flows, series, weights, years};

pub use network::{Link, Network, Reservoir, Step, Zone};
pub use quantity::{Quantity, shape};
pub use supplies::{Allocation, Bank, Carryover, Deposit, Source, Terms, Tier, Withdraw};
pub use values::{Monthly, Series, Weights};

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
    /// The file's other keys, as written, each under the path that `--set` takes.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub other_keys: Named<serde_json::Value>,
    pub plugins: Vec<Used>,
    pub changes: Vec<String>,
    pub inputs: Vec<Input>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub about: About,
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
    #[doc(hidden)]
    pub fn of(about: About) -> Self {
        let mut check = Self::with_fields(about);
        let shown = serde_json::to_value(&check).unwrap_or_default();
        check.other_keys =
            Named::from_iter(other::other_keys(&check.about.study.written(), &shown));
        check
    }

    fn with_fields(about: About) -> Self {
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
                .map(|it| source(study, it))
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
            other_keys: Named::from_iter(None::<(&str, _)>),
            plugins: about.plugins.clone(),
            changes: about.set.clone(),
            inputs: inputs.collect(),
            warnings: study.warnings.clone(),
            about,
        }
    }
}
