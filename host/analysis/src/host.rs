//! What the program around the analyses supplies: a [`Solver`], [`Plugins`] and an [`Observer`].
//!
//! [`Observer`]: crate::user::Observer

use std::path::Path;
use std::sync::Arc;

use acrefoot_core::model::{Futures, Model, Scenario, Terms};
use acrefoot_core::progress::Listener;
use acrefoot_core::service::Service;
use acrefoot_core::simulate::Outcomes;
use acrefoot_core::wire::{Reply, Request};
use acrefoot_study::error::{Error, Result};
use acrefoot_study::{Files, Study};
use serde::Serialize;

use crate::named::Named;
use crate::options::{Engine, Settings};
use crate::user::User;

/// One instance of the core, which one thread uses at a time.
pub trait Solver: Send {
    /// The outer error is the instance's own failure, and the inner the core's refusal.
    fn answer(&mut self, request: Request) -> Result<Reply>;
}

impl Solver for Service {
    fn answer(&mut self, request: Request) -> Result<Reply> {
        Ok(Service::answer(self, request))
    }
}

/// The plugins of one study. The defaults are those of having none.
pub trait Plugins: Send + Sync {
    /// In the user's order.
    fn used(&self) -> Vec<Used> {
        Vec::new()
    }

    /// Gives the model that they were loaded for the terms that are the same in every future.
    fn bake(&self, _model: &mut Model) {}

    /// Whether [`Self::terms`] has anything to add.
    fn vary(&self) -> bool {
        false
    }

    /// What lies over a baked model's terms in one scenario.
    fn terms(&self, _model: &Model, _scenario: &Scenario) -> Result<Terms> {
        Ok(Terms::default())
    }

    /// Whether there is a plugin for [`Self::operate`].
    fn decides(&self) -> bool {
        false
    }

    /// What the deciding plugin does in some futures of a baked model, with each one's plan. Each
    /// future has its [`Self::terms`].
    fn operate(&self, _model: &Model, _futures: &Futures, _terms: &[Terms]) -> Result<Outcomes> {
        Err(no_operator())
    }
}

impl Plugins for () {}

pub fn no_operator() -> Error {
    Error::input(
        "--operate plugin",
        "no plugin here decides a year's actions",
        "attach one that does, with --plugin FILE or a [[plugin]] table",
    )
}

#[derive(Clone)]
pub struct Host {
    pub files: Arc<dyn Files>,
    pub user: User,
    /// Without one the solver runs natively, and plugins are refused.
    pub sandbox: Option<Sandbox>,
}

/// How to run WebAssembly.
#[derive(Clone, Copy)]
pub struct Sandbox {
    pub start_solver: fn(Listener) -> Result<Box<dyn Solver>>,
    pub load_plugins: fn(&Host, &Study, &Settings) -> Result<Box<dyn Plugins>>,
    pub describe_plugin: fn(&Host, &Path, &Settings) -> Result<Description>,
}

impl Host {
    pub(crate) fn start_solver(
        &self,
        engine: Engine,
        listener: Listener,
    ) -> Result<Box<dyn Solver>> {
        match (engine, self.sandbox) {
            (Engine::Wasm, Some(sandbox)) => (sandbox.start_solver)(listener),
            _ => Ok(Box::new(Service::heard_by(listener))),
        }
    }

    pub(crate) fn load_plugins(
        &self,
        study: &Study,
        settings: &Settings,
    ) -> Result<Box<dyn Plugins>> {
        let tables = study.plugins.iter().map(|table| &table.path);
        match (tables.chain(&settings.plugin).next(), self.sandbox) {
            (_, Some(sandbox)) => (sandbox.load_plugins)(self, study, settings),
            (Some(file), None) => Err(no_sandbox(file)),
            (None, None) if settings.plugin_param.is_empty() => Ok(Box::new(())),
            (None, None) => Err(Error::input(
                "--plugin-param",
                "there is no plugin",
                "leave it out",
            )),
        }
    }

    pub(crate) fn describe_plugin(&self, file: &Path, settings: &Settings) -> Result<Description> {
        let sandbox = self.sandbox.ok_or_else(|| no_sandbox(file))?;
        (sandbox.describe_plugin)(self, file, settings)
    }
}

fn no_sandbox(file: &Path) -> Error {
    let remedy = "use the `acrefoot` command, or leave the plugin out";
    Error::input(
        file.display(),
        "this build of Acrefoot runs no plugins",
        remedy,
    )
}

/// What a plugin does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum PluginKind {
    /// Sets prices
    Cost,
    /// Adds limits and linear rules
    Policy,
    /// Decides each year's actions
    Operator,
}

/// A plugin that shaped a result.
#[derive(Clone, Debug, Serialize)]
pub struct Used {
    pub name: String,
    pub file: String,
    pub kind: PluginKind,
    pub sha256: String,
    /// The value of each parameter, given or by default.
    pub parameters: serde_json::Map<String, serde_json::Value>,
    /// Why it is run for each future, if it is.
    #[serde(skip)]
    pub varies_because: Option<String>,
}

/// What a plugin says of itself.
#[derive(Clone, Debug, Serialize)]
pub struct Description {
    pub name: String,
    pub summary: String,
    pub kind: PluginKind,
    pub file: String,
    pub sha256: String,
    pub parameters: Vec<Parameter>,
    /// Each imported interface, with its functions.
    pub imports: Named<Vec<String>>,
}

/// A parameter that a plugin declares.
#[derive(Clone, Debug, Serialize)]
pub struct Parameter {
    pub name: String,
    pub help: String,
    /// In words, such as "a number".
    pub takes: &'static str,
    pub default: Option<serde_json::Value>,
}
