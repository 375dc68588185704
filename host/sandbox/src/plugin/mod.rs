//! Users' plugins, and the prices, rules and decisions that they lay over a model.
//!
//! Each cost or policy plugin is first run with no future at all. If it finishes, its terms cannot
//! depend on one, and are baked into the model. If it asks about the future, it is run for each.

mod answers;

mod either;
mod loaded;
mod names;
mod network;
mod operate;

mod parameters;
mod pass;

mod view;

use std::cell::RefCell;
use std::sync::Arc;

use acrefoot_analysis::host::{Host, PluginKind as Kind, Plugins, Used, no_operator};
use acrefoot_analysis::options::Settings;
use acrefoot_core::model::{Futures, Model, Scenario, Terms};
use acrefoot_core::simulate::Outcomes;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::{PluginTable, Study};

use crate::runtime::Stop;
use loaded::Plugin;
use pass::Pass;

pub use loaded::{describe, is_name};

/// The plugins of one run.
#[derive(Default)]
struct Attached {
    /// In the user's order.
    all: Vec<Plugin>,
    /// Those that are run for each future: the place in `all`, and the reason.
    varying: Vec<(usize, String)>,
    /// The model's own terms, with those that are the same in every future.
    baked: Terms,
}

/// The model file's plugins, then those of `--plugin`.
pub fn load(host: &Host, study: &Study, settings: &Settings) -> Result<Box<dyn Plugins>> {
    let flagged = settings.plugin.iter().map(|path| PluginTable {
        path: path.clone(),
        parameters: Vec::new(),
        sha256: None,
    });
    let tables: Vec<_> = study.plugins.iter().cloned().chain(flagged).collect();
    let open =
        |table: &PluginTable| Plugin::open(host, &table.path, table.sha256.as_deref(), settings);
    let mut all = tables.iter().map(open).collect::<Result<Vec<_>>>()?;
    parameters::assign(&mut all, &tables, &settings.plugin_param, study)?;
    let mut plugins = Attached {
        all,
        ..Attached::default()
    };
    if let Some(second) = plugins.of_kind(Kind::Operator).nth(1) {
        return Err(Error::input(
            second.1.file.display(),
            "two plugins would decide the year's actions",
            "attach one operator at a time",
        ));
    }
    if let Some((_, operator)) = plugins.of_kind(Kind::Operator).next()
        && !study.model.is_yearly()
    {
        return Err(Error::input(
            operator.file.display(),
            "this operator decides a year's sums, which cannot say in which step or zone water moves",
            "use it on a model without steps, zones, reservoirs or monthly limits; cost and policy \
             plugins work on any",
        ));
    }
    if let Some(seasonal) = plugins.all.iter().find(|it| it.sandbox.is_seasonal())
        && study.model.step_count() == 1
    {
        return Err(Error::input(
            seasonal.file.display(),
            "this plugin sets prices by step, and the model's year is one step",
            "add `steps = \"months\"` to the model",
        ));
    }
    if !plugins.all.is_empty() {
        (plugins.baked, plugins.varying) = plugins.run_without_future(&study.model)?;
    }
    Ok(Box::new(plugins))
}

impl Plugins for Attached {
    fn bake(&self, model: &mut Model) {
        if !self.all.is_empty() {
            model.terms = self.baked.clone();
        }
    }

    fn vary(&self) -> bool {
        !self.varying.is_empty()
    }

    fn terms(&self, model: &Model, scenario: &Scenario) -> Result<Terms> {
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

    fn decides(&self) -> bool {
        self.of_kind(Kind::Operator).next().is_some()
    }

    fn operate(&self, model: &Model, futures: &Futures) -> Result<Outcomes> {
        let (_, operator) = self
            .of_kind(Kind::Operator)
            .next()
            .ok_or_else(no_operator)?;
        let scenario = |member| Scenario::of_future(model, futures.future(model, member));
        let terms = (0..futures.count).map(|member| self.terms(model, &scenario(member)));
        let terms = terms.collect::<Result<Vec<_>>>()?;
        operate::run(operator, &share(model), futures, &terms).map_err(|stop| operator.failed(stop))
    }

    fn used(&self) -> Vec<Used> {
        let all = self.all.iter().enumerate();
        all.map(|(place, plugin)| plugin.used(self.varies_because(place)))
            .collect()
    }
}

impl Attached {
    /// Why the plugin at this place of `all` is run for each future, if it is.
    fn varies_because(&self, place: usize) -> Option<&str> {
        if self.all[place].kind() == Kind::Operator {
            return Some("it decides each year's actions");
        }
        let varying = self.varying.iter().find(|(at, _)| *at == place);
        varying.map(|(_, reason)| reason.as_str())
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
            pass.surcharge(plugin).map_err(|stop| plugin.failed(stop))?;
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
