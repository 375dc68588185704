//! What one plugin changes in a model: its average future, with the plugin and without.

use std::fs;
use std::path::Path;

use acrefoot_core::model::{Flow, LinearRule, Model, Scenario, Slice, Terms};
use acrefoot_core::plan::{Analysis, Plan};

use super::Used;
use crate::analysis::plan;
use crate::error::Result;
use crate::flags::Common;
use crate::sandbox::Kind;
use crate::session::Session;
use crate::study::Study;

pub struct Effect {
    pub model: Model,
    pub used: Used,
    /// Why it is run for each future, if it is.
    pub varies_because: Option<String>,
    pub prices: Vec<Repriced>,
    pub rules: Vec<LinearRule>,
    pub without: Plan,
    /// An operator's own decisions, or else the best plan under the plugin's terms.
    pub with: Plan,
}

pub struct Repriced {
    pub flow: Flow,
    pub year: usize,
    pub before: Vec<Slice>,
    pub after: Vec<Slice>,
}

impl Effect {
    /// A plugin that is attached already keeps its place and its parameters. Any other comes last.
    pub fn of(file: &Path, model: &Path, flags: &Common) -> Result<Self> {
        let (mut study, mut flags) = (
            Study::load(&crate::disk::Disk, model, &flags.set)?,
            flags.clone(),
        );
        let tables = study.plugins.iter().map(|table| &table.path);
        let attached: Vec<_> = tables.chain(&flags.plugins.files).collect();
        let is_it = |path: &&_| fs::canonicalize(path).ok() == fs::canonicalize(file).ok();
        let place = attached.iter().position(is_it).unwrap_or(attached.len());
        if place == attached.len() {
            flags.plugins.files.push(file.to_owned());
        }
        let with = Session::of_study(study.clone(), &flags)?;

        let mut others = with.plugins.used();
        let used = others.remove(place);
        match place.checked_sub(study.plugins.len()) {
            Some(flagged) => drop(flags.plugins.files.remove(flagged)),
            None => drop(study.plugins.remove(place)),
        }
        (flags.plugins.parameters).retain(|flag| super::parameters::is_for_any(flag, &others));
        let without = Session::of_study(study, &flags)?;

        let model = with.model();
        let future = model.average_future();
        let scenario = Scenario::of_future(model, future.clone());
        let (before, after) = (
            all_terms(&without, &scenario)?,
            all_terms(&with, &scenario)?,
        );
        let mut rules = after.rules.clone();
        for rule in &before.rules {
            if let Some(place) = rules.iter().position(|it| it == rule) {
                rules.remove(place);
            }
        }
        let best = |session| plan::for_future(session, future.clone(), Analysis::Flows);
        Ok(Self {
            varies_because: with.plugins.varies_because(place).map(String::from),
            prices: repriced(model, &scenario, &before, &after),
            rules,
            without: best(&without)?,
            with: if used.kind == Kind::Operator.name() {
                with.plugins.operate(model, &future)?
            } else {
                best(&with)?
            },
            model: model.clone(),
            used,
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
        flow,
        year,
        before: paid(before, flow, year),
        after: paid(after, flow, year),
    });
    each.filter(|it| it.before != it.after).collect()
}
