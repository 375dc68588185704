//! A plan with a row for each step.

use acrefoot_analysis::plan::{Plan, StepPlan};

use super::file::{Cell, Record, Sheet};
use super::{add, add_each, calendar};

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
    add_each(&mut row, &step.flows, "");
    add_each(&mut row, &step.cuts, ".cut");
    add_each(&mut row, &step.inflows, ".inflow");
    add_each(&mut row, &step.storage, ".storage");
    let mut add = |heading, cell| add(&mut row, heading, cell);
    for (name, zone) in step.zones.entries() {
        add(format!("{name}.demand"), zone.demand.into());
        add(format!("{name}.unserved"), zone.unserved.into());
        add(format!("{name}.marginal_cost"), zone.marginal_cost.into());
    }
    row
}
