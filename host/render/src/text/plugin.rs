//! What `plugin check` prints.

use acrefoot_analysis::host::PluginKind;
use acrefoot_analysis::plan::Plan;
use acrefoot_analysis::questions::plugin::{AddedRule, Effect, PluginCheck};
use acrefoot_core::model::Slice;
use acrefoot_study::text::{Units, list, significant, spans};
use acrefoot_study::words::shortened;
use serde_json::Value;

use crate::page::Page;
use crate::table::{Table, grouped};

pub fn text(check: &PluginCheck) -> String {
    let (mut page, plugin, effect) = (Page::default(), &check.plugin, check.changes.as_ref());
    page.line(format!("{}: {}", plugin.name, plugin.summary));
    let mut table = Table::default().words_in(&[0, 1]);
    table.row([
        "Kind",
        match plugin.kind {
            PluginKind::Cost => "cost: it sets prices",
            PluginKind::Policy => "policy: it adds limits and rules",
            PluginKind::Operator => {
                "operator: a policy that decides the actions under `--operate plugin`"
            }
        },
    ]);
    table.row(["File", &plugin.file]);
    table.row(["SHA-256", &plugin.sha256]);
    page.table(&table);

    if !plugin.parameters.is_empty() {
        let heading = if effect.is_some() { "Value" } else { "Default" };
        let mut table = Table::new(["Name", heading, "Takes", "Meaning"]).words_in(&[0, 1, 2, 3]);
        for parameter in &plugin.parameters {
            let given = effect.and_then(|effect| effect.parameters.get(&parameter.name).cloned());
            let value = given.or(parameter.default.clone());
            let value = value.map_or("(required)".into(), |value| shortened(&plain(&value)));
            table.row([&parameter.name, &value, parameter.takes, &parameter.help]);
        }
        page.paragraph("Parameters");
        page.table(&table);
    }

    let imports = &plugin.imports;
    let (stubs, ours): (Vec<_>, Vec<_>) = imports
        .entries()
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
        Some(effect) => describe(&mut page, plugin.kind, effect),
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

fn describe(page: &mut Page, kind: PluginKind, effect: &Effect) {
    let (model, units) = (effect.about.model(), Units::of(effect.about.model()));
    page.paragraph(match &effect.varies_because {
        Some(reason) => format!("In this model it is run for each future, since {reason}."),
        None => "In this model it is run once, since it asks nothing about the future.".into(),
    });
    if kind == PluginKind::Operator {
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
        if effect.surcharges.is_empty() {
            page.paragraph("It changes nothing in the average future.");
        }
    } else if kind == PluginKind::Cost {
        page.paragraph("Prices that it changes in the average future");
        let rows = effect.prices.iter().map(|it| {
            let [before, after] = [&it.without, &it.with].map(|slices| tariff(&units, slices));
            ([it.flow.clone(), before, after], it.year)
        });
        page.table(&by_years(["Flow", "Without it", "With it"], rows));
    } else {
        page.paragraph("Rules that it adds in the average future");
        let rows = effect.rules.iter().map(|rule| {
            let ends = [("at least", rule.min), ("at most", rule.max)].into_iter();
            let ends = ends.filter(|(_, end)| end.is_finite());
            let ends = ends.map(|(side, end)| format!("{side} {}", units.volume(end)));
            ([rule.name.clone(), sum(rule), list(ends)], rule.year)
        });
        page.table(&by_years(["Rule", "Holds", "To"], rows));
    }
    if !effect.surcharges.is_empty() {
        page.paragraph("Surcharges that it adds");
        let rows = effect.surcharges.iter().map(|it| {
            let price = units.price(it.surcharge);
            ([it.flow.clone(), it.step.clone(), price], it.year)
        });
        page.table(&by_years(["Flow", "Step", "Surcharge"], rows));
    }
    page.paragraph("Total cost of the average future (`acrefoot risk` runs many)");
    let mut table = Table::default().words_in(&[0, 2]);
    for (label, plan) in [("Without it", &effect.without), ("With it", &effect.with)] {
        table.row([label, &units.money(plan.total_cost), &outcome(&units, plan)]);
    }
    page.table(&table);
}

fn outcome(units: &Units, plan: &Plan) -> String {
    if !plan.failed() {
        return "met".into();
    }
    let mut missed: Vec<_> = plan
        .misses
        .iter()
        .map(|miss| miss.rule.to_string())
        .collect();
    missed.sort();
    missed.dedup();
    let unserved =
        (plan.unserved > 0.0).then(|| format!("{} unserved", units.volume(plan.unserved)));
    let missed = (!missed.is_empty()).then(|| format!("misses {}", list(missed)));
    format!(
        "fails: {}",
        Vec::from_iter(unserved.into_iter().chain(missed)).join("; ")
    )
}

/// One row for all the years that read alike.
fn by_years(header: [&str; 3], rows: impl Iterator<Item = ([String; 3], i32)>) -> Table {
    let mut table = Table::new([header[0], "Years", header[1], header[2]]).words_in(&[0, 1, 2, 3]);
    for ([name, left, right], mut which) in grouped(rows) {
        which.sort_unstable();
        which.dedup();
        table.row([name, spans(&which), left, right]);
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

fn sum(rule: &AddedRule) -> String {
    let is_one_year = rule.terms.iter().all(|term| term.year == rule.year);
    let mut text = String::new();
    for term in &rule.terms {
        text += if term.coefficient < 0.0 { " - " } else { " + " };
        if term.coefficient.abs() != 1.0 {
            text += &format!("{} x ", significant(term.coefficient.abs(), 6));
        }
        text += &term.amount;
        if !is_one_year {
            text += &format!(" in {}", term.year);
        }
    }
    shortened(text.trim_start_matches([' ', '+']))
}
