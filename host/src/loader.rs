//! Loading a model, and the questions that are asked of a file rather than of a model.

use std::path::Path;
use std::sync::Arc;

use acrefoot_analysis::host::Host;
use acrefoot_analysis::questions::{bundle, fit, plugin};
use acrefoot_analysis::session::Session;
use acrefoot_analysis::threads::on_large_stack;
use acrefoot_analysis::user::User;
use acrefoot_study::Study;

use crate::options::{FitOptions, Settings};
use crate::results::{Fitted, Inspection, PluginCheck};
use crate::{Disk, Files, Memory, Model, Observer, Result};

/// How models are loaded. By default: from the disk, unchanged, and with nobody told of warnings.
#[derive(Clone)]
pub struct Loader {
    files: Arc<dyn Files>,
    observer: Arc<dyn Observer>,
    settings: Settings,
}

impl Default for Loader {
    fn default() -> Self {
        Self {
            files: Arc::new(Disk),
            observer: Arc::new(()),
            settings: Settings::default(),
        }
    }
}

impl Loader {
    /// Reads every file from here: the model, its records and plugins, and those of its questions.
    pub fn files(mut self, files: impl Files + 'static) -> Self {
        self.files = Arc::new(files);
        self
    }

    /// Tells this observer of the loading, and of every question that is then asked.
    pub fn observer(mut self, observer: Arc<dyn Observer>) -> Self {
        self.observer = observer;
        self
    }

    /// Applies changes, a demand scale and plugins.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = settings;
        self
    }

    /// Loads a model file, and checks it.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Model> {
        self.load(path.as_ref(), Study::load)
    }

    /// The same, but the file may be a device bundle, which plans by its own reliability or policy.
    pub fn open_model_or_bundle(&self, path: impl AsRef<Path>) -> Result<Model> {
        self.load(path.as_ref(), Study::load_any)
    }

    /// The same, but only a bundle that holds a policy is taken.
    pub fn open_model_or_policy(&self, path: impl AsRef<Path>) -> Result<Model> {
        self.load(path.as_ref(), Study::load_or_policy)
    }

    /// Fits distributions to a record: a CSV file or a workbook.
    pub fn fit(&self, record: impl AsRef<Path>, options: &FitOptions) -> Result<Fitted> {
        fit::fit(&self.host(), record.as_ref(), options)
    }

    /// Says what a device bundle holds.
    pub fn inspect(&self, bundle: impl AsRef<Path>) -> Result<Inspection> {
        bundle::inspect(&self.host(), bundle.as_ref())
    }

    /// Says what a plugin is, and what it changes in a model file if one is named.
    pub fn check_plugin(&self, plugin: &Path, model: Option<&Path>) -> Result<PluginCheck> {
        on_large_stack(|| plugin::check(&self.host(), plugin, model, &self.settings))
    }

    fn load(
        &self,
        path: &Path,
        read: fn(&dyn Files, &Path, &[String]) -> Result<Study>,
    ) -> Result<Model> {
        on_large_stack(|| {
            let study = read(&*self.files, path, &self.settings.set)?;
            Session::open(&self.host(), study, &self.settings).map(Model)
        })
    }

    fn host(&self) -> Host {
        Host {
            files: Arc::clone(&self.files),
            user: User::new(Arc::clone(&self.observer)),
            #[cfg(feature = "sandbox")]
            sandbox: Some(acrefoot_sandbox::SANDBOX),
            #[cfg(not(feature = "sandbox"))]
            sandbox: None,
        }
    }
}

impl Model {
    /// Loads a model file, and the records and plugins that it names. [`Loader`] has more choices.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Loader::default().open(path)
    }

    /// Loads a model that names no other file. `name` stands for the file in messages.
    pub fn from_bytes(name: &str, bytes: impl AsRef<[u8]>) -> Result<Self> {
        Loader::default()
            .files(Memory::default().with(name, bytes))
            .open(name)
    }
}
