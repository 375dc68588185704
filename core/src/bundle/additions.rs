//! What format 2 adds to format 1: a list of tagged additions after the model.
//!
//! Each holds something that format 1 leaves at its default, and is written only where it is used.
//! A new part of the model takes the next tag, and needs no new format: a release that does not
//! know a tag refuses the bundle, and never plans without it.

use alloc::vec::Vec;

use super::codec::{Reader, Unread, Wire};
use super::layout::{fields, variants};
use super::network::Network;
use crate::model::{Asset, Correlation, Model, Name, Project, Series, Shape, Variation};

#[allow(
    clippy::large_enum_variant,
    reason = "a bundle has few, and a box would be a block to count"
)]
pub enum Addition {
    Correlations(Vec<Correlation>),
    /// A record's scale, by the number of its quantity.
    Trend {
        quantity: usize,
        scale: Series,
    },
    /// It comes first, since it adds quantities.
    Network(Network),
    Projects(Vec<Project>),
}

variants!(Addition, else Newer:
    0 => Correlations(correlations: Vec<Correlation>),
    1 => Trend { quantity: usize, scale: Series },
    2 => Network(network: Network),
    3 => Projects(projects: Vec<Project>),
);
fields!(Correlation: between: [usize; 2], value: f64);
fields!(table Project:
    name: Name,
    adds: Vec<Asset>,
    capital_cost: f64,
    life: f64,
    fixed_cost: f64,
    lead_years: usize,
    requires: Vec<usize>,
    excludes: Vec<usize>,
    in_service: Option<usize>,
);
variants!(Asset:
    0 => Allocation(index: usize),
    1 => Source(index: usize),
    2 => Bank(index: usize),
    3 => Link(index: usize),
);

impl Addition {
    /// All that a model needs.
    pub fn of(model: &Model) -> Vec<Self> {
        let mut additions = Vec::new();
        additions.extend(Network::of(model).map(Self::Network));
        if !model.correlations.is_empty() {
            additions.push(Self::Correlations(model.correlations.clone()));
        }
        for quantity in 0..model.quantity_count() {
            let record = model.quantity(quantity).record();
            if let Some(record) = record.filter(|record| record.scale != Series::ONE) {
                additions.push(Self::Trend {
                    quantity,
                    scale: record.scale.clone(),
                });
            }
        }
        if !model.projects.is_empty() {
            additions.push(Self::Projects(model.projects.clone()));
        }
        additions
    }

    /// The model is not yet validated, so every number that points into it is checked.
    pub fn apply(self, model: &mut Model) -> Result<(), Unread> {
        match self {
            Self::Projects(projects) => model.projects = projects,
            Self::Network(network) => network.apply(model)?,
            Self::Correlations(correlations) => model.correlations = correlations,
            Self::Trend { quantity, scale } => {
                let known = quantity < model.quantity_count();
                match known.then(|| &mut model.quantity_mut(quantity).variation) {
                    Some(Variation::Record(record)) => record.scale = scale,
                    _ => return Err(Unread::Malformed),
                }
            }
        }
        Ok(())
    }
}

/// Whether the model itself takes a tag that format 1 does not have.
pub fn has_later_tags(model: &Model) -> bool {
    let quantities = (0..model.quantity_count()).map(|index| model.quantity(index));
    let mut distributions = quantities.filter_map(|quantity| quantity.distribution());
    distributions.any(|drawn| matches!(drawn.shape, Shape::Discrete { .. }))
}
