//! A plan with a row for each step.

use acrefoot_analysis::plan::{Plan, StepPlan};

use super::file::{Record, Sheet};
use super::{add, calendar};

pub fn sheet(plan: &Plan) -> Sheet {
    let years = plan.years.iter();
    let rows = years.flat_map(|year| year.steps.iter().map(|step| row(year.year, step)));
    Sheet::of("Steps", rows)
}

fn row(year: i32, step: &StepPlan) -> Record {
    let mut row = vec![
        ("year".into(), calendar(year)),
        ("step".into(), step.name.as_str().into()),
        ("demand".into(), step.demand.into()),
        ("unserved".into(), step.unserved.into()),
        ("surplus".into(), step.surplus.into()),
    ];
    row.extend(
        step.marginal_cost
            .map(|cost| ("marginal_cost".into(), cost.into())),
    );
    for (volumes, suffix) in [
        (&step.flows, ""),
        (&step.cuts, ".cut"),
        (&step.inflows, ".inflow"),
        (&step.storage, ".storage"),
    ] {
        for (name, &volume) in volumes.entries() {
            add(&mut row, format!("{name}{suffix}"), volume.into());
        }
    }
    for (name, zone) in step.zones.entries() {
        add(&mut row, format!("{name}.demand"), zone.demand.into());
        add(&mut row, format!("{name}.unserved"), zone.unserved.into());
        add(
            &mut row,
            format!("{name}.marginal_cost"),
            zone.marginal_cost.into(),
        );
    }
    row
}
