//! A plan within its years: where and when it falls short, and its steps in full.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::plan::{StepPlan, YearPlan};
use acrefoot_analysis::questions::plan::Planned;
use acrefoot_analysis::words::STEPS_TOGETHER;
use acrefoot_core::model::Model;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::table::MONTHS;
use acrefoot_study::text::{Units, list, percent};

use super::years::YearTables;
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
    let (units, mut rows) = (Units::of(model), Vec::new());
    let cells =
        |cell: &dyn Fn(&StepPlan) -> String| year.steps.iter().map(cell).collect::<Vec<_>>();
    let volumes = |label: &str, volume: &dyn Fn(&StepPlan) -> f64| {
        let any = year
            .steps
            .iter()
            .any(|step| !units.negligible(volume(step)));
        any.then(|| {
            (
                format!("  {label}"),
                cells(&|step| units.bare_volume(volume(step))),
            )
        })
    };
    let heading = |step: &StepPlan| match MONTHS.contains(&&*step.name) {
        true => step.name[..3].to_owned(),
        false => step.name.clone(),
    };
    let zones = || model.zones.iter().map(|zone| &zone.name).enumerate();
    rows.push((format!("Water ({})", units.volume_unit), cells(&heading)));
    rows.extend(volumes("Demand", &|step| step.demand));
    for (zone, name) in zones() {
        rows.extend(volumes(&format!("  {name}"), &|step| {
            step.zones[zone].demand
        }));
    }
    for (place, (name, _)) in year.steps[0].inflows.entries().enumerate() {
        rows.extend(volumes(&format!("{name} inflow"), &|step| {
            step.inflows[place]
        }));
    }
    for (place, (name, _)) in year.flows.entries().enumerate() {
        rows.extend(volumes(name, &|step| step.flows[place]));
    }
    rows.extend(volumes("Planned cuts", &|step| step.cuts.iter().sum()));
    rows.extend(volumes("Surplus", &|step| step.surplus));
    rows.extend(volumes("UNSERVED", &|step| step.unserved));
    for (zone, name) in zones() {
        rows.extend(volumes(&format!("  {name}"), &|step| {
            step.zones[zone].unserved
        }));
    }
    if !model.banks.is_empty() {
        rows.push((
            format!("Closing storage ({})", units.volume_unit),
            Vec::new(),
        ));
    }
    for (place, (name, _)) in year.storage.entries().enumerate() {
        rows.push((
            format!("  {name}"),
            cells(&|step| units.bare_volume(step.storage[place])),
        ));
    }

    let cost = |cost: Option<f64>| cost.map_or("none".into(), |cost| units.bare_money(cost));
    let label = format!("Marginal cost ({}/{})", units.currency, units.volume_unit);
    let is_priced = |step: &StepPlan| step.zones.iter().any(|zone| zone.marginal_cost.is_some());
    if year
        .steps
        .iter()
        .any(|step| step.marginal_cost.flatten().is_some())
    {
        rows.push((label, cells(&|step| cost(step.marginal_cost.flatten()))));
    } else if year.steps.iter().any(is_priced) {
        rows.push((label, Vec::new()));
        for (zone, name) in zones() {
            rows.push((
                format!("  {name}"),
                cells(&|step| cost(step.zones[zone].marginal_cost)),
            ));
        }
    }
    YearTables {
        rows,
        years: year.steps.len(),
    }
}
