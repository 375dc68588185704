//! The deterministic equivalents of chance constraints: the volumes that a plan may count on.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::model::{Futures, Model, Scenario, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    Annual,
    Pooled,
    Joint,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reliability {
    pub method: Method,
    /// Strictly between 0 and 1.
    pub level: f64,
}

/// What a plan made before the first year's draw counts on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counted {
    pub scenario: Scenario,
    /// The risk was split or bounded, so the promise holds with room to spare.
    pub conservative: bool,
    /// Where quantiles were sampled, the standard error of the promised probability.
    pub sampling_error: Option<f64>,
    /// The risk that each year takes.
    pub year_risks: Vec<f64>,
}

/// `terms` lie over the model's own. Where the level is out of reach, the scenario is one that
/// keeps the promise, and its plan fails.
pub fn count_on(
    _model: &Model,
    _terms: &Terms,
    _reliability: Reliability,
) -> Result<Counted, Error> {
    unimplemented!()
}

/// The highest level at which the method's plan is met, if there is one.
pub fn best_reliability(
    _model: &Model,
    _terms: &Terms,
    _method: Method,
) -> Result<Option<f64>, Error> {
    unimplemented!()
}

/// For each future, the volume by which it breaks the method's promise; 0 where it holds.
pub fn breaks(_model: &Model, _method: Method, _counted: &Counted, _futures: &Futures) -> Vec<f64> {
    unimplemented!()
}

/// What re-planning in one year expects of the years after it.
pub struct Forecaster {}

impl Forecaster {
    /// For decisions in `year`, on the mean or on a method's values.
    pub fn new(
        _model: &Model,
        _reliability: Option<Reliability>,
        _year: usize,
    ) -> Result<Self, Error> {
        unimplemented!()
    }

    /// Whether the forecast depends on the decision year's volumes.
    pub fn varies(&self) -> bool {
        unimplemented!()
    }

    /// Overwrites the volumes and dryness of every year after the decision year. It reads the
    /// decision year's volumes and nothing else.
    pub fn forecast(&self, _model: &Model, _scenario: &mut Scenario) {
        unimplemented!()
    }
}
