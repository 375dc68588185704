//! A study made ready to answer questions: scaled, shaped by its plugins, loaded and checked.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use acrefoot_core::model::{Model, Scenario, Terms};
use acrefoot_core::wire::Request;

use crate::cli;
use crate::engine::Engine;
use crate::error::Result;
use crate::flags::{Common, Values};
use crate::plugin::Plugins;
use crate::study::Study;

pub struct Session {
    /// Its model has the demand scale and the plugins' fixed terms in it.
    pub study: Arc<Study>,
    pub plugins: Plugins,
    pub engine: Engine,
    /// The study as it was read, and the flags, for opening variants.
    unshaped: Study,
    flags: Common,
}

impl Session {
    pub fn open(path: &Path, flags: &Common) -> Result<Self> {
        Self::of_study(Study::load(&crate::disk::Disk, path, &flags.set)?, flags)
    }

    /// For a study that came from elsewhere, such as a bundle. `--set` is not applied.
    pub fn of_study(unshaped: Study, flags: &Common) -> Result<Self> {
        let mut study = unshaped.clone();
        study.model.demand.scale *= flags.scale()?;
        for warning in &study.warnings {
            cli::warn(warning);
        }
        let plugins = Plugins::load(&study, &flags.plugins)?;
        plugins.bake(&mut study.model)?;
        let study = Arc::new(study);
        let engine = Engine::new(flags.engine, Arc::clone(&study));
        engine.with(|solver| solver.ask(Request::Check))?;
        Ok(Self {
            study,
            plugins,
            engine,
            unshaped,
            flags: flags.clone(),
        })
    }

    /// The same study with this in place of `--demand-scale`.
    pub fn at_demand_scale(&self, scale: f64) -> Result<Self> {
        let mut flags = self.flags.clone();
        flags.demand_scale = Values::One(scale);
        Self::of_study(self.unshaped.clone(), &flags)
    }

    /// The same study with one more `PATH=VALUE`.
    pub fn with_change(&self, change: &str) -> Result<Self> {
        let mut flags = self.flags.clone();
        flags.set.push(change.to_owned());
        Self::of_study(
            self.unshaped.with_change(&crate::disk::Disk, change)?,
            &flags,
        )
    }

    pub fn model(&self) -> &Model {
        &self.study.model
    }

    /// The `PATH=VALUE` of each `--set`.
    pub fn changes(&self) -> &[String] {
        &self.flags.set
    }

    /// Every file that was read or that the model names, which no output may replace.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let files = self.study.inputs.iter().map(|input| input.path.clone());
        let named = self.study.named_files();
        let plugins = self.flags.plugins.files.iter().cloned();
        files.chain(named).chain(plugins).collect()
    }

    /// What the plugins that look at a future's conditions lay over this scenario.
    pub fn terms(&self, scenario: &Scenario) -> Result<Terms> {
        self.plugins.terms(self.model(), scenario)
    }
}
