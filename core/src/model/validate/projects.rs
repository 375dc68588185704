//! Projects, and the rules among them.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::scope::Scope;
use super::{Checked, MAX_YEARS, Table};
use crate::model::{Asset, Model, Project};
use crate::terse::detail;

impl From<Asset> for Table {
    fn from(asset: Asset) -> Self {
        match asset {
            Asset::Allocation(index) => Self::Allocation(index),
            Asset::Source(index) => Self::Source(index),
            Asset::Bank(index) => Self::Bank(index),
            Asset::Link(index) => Self::Link(index),
        }
    }
}

pub fn check(model: &Model) -> Checked {
    let each = |check: fn(&Scope, usize, &Project) -> Checked| {
        let mut projects = model.projects.iter().enumerate();
        projects.try_for_each(|(index, project)| {
            check(&Scope::new(model, Table::Project(index)), index, project)
        })
    };
    each(own_keys)?;
    each(requirements)?;
    each(timing)
}

fn own_keys(scope: &Scope, index: usize, project: &Project) -> Checked {
    let model = scope.model;
    scope.keys(project)?;
    if project.life < 1.0 {
        let remedy = "give the years over which the capital is paid off, such as 30";
        return scope.fail("life", "is less than a year", remedy);
    }
    for (key, years) in [
        ("lead_years", project.lead_years),
        ("in_service", project.in_service.unwrap_or(0)),
    ] {
        if years > MAX_YEARS {
            let cause = detail!("is over {MAX_YEARS} years after `start`");
            let remedy = "`lead_years` counts years, and `in_service` is a calendar year";
            return scope.fail(key, cause, remedy);
        }
    }
    for (key, others) in [
        ("requires", &project.requires),
        ("excludes", &project.excludes),
    ] {
        if others.iter().any(|&other| other >= model.projects.len()) {
            return scope.fail(key, "names no project", "name one of the model's projects");
        }
        if others.contains(&index) {
            return scope.fail(key, "names the project itself", "name only other projects");
        }
        scope.ascending(key, others, |&other| named(model, other))?;
    }
    for &asset in &project.adds {
        let Some(name) = model.asset_name(asset) else {
            return scope.fail("adds", "names no table", "name one of the model's tables");
        };
        if let Some(other) = model.project_of(asset).filter(|&other| other != index) {
            let cause = detail!("names `{name}`, which {} adds too", named(model, other));
            let remedy = "give each project a table of its own; a second phase is a second table";
            return scope.fail("adds", cause, remedy);
        }
        if opens_with_water(model, asset) {
            let cause = detail!("names `{name}`, which holds water when the plan begins");
            return scope.fail("adds", cause, "what a project adds opens empty");
        }
    }
    scope.ascending("adds", &project.adds, |&asset| {
        detail!("`{}`", model.asset_name(asset).unwrap_or_default())
    })
}

fn opens_with_water(model: &Model, asset: Asset) -> bool {
    match asset {
        Asset::Bank(index) => model.banks[index].initial > 0.0,
        Asset::Allocation(index) => {
            (model.allocations[index].carryover.as_ref()).is_some_and(|kept| kept.initial > 0.0)
        }
        _ => false,
    }
}

/// Refuses a project that could never be built, whatever the years.
fn requirements(scope: &Scope, index: usize, _: &Project) -> Checked {
    let (model, projects) = (scope.model, &scope.model.projects);
    // The project, then all that it requires, each with the place of the one that requires it.
    let mut needed = vec![(index, 0)];
    let mut place = 0;
    while let Some(&(project, _)) = needed.get(place) {
        for &required in &projects[project].requires {
            if required == index {
                let mut circle = named(model, index);
                for project in path_to(&needed, place) {
                    circle = detail!("{} requires {circle}", named(model, project));
                }
                let remedy = "take one of them out of a `requires`, or make them one project";
                return scope.fail("requires", detail!("goes in a circle: {circle}"), remedy);
            }
            if needed.iter().all(|other| other.0 != required) {
                needed.push((required, place));
            }
        }
        place += 1;
    }
    for &(one, _) in &needed {
        let excluded = |&&(other, _): &&(usize, usize)| projects[one].excludes.contains(&other);
        let Some(&(other, _)) = needed.iter().find(excluded) else {
            continue;
        };
        let [first, second] = [one, other].map(|project| named(model, project));
        let (key, cause) = match (one == index, other == index) {
            (true, _) => ("excludes", detail!("names {second}, which it requires")),
            (_, true) => ("requires", detail!("takes in {first}, which excludes it")),
            _ => (
                "requires",
                detail!("takes in {first} and {second}, which exclude each other"),
            ),
        };
        let remedy = "the project could never be built: change `requires` or `excludes`";
        return scope.fail(key, cause, remedy);
    }
    Ok(())
}

/// From the project at a place back to the first.
fn path_to(needed: &[(usize, usize)], mut place: usize) -> Vec<usize> {
    let mut path = vec![needed[place].0];
    while place > 0 {
        place = needed[place].1;
        path.push(needed[place].0);
    }
    path
}

fn timing(scope: &Scope, _: usize, project: &Project) -> Checked {
    let model = scope.model;
    let Some(first) = project.in_service else {
        return Ok(());
    };
    let fail = |cause: String, remedy: String| {
        let year = model.calendar_year(first);
        scope.fail("in_service", detail!("is {year}, but {cause}"), remedy)
    };
    if first < project.lead_years {
        let (lead, earliest) = (project.lead_years, model.calendar_year(project.lead_years));
        return fail(
            detail!("`lead_years` ({lead}) allows {earliest} at the earliest"),
            detail!("give {earliest} or later, or shorten `lead_years`"),
        );
    }
    let mut required = project.requires.iter();
    if let Some(&other) = required.find(|&&other| !model.projects[other].serves_in(first)) {
        let other = named(model, other);
        return fail(
            detail!("the project requires {other}, which is not in service by then"),
            detail!("give {other} an `in_service` that is no later"),
        );
    }
    let mut excluded = project.excludes.iter();
    match excluded.find(|&&other| model.projects[other].in_service.is_some()) {
        Some(&other) => fail(
            detail!(
                "the project excludes {}, which is built",
                named(model, other)
            ),
            "remove `in_service` from one of them".into(),
        ),
        None => Ok(()),
    }
}

fn named(model: &Model, project: usize) -> String {
    detail!("`{}`", model.projects[project].name)
}
