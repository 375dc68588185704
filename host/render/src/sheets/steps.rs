//! A plan with a row for each step.

use acrefoot_analysis::plan::{Plan, StepPlan};

use super::file::{Cell, Record, Sheet};
use super::{add, calendar};

pub fn sheet(plan: &Plan) -> Sheet {
    let years = plan.years.iter();
    let rows = years.flat_map(|year| year.steps.iter().map(|step| row(year.year, step)));
    Sheet::of("Steps", rows)
}

fn row(year: i32, step: &StepPlan) -> Record {
    let mut row = record![
        "year" => calendar(year),
        "step" => step.name.as_str(),
        "demand" => step.demand,
        "unserved" => step.unserved,
        "surplus" => step.surplus,
    ];
    if let Some(cost) = step.marginal_cost {
        row.extend(record!["marginal_cost" => cost]);
    }
    let mut add = |heading, cell| add(&mut row, heading, cell);
    for (volumes, suffix) in [
        (&step.flows, ""),
        (&step.cuts, ".cut"),
        (&step.inflows, ".inflow"),
        (&step.storage, ".storage"),
    ] {
        for (name, &volume) in volumes.entries() {
            add(format!("{name}{suffix}"), volume.into());
        }
    }
    for (name, zone) in step.zones.entries() {
        add(format!("{name}.demand"), zone.demand.into());
        add(format!("{name}.unserved"), zone.unserved.into());
        add(format!("{name}.marginal_cost"), zone.marginal_cost.into());
    }
    row
}
