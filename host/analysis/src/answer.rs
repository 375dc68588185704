//! A result, together with what shaped it.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use acrefoot_core::model::Model;
use acrefoot_study::Study;
use serde::Serialize;

use crate::host::Used;

/// A question's result, which it dereferences to. It serializes as the command's JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Answer<T> {
    #[serde(flatten)]
    pub result: T,
    #[serde(flatten)]
    pub about: About,
}

impl<T> Deref for Answer<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.result
    }
}

/// The model behind a result, and whatever changed it for this run.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct About {
    #[serde(rename = "model")]
    pub name: String,
    pub volume_unit: String,
    pub currency: String,
    pub demand_scale: f64,
    /// Each `PATH=VALUE`.
    pub set: Vec<String>,
    pub plugins: Vec<Used>,
    #[serde(skip)]
    #[doc(hidden)]
    pub study: Arc<Study>,
}

impl About {
    pub(crate) fn of(study: &Arc<Study>, plugins: Vec<Used>) -> Self {
        let model = &study.model;
        Self {
            name: model.name.clone(),
            volume_unit: model.volume_unit.clone(),
            currency: model.currency.clone(),
            demand_scale: model.demand.scale,
            set: study.changes().to_vec(),
            plugins,
            study: Arc::clone(study),
        }
    }

    #[doc(hidden)]
    pub fn model(&self) -> &Model {
        &self.study.model
    }

    /// Each input and plugin, with its SHA-256.
    pub fn hashes(&self) -> Vec<(String, String)> {
        let inputs = self.study.inputs.iter();
        let inputs = inputs.map(|input| (input.path.display().to_string(), input.sha256.clone()));
        let plugins = self.plugins.iter();
        inputs
            .chain(plugins.map(|it| (it.file.clone(), it.sha256.clone())))
            .collect()
    }
}

impl fmt::Debug for About {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("About")
            .field("name", &self.name)
            .field("set", &self.set)
            .finish_non_exhaustive()
    }
}
