//! A plan from a measured state, as text and JSON.

use acrefoot_core::device::{State, Volumes};
use acrefoot_core::model::Model;
use serde_json::{Value, json};

use super::page::Page;
use super::{json, plan, words};
use crate::analysis::replan::Replanned;
use crate::session::Session;

pub fn text(session: &Session, replanned: &Replanned) -> String {
    let (model, plan) = (session.model(), &replanned.plan);
    let mut page = Page::of(session);
    plan::actions(&mut page, model, &plan.years[0]);
    plan::outcome(&mut page, model, plan);
    let year = model.calendar_year(plan.years[0].year);
    page.paragraph(format!("This plan starts from your state for {year}."));
    if plan.years.len() > 1 {
        let basis = match replanned.reliability {
            Some(rule) => format!("what {} counts on", words::reliability(rule)),
            None => "the mean, which is a risky guide: add --reliability and --method".into(),
        };
        page.line(format!("The later years' volumes are {basis}."));
        page.line("Carry out this year only, and plan again when next year's volumes are known.");
    }
    plan::details(&mut page, model, plan, "counted on");
    page.finish()
}

pub fn json(model: &Model, replanned: &Replanned) -> Value {
    let plan = &replanned.plan;
    let this_year = json!({
        "actions": json::by_flow(model, plan.years[0].flows.iter().copied()),
        "next_state": state(&replanned.next),
    });
    let rule = json::rule(replanned.reliability);
    json::joined([json::plan(model, plan), rule, this_year])
}

/// As a state file has it, but for its year's demand and allocations.
pub fn state(state: &State) -> Value {
    let table = |volumes: &Volumes| Value::from_iter(volumes.iter().cloned());
    let past = state.past.iter();
    json!({
        "year": state.year,
        "storage": table(&state.storage),
        "carryover": table(&state.carryover),
        "used": table(&state.used),
        "past": Value::from_iter(past.map(|(year, volumes)| (year.to_string(), table(volumes)))),
    })
}
