//! The commands: their flags, output and exit codes.

mod advise;
mod compare;
mod files;
mod flags;
mod parts;
mod plan;
mod process;
mod risk;
mod sweep;

use serde_json::Value;

use crate::support::{self, Scratch, assert_near, number};

const CASTAIC: &str = "fixtures/models/castaic-2009.toml";

/// One year, whose risk has a closed form. The river gives 0 to 100 for nothing and the well 60 at
/// 10, against a demand of 80: a future fails with probability 0.2, and costs 10 × min(60, 80 − r).
const RIVER: &str = r#"
format = 1
start = 2030
years = 1
[demand]
volume = 80
[[allocation]]
name = "river"
volume = { distribution = "uniform", min = 0, max = 100 }
[[source]]
name = "well"
max = 60
cost = 10
"#;

fn river(scratch: &Scratch) -> String {
    scratch.write("river.toml", RIVER)
}

/// The river on a ten-year record, in which one year fails.
fn recorded_river(scratch: &Scratch, sampling: &str) -> String {
    let volumes = [50, 10, 90, 30, 70, 40, 60, 80, 25, 100].iter().enumerate();
    let rows = volumes.map(|(year, volume)| format!("{},{volume}\n", 2000 + year));
    scratch.write(
        "river.csv",
        format!("year,flow\n{}", String::from_iter(rows)),
    );
    let record = format!(r#"record = "river.csv", column = "flow"{sampling}"#);
    let model = RIVER.replace(r#"distribution = "uniform", min = 0, max = 100"#, &record);
    scratch.write("recorded.toml", model)
}

/// A command and its model, and then flags, none of which holds a space.
fn line<'a>(command: &'a str, model: &'a str, flags: &'a str) -> Vec<&'a str> {
    let words = [command, model].into_iter();
    words.chain(flags.split_whitespace()).collect()
}

#[track_caller]
fn json(command: &str, model: &str, flags: &str) -> Value {
    support::json(&line(command, model, flags))
}

#[track_caller]
fn text(command: &str, model: &str, flags: &str) -> String {
    support::text(&line(command, model, flags))
}

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no {phrase:?} in\n{text}");
    }
}

/// The keys of `risk`, which other commands repeat.
fn risk_keys(result: &Value) -> [&Value; 5] {
    [
        "samples",
        "failure",
        "planned_cut_rate",
        "when_met",
        "overall",
    ]
    .map(|key| {
        let value = result.get(key);
        value.unwrap_or_else(|| panic!("no {key} in {result}"))
    })
}

#[track_caller]
fn assert_consistent_risk(result: &Value) {
    let [samples, failure, cuts, when_met, overall] = risk_keys(result);
    let part = |key: &str| number(&failure[key]);
    assert_eq!(part("rate"), part("count") / number(samples));
    assert_near(
        part("unserved") + part("obligation_only"),
        part("rate"),
        1e-12,
    );
    assert!(part("low") <= part("rate") && part("rate") <= part("high"));
    assert!((0.0..=1.0).contains(&number(cuts)));
    assert_eq!(when_met.is_null(), part("rate") == 1.0);
    for cost in ["average_annual_cost", "first_year_cost"] {
        let spread = ["p05", "p50", "p95"].map(|key| number(&overall[cost][key]));
        assert!(spread.is_sorted() && overall[cost]["mean"].is_number());
    }
}
