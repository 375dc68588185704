//! A volume: a series, a distribution or a record.

use acrefoot_core::model::{self, Shape, Variation};
use acrefoot_study::Study;
use serde::Serialize;

use super::values::{Series, series};
use crate::named::Named;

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

pub fn quantity(study: &Study, index: usize) -> Quantity {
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
