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

/// The plugins of one run. There is at least one.
struct Attached {
    /// In the user's order.
    all: Vec<Plugin>,
    /// The places in `all` of the cost and policy plugins that are run for each future, in turn.
    varying: Vec<usize>,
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
    let mut operators = all.iter().filter(|plugin| plugin.kind() == Kind::Operator);
    let operator = operators.next();
    if let Some(second) = operators.next() {
        return Err(Error::input(
            second.file.display(),
            "two plugins would decide the year's actions",
            "attach one operator at a time",
        ));
    }
    if let Some(operator) = operator
        && !study.model.is_yearly()
    {
        return Err(Error::input(
            operator.file.display(),
            "this operator decides a year's sums, which cannot say in which step or zone water moves",
            "use it on a model without steps, zones, reservoirs or monthly limits; cost and policy \
             plugins work on any",
        ));
    }
    if let Some(seasonal) = all.iter().find(|it| it.sandbox.is_seasonal())
        && study.model.step_count() == 1
    {
        return Err(Error::input(
            seasonal.file.display(),
            "this plugin sets prices by step, and the model's year is one step",
            "add `steps = \"months\"` to the model",
        ));
    }
    if all.is_empty() {
        return Ok(Box::new(()));
    }
    let (baked, varying) = run_without_future(&mut all, &study.model)?;
    Ok(Box::new(Attached {
        all,
        varying,
        baked,
    }))
}

impl Plugins for Attached {
    fn bake(&self, model: &mut Model) {
        model.terms = self.baked.clone();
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
            for &place in &self.varying {
                let plugin = &self.all[place];
                pass.run(plugin).map_err(|stop| plugin.failed(stop))?;
            }
            Ok(pass.finish())
        })
    }

    fn decides(&self) -> bool {
        self.all.iter().any(|it| it.kind() == Kind::Operator)
    }

    fn operate(&self, model: &Model, futures: &Futures, terms: &[Terms]) -> Result<Outcomes> {
        let operator = self.all.iter().find(|it| it.kind() == Kind::Operator);
        let operator = operator.ok_or_else(no_operator)?;
        operate::run(operator, &share(model), futures, terms).map_err(|stop| operator.failed(stop))
    }

    fn used(&self) -> Vec<Used> {
        self.all.iter().map(Plugin::used).collect()
    }
}

/// The model's terms with those of each plugin that needs no future, and the places of those that do.
fn run_without_future(all: &mut [Plugin], model: &Model) -> Result<(Terms, Vec<usize>)> {
    let model = Arc::new(model.clone());
    let mut pass = Pass::new(&model, None);
    pass.lay(&model.terms);
    let mut varying = Vec::new();
    // Prices come first, so that a policy sees those that will be paid.
    for kind in [Kind::Cost, Kind::Policy] {
        for (place, plugin) in all.iter_mut().enumerate().filter(|it| it.1.kind() == kind) {
            pass.surcharge(plugin).map_err(|stop| plugin.failed(stop))?;
            let reason = if kind == Kind::Cost && pass.prices_vary {
                "it comes after a plugin whose prices vary".into()
            } else {
                let mut attempt = pass.clone();
                match attempt.run(plugin) {
                    Ok(()) => {
                        pass = attempt;
                        continue;
                    }
                    Err(stop @ Stop::NeedsFuture(_)) => stop.to_string(),
                    Err(stop) => return Err(plugin.failed(stop)),
                }
            };
            plugin.varies_because = Some(reason);
            varying.push(place);
            pass.prices_vary |= kind == Kind::Cost;
        }
    }
    Ok((pass.finish().0, varying))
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
