//! A plan within its years: where and when it falls short, and its steps in full.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::plan::{StepPlan, YearPlan};
use acrefoot_analysis::questions::plan::Planned;
use acrefoot_analysis::words::STEPS_TOGETHER;
use acrefoot_core::model::Model;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::table::MONTHS;
use acrefoot_study::text::{Units, list, percent};

use super::years::{Rows, YearTables};
use crate::page::Page;

/// How many zones a line names.
const NAMED: usize = 4;

/// "March and July to September".
pub fn step_spans(model: &Model, names: &[impl AsRef<str>]) -> String {
    let is_named = |name| names.iter().any(|given| given.as_ref() == name);
    let steps: Vec<_> = model.steps().filter(|step| is_named(step.name)).collect();
    let runs = steps.chunk_by(|a, b| a.index + 1 == b.index);
    list(runs.flat_map(|run| match run {
        [first, _, .., last] => vec![format!("{} to {}", first.name, last.name)],
        _ => run.iter().map(|step| step.name.to_owned()).collect(),
    }))
}

/// A line for each step in which demand goes unserved, with the zones that go without.
pub(super) fn unserved(page: &mut Page, model: &Model, year: &YearPlan) {
    let units = Units::of(model);
    let share = |unserved, demand: f64| {
        format!(
            "{} ({})",
            units.volume(unserved),
            percent(unserved / demand)
        )
    };
    for step in year.steps.iter().filter(|step| step.unserved > 0.0) {
        let mut zones: Vec<_> = step
            .zones
            .entries()
            .filter(|it| it.1.unserved > 0.0)
            .collect();
        zones.sort_by(|a, b| b.1.unserved.total_cmp(&a.1.unserved));
        let named = zones.iter().take(NAMED);
        let mut places: Vec<_> = named
            .map(|(name, zone)| format!("{} in {name}", share(zone.unserved, zone.demand)))
            .collect();
        match zones.len() {
            0 => places.push(share(step.unserved, step.demand)),
            count if count > NAMED => places.push(format!("less in {} more", count - NAMED)),
            _ => {}
        }
        match model.step_count() {
            1 if zones.is_empty() => {}
            1 => page.line(format!("    {}", list(places))),
            _ => page.line(format!("    {}: {}", step.name, list(places))),
        }
    }
}

/// `--steps`: one year of a plan, or all, with a column a step.
pub fn text(planned: &Answer<Planned>, only: Option<i32>) -> Result<String> {
    let (model, years) = (planned.about.model(), &planned.plan.years);
    if model.is_yearly() {
        let remedy = "add `steps = \"months\"` at the top of the model file";
        return Err(Error::input(
            "--steps",
            "this model has no steps or zones",
            remedy,
        ));
    }
    if let Some(year) = only.filter(|&only| years.iter().all(|year| year.year != only)) {
        let (first, last) = (years[0].year, years[years.len() - 1].year);
        let remedy = format!("give a year from {first} to {last}");
        return Err(Error::input(
            "--steps",
            format!("the plan has no year {year}"),
            remedy,
        ));
    }
    let mut page = Page::default();
    for year in years
        .iter()
        .filter(|year| only.is_none_or(|only| only == year.year))
    {
        page.paragraph(format!("{}, step by step", year.year));
        table(model, year).print(&mut page);
    }
    page.gap();
    page.lines(STEPS_TOGETHER.split_inclusive(". ").map(str::trim));
    Ok(page.finish())
}

fn table(model: &Model, year: &YearPlan) -> YearTables {
    let units = Units::of(model);
    let mut rows = Rows::new(&units, &year.steps);
    let heading = |step: &StepPlan| match MONTHS.contains(&&*step.name) {
        true => step.name[..3].to_owned(),
        false => step.name.clone(),
    };
    let zones = || model.zones.iter().map(|zone| &zone.name).enumerate();
    rows.words(format!("Water ({})", units.volume_unit), heading);
    rows.volumes_if_any("Demand", |step| step.demand);
    for (zone, name) in zones() {
        rows.volumes_if_any(&format!("  {name}"), |step| step.zones[zone].demand);
    }
    for (place, (name, _)) in year.steps[0].inflows.entries().enumerate() {
        rows.volumes_if_any(&format!("{name} inflow"), |step| step.inflows[place]);
    }
    for (place, (name, _)) in year.flows.entries().enumerate() {
        rows.volumes_if_any(name, |step| step.flows[place]);
    }
    rows.volumes_if_any("Planned cuts", |step| step.cuts.iter().sum());
    rows.volumes_if_any("Surplus", |step| step.surplus);
    rows.volumes_if_any("UNSERVED", |step| step.unserved);
    for (zone, name) in zones() {
        rows.volumes_if_any(&format!("  {name}"), |step| step.zones[zone].unserved);
    }
    if !model.banks.is_empty() {
        rows.subheading(format!("Closing storage ({})", units.volume_unit));
    }
    for (place, (name, _)) in year.storage.entries().enumerate() {
        rows.volumes(name, |step| step.storage[place]);
    }

    let cost = |cost: Option<f64>| cost.map_or("none".into(), |cost| units.bare_money(cost));
    let label = format!("Marginal cost ({}/{})", units.currency, units.volume_unit);
    let mut costs = year.steps.iter().map(|step| step.marginal_cost.flatten());
    let is_priced = |step: &StepPlan| step.zones.iter().any(|zone| zone.marginal_cost.is_some());
    if costs.any(|cost| cost.is_some()) {
        rows.words(label, |step| cost(step.marginal_cost.flatten()));
    } else if year.steps.iter().any(is_priced) {
        rows.subheading(label);
        for (zone, name) in zones() {
            rows.words(format!("  {name}"), |it| cost(it.zones[zone].marginal_cost));
        }
    }
    rows.finish()
}
