//! What a project has yet to add has no say in today's figures.

use crate::support::{Scratch, json, run, text};

/// The new river is wettest in the years when the old one is driest.
const RECORD: &str = "year,old,new\n2001,100,100\n2002,100,100\n2003,20,300\n2004,30,300\n2005,40,300\n\
    2006,50,300\n2007,60,300\n2008,100,10\n2009,100,10\n2010,100,10\n2011,100,10\n2012,100,10\n";
const MODEL: &str = "start = 2026\nyears = 10\ndemand.volume = 150
    source = [{ name = 'wells', max = 60, cost = 10 }]
    project = [{ name = 'canal', adds = ['new'], in_service = 2035 }]
    allocation = [
        { name = 'old', volume = { record = 'r.csv', column = 'old' } },
        { name = 'new', volume = { record = 'r.csv', column = 'new' } },
    ]";

fn model(scratch: &Scratch) -> String {
    scratch.write("r.csv", RECORD);
    scratch.write("m.toml", MODEL)
}

#[test]
fn the_driest_years_are_those_of_what_is_in_service() {
    let scratch = Scratch::new();
    let model = model(&scratch);
    for (command, pointer, expected) in [
        ("uwmp", "/drought_risk/0/record_year", 2003.0),
        ("uwmp", "/drought_risk/0/surplus", -70.0),
        ("assess", "/total/surplus", -70.0),
    ] {
        let answer = json(&[command, &model]);
        assert_eq!(answer.pointer(pointer).unwrap().as_f64(), Some(expected));
    }
    let drought = text(&["drought", &model, "--years", "5"]);
    assert!(
        drought.contains("2003-2007") && drought.contains("brings 200"),
        "{drought}"
    );
}

#[test]
fn the_table_of_actions_offers_only_water_that_arrives() {
    let scratch = Scratch::new();
    let policy = json(&[
        "policy",
        &model(&scratch),
        "--samples=50",
        "--engine=native",
    ]);
    for column in policy["action_table"]["columns"].as_array().unwrap() {
        let names = Vec::from_iter(column["volumes"].as_object().unwrap().keys());
        assert_eq!(names, ["old"]);
    }
    assert_eq!(policy["unannounced"], serde_json::json!(["old"]));
}

#[test]
fn a_start_at_which_the_rules_would_conflict_is_left_out() {
    let model = "start = 2026\nyears = 10
        demand.volume = [150, 150, 150, 100, 100, 100, 100, 100, 100, 100]
        project = [{ name = 'contract', adds = ['deal'], fixed_cost = 100 }]
        source = [
            { name = 'wells', max = 100, cost = 100 },
            { name = 'deal', min = 50, max = 100, total_max = 480, cost = 200 },
        ]";
    let scratch = Scratch::new();
    let model = scratch.write("m.toml", model);
    for way in ["foresight", "optimal"] {
        let chosen = run(&["invest", &model, "--operate", way, "--engine=native"]);
        assert!(chosen.stdout.contains("contract in 2027"), "{chosen:?}");
        assert!(
            chosen
                .stderr
                .contains("contract cannot enter service before 2027")
        );
    }
}
