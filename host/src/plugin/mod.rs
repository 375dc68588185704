//! Users' plugins, and the prices, rules and decisions that they lay over a model.
//!
//! Each cost or policy plugin is first run with no future at all. If it finishes, its terms cannot
//! depend on one, and are baked into the model. If it asks about the future, it is run for each.

mod answers;
pub mod effect;
mod either;
mod loaded;
mod names;
mod operate;
mod options;
mod parameters;
mod pass;
pub mod report;
pub mod scaffold;
mod view;

use std::cell::RefCell;
use std::sync::Arc;

use acrefoot_core::model::{Model, Scenario, Terms};
use acrefoot_core::plan::Plan;
use serde::Serialize;

pub use loaded::Plugin;
pub use options::Options;

use crate::error::{Error, Result};
use crate::sandbox::{Kind, Stop};
use crate::study::{PluginTable, Study};
use pass::Pass;

/// The plugins of one run.
#[derive(Default)]
pub struct Plugins {
    /// In the user's order.
    all: Vec<Plugin>,
    /// Those that are run for each future: the place in `all`, and the reason.
    varying: Vec<(usize, String)>,
    /// The model's own terms, with those that are the same in every future.
    baked: Terms,
}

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
        let flagged = options.files.iter().map(|path| PluginTable {
            path: path.clone(),
            parameters: Vec::new(),
            sha256: None,
        });
        let tables: Vec<_> = study.plugins.iter().cloned().chain(flagged).collect();
        let open =
            |table: &PluginTable| Plugin::open(&table.path, table.sha256.as_deref(), options);
        let mut all = tables.iter().map(open).collect::<Result<Vec<_>>>()?;
        parameters::assign(&mut all, &tables, &options.parameters, study)?;
        let mut plugins = Self {
            all,
            ..Self::default()
        };
        if let Some(second) = plugins.of_kind(Kind::Operator).nth(1) {
            return Err(Error::input(
                second.1.file.display(),
                "two plugins would decide the year's actions",
                "attach one operator at a time",
            ));
        }
        if !plugins.all.is_empty() {
            (plugins.baked, plugins.varying) = plugins.run_without_future(&study.model)?;
        }
        Ok(plugins)
    }

    /// Gives the model that they were loaded for the terms that are the same in every future.
    pub fn bake(&self, model: &mut Model) -> Result<()> {
        if !self.all.is_empty() {
            model.terms = self.baked.clone();
        }
        Ok(())
    }

    /// Whether [`Self::terms`] has anything to add.
    pub fn vary(&self) -> bool {
        !self.varying.is_empty()
    }

    /// What lies over a baked model's terms in one scenario.
    pub fn terms(&self, model: &Model, scenario: &Scenario) -> Result<Terms> {
        if !self.vary() {
            return Ok(Terms::default());
        }
        let model = share(model);
        either::terms(&model, scenario, |scenario| {
            let mut pass = Pass::new(&model, Some(scenario));
            for &(place, _) in &self.varying {
                let plugin = &self.all[place];
                pass.run(plugin).map_err(|stop| plugin.failed(stop))?;
            }
            Ok(pass.finish())
        })
    }

    /// Whether there is a plugin for `--operate plugin`.
    pub fn decides(&self) -> bool {
        self.of_kind(Kind::Operator).next().is_some()
    }

    /// What the deciding plugin does in one future of a baked model.
    pub fn operate(&self, model: &Model, future: &[f64]) -> Result<Plan> {
        let (_, operator) = self.of_kind(Kind::Operator).next().ok_or_else(|| {
            Error::input(
                "--operate plugin",
                "no plugin decides the year's actions",
                "attach one with --plugin; `acrefoot plugin new NAME --kind operator` starts one",
            )
        })?;
        let scenario = Scenario::of_future(model, future.to_vec());
        let terms = self.terms(model, &scenario)?;
        operate::walk(operator, &share(model), &scenario, &terms)
            .map_err(|stop| operator.failed(stop))
    }

    pub fn used(&self) -> Vec<Used> {
        self.all.iter().map(Plugin::used).collect()
    }

    /// Why the plugin at this place of [`Self::used`] is run for each future, if it is.
    pub fn varies_because(&self, place: usize) -> Option<&str> {
        if self.all[place].kind() == Kind::Operator {
            return Some("it decides each year's actions");
        }
        let varying = self.varying.iter().find(|(at, _)| *at == place);
        varying.map(|(_, reason)| reason.as_str())
    }

    /// Refuses, with the plugin and the reason, if any cannot go into a device bundle.
    pub fn require_baked(&self) -> Result<()> {
        for (place, plugin) in self.all.iter().enumerate() {
            if let Some(reason) = self.varies_because(place) {
                return Err(Error::input(
                    plugin.file.display(),
                    format!("this plugin cannot be baked into a bundle, since {reason}"),
                    "a device runs no plugins; leave it out, or put its effect in the model file",
                ));
            }
        }
        Ok(())
    }

    fn of_kind(&self, kind: Kind) -> impl Iterator<Item = (usize, &Plugin)> {
        let all = self.all.iter().enumerate();
        all.filter(move |(_, plugin)| plugin.kind() == kind)
    }

    /// The model's terms with those of each plugin that needs no future, and the plugins that do.
    fn run_without_future(&self, model: &Model) -> Result<(Terms, Vec<(usize, String)>)> {
        let model = Arc::new(model.clone());
        let mut pass = Pass::new(&model, None);
        pass.lay(&model.terms);
        let mut varying = Vec::new();
        // Prices come first, so that a policy sees those that will be paid.
        for (place, plugin) in self.of_kind(Kind::Cost).chain(self.of_kind(Kind::Policy)) {
            let is_cost = plugin.kind() == Kind::Cost;
            if is_cost && pass.prices_vary {
                varying.push((place, "it comes after a plugin whose prices vary".into()));
                continue;
            }
            let mut attempt = pass.clone();
            match attempt.run(plugin) {
                Ok(()) => pass = attempt,
                Err(stop @ Stop::NeedsFuture(_)) => {
                    varying.push((place, stop.to_string()));
                    pass.prices_vary |= is_cost;
                }
                Err(stop) => return Err(plugin.failed(stop)),
            }
        }
        Ok((pass.finish().0, varying))
    }
}

/// An instance must own what it sees. Comparing a model is far quicker than copying it.
fn share(model: &Model) -> Arc<Model> {
    thread_local! {
        static LAST: RefCell<Option<Arc<Model>>> = const { RefCell::new(None) };
    }
    LAST.with_borrow_mut(|last| {
        last.take_if(|last| **last != *model);
        Arc::clone(last.get_or_insert_with(|| Arc::new(model.clone())))
    })
}
