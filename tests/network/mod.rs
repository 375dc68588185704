//! Steps, zones, links and reservoirs. `tests/highs/networks.py` holds random ones against HiGHS.

mod foothill;
mod invariance;
mod promises;
mod reading;
mod records;
mod report;
mod rules;
mod state;
mod yearly;

use serde_json::Value;

use crate::support::{self, Scratch, assert_near, number};

pub const FOOTHILL: &str = "fixtures/models/foothill-monthly.toml";
pub const EVERY_KEY: &str = "fixtures/inputs/every-network-key.toml";

const TWO_SEASONS: &str = r#"start = 2030
steps = [{ name = "winter", months = 8 }, { name = "summer", months = 4 }]
"#;

fn json(command: &str, path: &str, flags: &[&str]) -> Value {
    support::json(&[&[command, path, "--engine", "native"], flags].concat())
}

/// The plan of a model of two seasons from 2030.
fn plan(model: &str) -> Value {
    let scratch = Scratch::new();
    json(
        "plan",
        &scratch.write("m.toml", [TWO_SEASONS, model].concat()),
        &[],
    )
}

/// A figure of each step of each year.
fn by_step(plan: &Value, pointer: &str) -> Vec<f64> {
    let years = plan["years"].as_array().unwrap().iter();
    let steps = years.flat_map(|year| year["steps"].as_array().unwrap());
    steps
        .map(|step| number(step.pointer(pointer).unwrap()))
        .collect()
}

#[track_caller]
fn assert_steps(plan: &Value, pointer: &str, expected: &[f64]) {
    let actual = by_step(plan, pointer);
    let near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-6;
    assert!(
        actual.len() == expected.len() && actual.iter().zip(expected).all(near),
        "{pointer} is {actual:?}, not {expected:?}"
    );
}

#[track_caller]
fn assert_same(actual: &Value, expected: f64) {
    assert_near(number(actual), expected, 1e-8 * expected.abs().max(100.0));
}
