//! `plugin check`: what a plugin is, and what it changes in a model's average future.

use std::path::Path;

use acrefoot_core::model::{Amount, LinearRule, Model, Scenario, Slice, Terms};
use acrefoot_core::plan::Analysis;
use acrefoot_study::Study;
use acrefoot_study::error::Result;
use serde::Serialize;

use crate::answer::About;
use crate::host::{Description, Host, PluginKind, Used};
use crate::options::Settings;
use crate::plan::{self, Plan};
use crate::session::Session;
use crate::user::Step;

/// What a plugin is.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PluginCheck {
    #[serde(flatten)]
    pub plugin: Description,
    /// None without a model to try it on.
    pub changes: Option<Effect>,
}

/// A model's average future, with a plugin and without.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Effect {
    pub parameters: serde_json::Map<String, serde_json::Value>,
    /// Why it is run for each future, if it is.
    pub varies_because: Option<String>,
    pub prices: Vec<Repriced>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub surcharges: Vec<Surcharged>,
    pub rules: Vec<AddedRule>,
    pub without: Plan,
    /// An operator's own decisions, or else the best plan under the plugin's terms.
    pub with: Plan,
    #[serde(skip)]
    pub about: About,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Repriced {
    pub flow: String,
    pub year: i32,
    pub without: Vec<Slice>,
    pub with: Vec<Slice>,
}

/// What a plugin adds to a flow's price in one step.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Surcharged {
    pub flow: String,
    pub year: i32,
    pub step: String,
    pub surcharge: f64,
}

/// Holds a sum between two limits, of which one may be infinite.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AddedRule {
    pub name: String,
    pub year: i32,
    pub terms: Vec<Term>,
    pub min: f64,
    pub max: f64,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Term {
    /// A flow, or `BANK.storage`.
    pub amount: String,
    pub year: i32,
    pub coefficient: f64,
}

pub fn check(
    host: &Host,
    file: &Path,
    model: Option<&Path>,
    settings: &Settings,
) -> Result<PluginCheck> {
    settings.check()?;
    Ok(PluginCheck {
        plugin: host.describe_plugin(file, settings)?,
        changes: model
            .map(|model| Effect::of(host, file, model, settings))
            .transpose()?,
    })
}

impl Effect {
    /// A plugin that is attached already keeps its place and its parameters. Any other comes last.
    fn of(host: &Host, file: &Path, model: &Path, settings: &Settings) -> Result<Self> {
        let mut study = Study::load(&*host.files, model, &settings.set)?;
        let mut settings = settings.clone();
        let tables = study.plugins.iter().map(|table| &table.path);
        let attached: Vec<_> = tables.chain(&settings.plugin).collect();
        let is_it = |path: &&std::path::PathBuf| host.files.same(path, file);
        let place = attached.iter().position(is_it).unwrap_or(attached.len());
        if place == attached.len() {
            settings.plugin.push(file.to_owned());
        }
        let with = Session::open(host, study.clone(), &settings)?;

        let mut others = with.plugins.used();
        let used = others.remove(place);
        match place.checked_sub(study.plugins.len()) {
            Some(flagged) => drop(settings.plugin.remove(flagged)),
            None => drop(study.plugins.remove(place)),
        }
        settings
            .plugin_param
            .retain(|flag| is_for_any(flag, &others));
        let without = Session::open(host, study, &settings)?;

        let model = with.model();
        let future = model.average_future();
        let scenario = Scenario::of_future(model, future.clone());
        let before = all_terms(&without, &scenario)?;
        let after = all_terms(&with, &scenario)?;
        let mut rules = after.rules.clone();
        for rule in &before.rules {
            if let Some(place) = rules.iter().position(|it| it == rule) {
                rules.remove(place);
            }
        }
        let best =
            |session| plan::for_future(session, future.clone(), Analysis::Flows, Step::UNTOLD);
        Ok(Self {
            varies_because: used.varies_because,
            prices: repriced(model, &scenario, &before, &after),
            surcharges: surcharged(model, &without.model().terms),
            rules: rules.iter().map(|rule| added(model, rule)).collect(),
            without: best(&without)?,
            with: if used.kind == PluginKind::Operator {
                Plan::of(model, &with.walk_by_plugin(future.clone())?)
            } else {
                best(&with)?
            },
            about: with.about(),
            parameters: used.parameters,
        })
    }
}

fn all_terms(session: &Session, scenario: &Scenario) -> Result<Terms> {
    let (mut terms, varying) = (session.model().terms.clone(), session.terms(scenario)?);
    terms.prices.extend(varying.prices);
    terms.rules.extend(varying.rules);
    Ok(terms)
}

fn repriced(model: &Model, scenario: &Scenario, before: &Terms, after: &Terms) -> Vec<Repriced> {
    let paid = |terms: &Terms, flow, year: usize| {
        let set = terms
            .prices
            .iter()
            .rfind(|it| (it.flow, it.year) == (flow, year));
        let price = set
            .cloned()
            .unwrap_or_else(|| model.listed_price(flow, year));
        price.slices_in(scenario.dryness[year]).to_vec()
    };
    let each = model
        .flows()
        .flat_map(|flow| (0..model.years).map(move |year| (flow, year)));
    let each = each.map(|(flow, year)| Repriced {
        flow: model.flow_name(flow),
        year: model.calendar_year(year),
        without: paid(before, flow, year),
        with: paid(after, flow, year),
    });
    each.filter(|it| it.without != it.with).collect()
}

fn surcharged(model: &Model, before: &Terms) -> Vec<Surcharged> {
    let mut added = Vec::new();
    for flow in model.flows() {
        for step in model.steps() {
            for price in model.terms.prices.iter().filter(|it| it.flow == flow) {
                let old =
                    (before.prices.iter()).find(|it| (it.flow, it.year) == (flow, price.year));
                let surcharge =
                    price.surcharge.at(step) - old.map_or(0.0, |it| it.surcharge.at(step));
                added.extend((surcharge != 0.0).then(|| Surcharged {
                    flow: model.flow_name(flow),
                    year: model.calendar_year(price.year),
                    step: step.name.into(),
                    surcharge,
                }));
            }
        }
    }
    added
}

fn added(model: &Model, rule: &LinearRule) -> AddedRule {
    let terms = rule.terms.iter().map(|term| Term {
        amount: match term.amount {
            Amount::Flow(flow) => model.flow_name(flow),
            Amount::Storage(bank) => format!("{}.storage", model.banks[bank].name),
        },
        year: model.calendar_year(term.year),
        coefficient: term.coefficient,
    });
    AddedRule {
        name: rule.name.clone(),
        year: model.calendar_year(rule.year),
        terms: terms.collect(),
        min: rule.min,
        max: rule.max,
    }
}

/// Whether a `--plugin-param` sets a parameter of any of these plugins.
fn is_for_any(flag: &str, plugins: &[Used]) -> bool {
    let path = flag.split('=').next().unwrap_or_default().trim();
    plugins.iter().any(|plugin| {
        let mut keys = plugin.parameters.keys();
        keys.any(|key| path == key || path.split_once('.') == Some((&plugin.name, key)))
    })
}
