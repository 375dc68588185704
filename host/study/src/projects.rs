//! The `[[project]]` tables.

use acrefoot_core::model::table::Keyed;
use acrefoot_core::model::{Asset, Model, Project};

use super::document::{Node, Parsed};
use super::order::{node_of, sorted};
use super::values::{amount, name, named};
use super::words::quoted;

/// Gives a model its projects. Returns a warning for each key that has no effect.
pub fn read<'a>(root: &'a Node, model: &mut Model) -> Parsed<Vec<(&'a Node, String)>> {
    let tables = sorted(root, "project");
    let projects: Vec<_> = tables.iter().map(|table| table.name()).zip(0..).collect();
    let assets = model.flows().map(|flow| model.asset_of(flow));
    let mut assets: Vec<_> = assets
        .filter_map(|asset| Some((model.asset_name(asset)?, asset)))
        .collect();
    assets.sort();
    assets.dedup();
    let project = |table: &&Node| {
        let others = |key| named(table, key, ("a project", "projects"), &projects);
        let kinds = ("a supply, bank, reservoir or link", "tables to add");
        Ok(Project {
            name: name(table)?,
            adds: named(table, "adds", kinds, &assets)?,
            life: table.number("life").unwrap_or(Project::USUAL_LIFE),
            lead_years: lead_years(table)?,
            requires: others("requires")?,
            excludes: others("excludes")?,
            in_service: in_service(table, model.start)?,
            ..Project::read(*table)
        })
    };
    model.projects = tables.iter().map(project).collect::<Parsed<_>>()?;

    let mut doubts = Vec::new();
    for (table, project) in tables.into_iter().zip(model.projects.clone()) {
        if project.in_service.unwrap_or(project.lead_years) >= model.years {
            let name = quoted(&project.name);
            let doubt = format!("{name} is in service in no year of the plan");
            doubts.push((table, doubt));
        }
        for asset in project.adds {
            if let Some(key) = emptied(model, asset) {
                let name = quoted(model.asset_name(asset).unwrap_or_default());
                let doubt = format!("a project adds {name}, so it opens empty; `{key}` is ignored");
                doubts.push((node_of(root, asset.into()).nearest(key), doubt));
            }
        }
    }
    Ok(doubts)
}

/// Takes away any opening water, and returns the key that gave it.
fn emptied(model: &mut Model, asset: Asset) -> Option<&'static str> {
    let (key, initial) = match asset {
        Asset::Bank(index) => ("initial", &mut model.banks[index].initial),
        Asset::Allocation(index) => {
            let carryover = model.allocations[index].carryover.as_mut()?;
            ("carryover.initial", &mut carryover.initial)
        }
        _ => return None,
    };
    (*initial > 0.0).then(|| {
        *initial = 0.0;
        key
    })
}

fn lead_years(table: &Node) -> Parsed<usize> {
    match amount(table, "lead_years") {
        years @ 0.0.. => Ok(years as usize),
        _ => Err(table.mistake("lead_years", "`lead_years` is negative", "give 0 or more")),
    }
}

fn in_service(table: &Node, start: i32) -> Parsed<Option<usize>> {
    match table.number("in_service") {
        Some(year) if year < f64::from(start) => Err(table.mistake(
            "in_service",
            format!("`in_service` is {year}, which is before the plan starts"),
            format!("give a calendar year, {start} or later; what already exists needs no project"),
        )),
        year => Ok(year.map(|year| (year - f64::from(start)) as usize)),
    }
}
