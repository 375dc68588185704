//! What `plugin new` and `plugin check` print.

use std::path::Path;

use acrefoot_core::model::{Amount, LinearRule, Model, Slice};
use acrefoot_core::plan::Plan;
use serde_json::{Value, json};

use super::Plugin;
use super::effect::Effect;
use super::parameters::{describe_kind, to_json};
use crate::report::format::{Table, Units, list, significant, years};
use crate::report::page::Page;
use crate::sandbox::{Kind, quote};

pub fn started(folder: &Path, kind: Kind, built: &str) -> String {
    let (mut page, folder) = (Page::default(), folder.display());
    page.line(format!(
        "Wrote {folder}, a working {} plugin. Its code is in src/lib.rs.",
        kind.name()
    ));
    page.paragraph("To build it and try it:");
    page.lines([
        format!("  cd {folder}"),
        "  rustup target add wasm32-wasip2".into(),
        "  cargo build --release".into(),
        format!("  acrefoot plugin check {built} YOUR-MODEL.toml"),
    ]);
    page.finish()
}

pub fn text(plugin: &Plugin, effect: Option<&Effect>) -> String {
    let (mut page, about) = (Page::default(), &plugin.about);
    page.line(format!("{}: {}", about.name, quote(&about.summary)));
    let mut table = Table::default().words_in(&[0, 1]);
    table.row([
        "Kind",
        match plugin.kind() {
            Kind::Cost => "cost: it sets prices",
            Kind::Policy => "policy: it adds limits and rules",
            Kind::Operator => {
                "operator: a policy that decides the actions under `--operate plugin`"
            }
        },
    ]);
    table.row(["File", &plugin.file.display().to_string()]);
    table.row(["SHA-256", &plugin.sha256]);
    page.table(&table);

    if !about.parameters.is_empty() {
        let heading = if effect.is_some() { "Value" } else { "Default" };
        let mut table = Table::new(["Name", heading, "Takes", "Meaning"]).words_in(&[0, 1, 2, 3]);
        for parameter in &about.parameters {
            let given =
                effect.and_then(|effect| effect.used.parameters.get(&parameter.name).cloned());
            let value = given.or(parameter.fallback.as_ref().map(to_json));
            let value = value.map_or("(required)".into(), |value| quote(&plain(&value)));
            table.row([
                &parameter.name,
                &value,
                describe_kind(parameter.kind),
                &quote(&parameter.help),
            ]);
        }
        page.paragraph("Parameters");
        page.table(&table);
    }

    let imports = plugin.imports();
    let (stubs, ours): (Vec<_>, Vec<_>) = imports
        .iter()
        .partition(|(name, _)| name.starts_with("wasi:"));
    page.paragraph(if imports.is_empty() {
        "It imports nothing."
    } else {
        "Imports"
    });
    page.lines(
        ours.iter()
            .map(|(name, functions)| format!("  {name}: {}", functions.join(", "))),
    );
    page.lines(stubs.iter().map(|(name, _)| format!("  {name} (a stub)")));
    page.line("It can reach no file, network, environment, real clock or real randomness.");

    match effect {
        Some(effect) => describe(&mut page, plugin.kind(), effect),
        None => page.paragraph("Name a model file too, to see what the plugin changes in it."),
    }
    page.finish()
}

fn plain(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", Vec::from_iter(items.iter().map(plain)).join(", ")),
        Value::String(text) => text.clone(),
        other => other
            .as_f64()
            .map_or(other.to_string(), |number| number.to_string()),
    }
}

fn describe(page: &mut Page, kind: Kind, effect: &Effect) {
    let (model, units) = (&effect.model, Units::of(&effect.model));
    page.paragraph(match &effect.varies_because {
        Some(reason) => format!("In this model it is run for each future, since {reason}."),
        None => "In this model it is run once, since it asks nothing about the future.".into(),
    });
    if kind == Kind::Operator {
        page.paragraph(format!(
            "Its decisions for {}, in the average future",
            model.start
        ));
        let mut table = Table::new(["Flow", "The plugin", "Best with foresight"]);
        let flows = effect.with.years[0]
            .flows
            .iter()
            .zip(&effect.without.years[0].flows);
        for (flow, (&decided, &best)) in model.flows().zip(flows) {
            if !units.negligible(decided.max(best)) {
                table.row([
                    model.flow_name(flow),
                    units.volume(decided),
                    units.volume(best),
                ]);
            }
        }
        page.table(&table);
    } else if effect.prices.is_empty() && effect.rules.is_empty() {
        page.paragraph("It changes nothing in the average future.");
    } else if kind == Kind::Cost {
        page.paragraph("Prices that it changes in the average future");
        let rows = effect.prices.iter().map(|it| {
            let [before, after] = [&it.before, &it.after].map(|slices| tariff(&units, slices));
            (it.year, [model.flow_name(it.flow), before, after])
        });
        page.table(&by_years(model, ["Flow", "Without it", "With it"], rows));
    } else {
        page.paragraph("Rules that it adds in the average future");
        let rows = effect.rules.iter().map(|rule| {
            let ends = [("at least", rule.min), ("at most", rule.max)].into_iter();
            let ends = ends.filter(|(_, end)| end.is_finite());
            let ends = ends.map(|(side, end)| format!("{side} {}", units.volume(end)));
            (rule.year, [rule.name.clone(), sum(model, rule), list(ends)])
        });
        page.table(&by_years(model, ["Rule", "Holds", "To"], rows));
    }
    page.paragraph("Total cost of the average future (`acrefoot risk` runs many)");
    let mut table = Table::default().words_in(&[0, 2]);
    for (label, plan) in [("Without it", &effect.without), ("With it", &effect.with)] {
        table.row([
            label,
            &units.money(plan.total_cost),
            &outcome(model, &units, plan),
        ]);
    }
    page.table(&table);
}

fn outcome(model: &Model, units: &Units, plan: &Plan) -> String {
    if !plan.failed() {
        return "met".into();
    }
    let mut missed: Vec<_> = plan
        .misses
        .iter()
        .map(|miss| model.rule_name(&miss.rule))
        .collect();
    missed.sort();
    missed.dedup();
    let unserved =
        (plan.unserved() > 0.0).then(|| format!("{} unserved", units.volume(plan.unserved())));
    let missed = (!missed.is_empty()).then(|| format!("misses {}", list(missed)));
    format!(
        "fails: {}",
        Vec::from_iter(unserved.into_iter().chain(missed)).join("; ")
    )
}

/// One row for all the years that read alike.
fn by_years(
    model: &Model,
    header: [&str; 3],
    rows: impl Iterator<Item = (usize, [String; 3])>,
) -> Table {
    let mut groups: Vec<([String; 3], Vec<usize>)> = Vec::new();
    for (year, cells) in rows {
        match groups.iter_mut().rfind(|(alike, _)| *alike == cells) {
            Some((_, years)) => years.push(year),
            None => groups.push((cells, vec![year])),
        }
    }
    let mut table = Table::new([header[0], "Years", header[1], header[2]]).words_in(&[0, 1, 2, 3]);
    for ([name, left, right], mut which) in groups {
        which.sort_unstable();
        which.dedup();
        table.row([name, years(model, &which), left, right]);
    }
    table
}

fn tariff(units: &Units, slices: &[Slice]) -> String {
    let tiers = slices.iter().map(|slice| match units.price(slice.cost) {
        price if slice.up_to.is_finite() => format!("{price} up to {}", units.volume(slice.up_to)),
        price => price,
    });
    Vec::from_iter(tiers).join(", then ")
}

fn amount(model: &Model, amount: Amount) -> String {
    match amount {
        Amount::Flow(flow) => model.flow_name(flow),
        Amount::Storage(bank) => format!("{}.storage", model.banks[bank].name),
    }
}

fn sum(model: &Model, rule: &LinearRule) -> String {
    let is_one_year = rule.terms.iter().all(|term| term.year == rule.year);
    let mut text = String::new();
    for term in &rule.terms {
        text += if term.coefficient < 0.0 { " - " } else { " + " };
        if term.coefficient.abs() != 1.0 {
            text += &format!("{} x ", significant(term.coefficient.abs(), 6));
        }
        text += &amount(model, term.amount);
        if !is_one_year {
            text += &format!(" in {}", model.calendar_year(term.year));
        }
    }
    quote(text.trim_start_matches([' ', '+']))
}

/// An absent limit is null.
pub fn json(plugin: &Plugin, effect: Option<&Effect>) -> Value {
    let parameters = plugin.about.parameters.iter().map(|parameter| {
        json!({
            "name": parameter.name,
            "help": quote(&parameter.help),
            "takes": describe_kind(parameter.kind),
            "default": parameter.fallback.as_ref().map(to_json),
        })
    });
    json!({
        "name": plugin.about.name,
        "summary": quote(&plugin.about.summary),
        "kind": plugin.kind().name(),
        "file": plugin.file.display().to_string(),
        "sha256": plugin.sha256,
        "parameters": Value::from_iter(parameters),
        "imports": Value::from_iter(plugin.imports()),
        "changes": effect.map(changes),
    })
}

fn changes(effect: &Effect) -> Value {
    let model = &effect.model;
    let tiers = |slices: &[Slice]| json!(slices);
    let prices = effect.prices.iter().map(|it| {
        json!({
            "flow": model.flow_name(it.flow),
            "year": model.calendar_year(it.year),
            "without": tiers(&it.before),
            "with": tiers(&it.after),
        })
    });
    let rules = effect.rules.iter().map(|rule| {
        let terms = rule.terms.iter().map(|term| {
            json!({
                "amount": amount(model, term.amount),
                "year": model.calendar_year(term.year),
                "coefficient": term.coefficient,
            })
        });
        json!({
            "name": rule.name,
            "year": model.calendar_year(rule.year),
            "terms": Value::from_iter(terms),
            "min": rule.min,
            "max": rule.max,
        })
    });
    json!({
        "parameters": effect.used.parameters,
        "varies_because": effect.varies_because,
        "prices": Value::from_iter(prices),
        "rules": Value::from_iter(rules),
        "without": crate::report::json::plan(model, &effect.without),
        "with": crate::report::json::plan(model, &effect.with),
    })
}
