//! The values that keys hold: series, lists of years and of flows, and figures by step.

use acrefoot_core::model::{self, Flow, Model, Split};
use serde::Serialize;

/// One number for every year, or a list: a number a year, or a discrete distribution's values.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Series {
    Constant(f64),
    List(Vec<f64>),
}

/// A weight for each step, or `"record"`.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Weights {
    Given(Series),
    Named(&'static str),
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Monthly {
    pub monthly_min: Series,
    pub monthly_max: Series,
}

pub fn profile(profile: &model::Profile) -> Series {
    match profile {
        model::Profile::Constant(value) => Series::Constant(*value),
        model::Profile::ByStep(values) => Series::List(values.clone()),
    }
}

/// A profile, unless the model is yearly.
pub fn by_step(model: &Model, given: &model::Profile) -> Option<Series> {
    (!model.is_yearly()).then(|| profile(given))
}

pub fn monthly(model: &Model, flow: Flow) -> Option<Monthly> {
    let (min, max) = model.monthly(flow);
    Some(Monthly {
        monthly_min: by_step(model, min)?,
        monthly_max: profile(max),
    })
}

pub fn zone(model: &Model, zone: usize) -> Option<String> {
    model.zones.get(zone).map(|zone| zone.name.to_string())
}

pub fn weights(model: &Model, split: &Split) -> Weights {
    match split {
        Split::ByMonths => Weights::Given(Series::List(
            model.steps().map(|step| step.months as f64).collect(),
        )),
        Split::Weights(weights) => Weights::Given(profile(weights)),
        Split::Recorded(_) => Weights::Named("record"),
    }
}

pub fn series(series: &model::Series) -> Series {
    match series {
        model::Series::Constant(value) => Series::Constant(*value),
        model::Series::Yearly(values) => Series::List(values.clone()),
    }
}

pub fn years(model: &Model, years: &[usize]) -> Vec<i32> {
    years.iter().map(|&it| model.calendar_year(it)).collect()
}

pub fn flows(model: &Model, flows: &[Flow]) -> Vec<String> {
    flows.iter().map(|&flow| model.flow_name(flow)).collect()
}
