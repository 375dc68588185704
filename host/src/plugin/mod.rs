//! Users' plugins, and the prices, rules and decisions that they lay over a model.

mod options;

use acrefoot_core::model::{Model, Scenario, Terms};
use acrefoot_core::plan::Plan;
use serde::Serialize;

pub use options::Options;

use crate::error::{Error, Result};
use crate::study::Study;

/// The plugins of one run, in order.
pub struct Plugins {}

/// A plugin that shaped a result.
#[derive(Clone, Debug, Serialize)]
pub struct Used {
    pub name: String,
    pub file: String,
    /// `cost`, `policy` or `operator`.
    pub kind: String,
    pub sha256: String,
    /// The value of each parameter, given or by default.
    pub parameters: serde_json::Map<String, serde_json::Value>,
}

impl Plugins {
    /// The model file's plugins, then those of `--plugin`.
    pub fn load(study: &Study, options: &Options) -> Result<Self> {
        let tables = study.plugins.iter().map(|table| &table.path);
        match tables.chain(&options.files).next() {
            Some(file) => Err(Error::plugin(file, "plugins are not built yet")),
            None => Ok(Self {}),
        }
    }

    /// Puts what is the same in every future into `model.terms`, in place of what was there.
    /// Call it again after any change to the model's prices or limits.
    pub fn bake(&self, _model: &mut Model) -> Result<()> {
        Ok(())
    }

    /// Whether [`Self::terms`] has anything to add.
    pub fn vary(&self) -> bool {
        false
    }

    /// What lies over a baked model's terms in one scenario.
    pub fn terms(&self, _model: &Model, _scenario: &Scenario) -> Result<Terms> {
        Ok(Terms::default())
    }

    /// Whether there is a plugin for `--operate plugin`.
    pub fn decides(&self) -> bool {
        false
    }

    /// What the deciding plugin does in one future of a baked model.
    pub fn operate(&self, _model: &Model, _future: &[f64]) -> Result<Plan> {
        Err(Error::Internal("plugins are not built yet".into()))
    }

    pub fn used(&self) -> Vec<Used> {
        Vec::new()
    }

    /// Refuses, with the plugin and the reason, if any cannot go into a device bundle.
    pub fn require_baked(&self) -> Result<()> {
        Ok(())
    }
}
