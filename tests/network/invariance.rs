//! What must change no answer: steps alone, free zones, and the order of tables.

use serde_json::Value;

use super::{FOOTHILL, assert_same, json};
use crate::answers::generate::portfolio;
use crate::support::{Scratch, number, root};

const ONE_ZONE: &str = "\n[[zone]]\nname = \"all\"\nshare = 1\n";
const FREE_ZONES: &str = r#"
[[zone]]
name = "hub"
[[zone]]
name = "east"
share = 0.3
[[zone]]
name = "west"
share = 0.7
[[link]]
name = "to-east"
from = "hub"
to = "east"
[[link]]
name = "to-west"
from = "east"
to = "west"
"#;

/// The same model by the month, by seasons, in one zone, and by the month in three.
fn variants(text: &str) -> [String; 4] {
    let months = format!("steps = \"months\"\n{text}");
    let mut zoned = months.clone();
    for table in ["[[allocation]]\n", "[[source]]\n", "[[bank]]\n"] {
        zoned = zoned.replace(table, &format!("{table}zone = \"hub\"\n"));
    }
    let seasons = "steps = [{ name = \"wet\", months = 7 }, { name = \"dry\", months = 5 }]\n";
    [
        months,
        [seasons, text].concat(),
        [text, ONE_ZONE].concat(),
        zoned + FREE_ZONES,
    ]
}

#[track_caller]
fn assert_same_plan(plan: &Value, yearly: &Value) {
    for key in ["total_cost", "unserved", "missed"] {
        assert_same(&plan[key], number(&yearly[key]));
    }
    let years = |plan: &Value| plan["years"].as_array().unwrap().clone();
    for (year, yearly) in years(plan).iter().zip(years(yearly)) {
        assert_same(&year["unserved"], number(&yearly["unserved"]));
    }
}

#[test]
fn steps_and_free_zones_change_no_fixture() {
    let scratch = Scratch::new();
    for name in ["castaic-2009", "two-rivers", "regional-30y"] {
        let path = format!("fixtures/models/{name}.toml");
        let text = std::fs::read_to_string(root().join(&path)).unwrap();
        let creek = std::fs::read(root().join("fixtures/models/creek.csv")).unwrap();
        scratch.write("creek.csv", creek);
        let promise = ["--reliability", "0.9", "--method", "pooled"];
        let cases = [&["--demand-scale", "1.4"][..], &[], &promise];
        // A level that is out of reach takes many plans, which over 30 years of months is slow.
        for flags in cases
            .into_iter()
            .take(if name == "regional-30y" { 2 } else { 3 })
        {
            let yearly = json("plan", &path, flags);
            for variant in variants(&text) {
                assert_same_plan(
                    &json("plan", &scratch.write("m.toml", variant), flags),
                    &yearly,
                );
            }
        }
    }
}

#[test]
fn steps_and_free_zones_change_no_random_portfolio() {
    for seed in 0..25 {
        let scratch = Scratch::new();
        let path = portfolio(seed).write(&scratch);
        let yearly = json("plan", &path, &[]);
        for variant in variants(&std::fs::read_to_string(&path).unwrap()) {
            println!("seed {seed}: {variant}");
            assert_same_plan(
                &json("plan", &scratch.write("m.toml", variant), &[]),
                &yearly,
            );
        }
    }
}

#[test]
fn steps_and_free_zones_change_no_risk() {
    let (scratch, path) = (Scratch::new(), "fixtures/models/castaic-2009.toml");
    let flags = ["--samples", "300", "--demand-scale", "1.08"];
    let yearly = json("risk", path, &flags);
    assert!(number(&yearly["failure"]["count"]) > 0.0);
    for variant in variants(&std::fs::read_to_string(root().join(path)).unwrap()) {
        let risk = json("risk", &scratch.write("m.toml", variant), &flags);
        assert_eq!(risk["failure"], yearly["failure"]);
        let cost = "/overall/average_annual_cost/mean";
        assert_same(
            risk.pointer(cost).unwrap(),
            number(yearly.pointer(cost).unwrap()),
        );
    }
}

#[test]
fn the_order_of_tables_changes_nothing() {
    let text = std::fs::read_to_string(root().join(FOOTHILL)).unwrap();
    let mut tables: Vec<&str> = text.split("\n[[").collect();
    tables[1..].reverse();
    let (scratch, flags) = (Scratch::new(), ["--demand-scale", "1.15"]);
    let reversed = json(
        "plan",
        &scratch.write("m.toml", tables.join("\n[[")),
        &flags,
    );
    assert_eq!(reversed["status"], "failed");
    assert_eq!(reversed["years"], json("plan", FOOTHILL, &flags)["years"]);
}
