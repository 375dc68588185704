//! `pack`, `inspect`, and `plan` on bundles and states.

use acrefoot_core::bundle;
use acrefoot_core::chance::Method;
use acrefoot_core::device::Bundle;
use serde_json::{Value, json};

use super::{
    AMPLE, CASTAIC, POOLED, STORED, STORED_BYTES, at_95, model_in, packed, payload, sealed,
    with_terms,
};
use crate::support::{self, Scratch, assert_near, number, refused};

const SURCHARGE: [&str; 2] = ["--plugin", "fixtures/plugins/v1/energy_surcharge.wasm"];
const SAUGUS_RULE: [&str; 2] = ["--plugin", "fixtures/plugins/v1/saugus_rule.wasm"];
const DRY_YEARS: [&str; 4] = [
    "--set",
    "dry_years.when=swp",
    "--set",
    "dry_years.below=5000",
];
const DROUGHT: [f64; 5] = [0.0, 4235.8, 1715.3, 5528.4, 2204.6];
const STATE: &str = "year = 2010
[allocations]
swp = 9000
[storage]
semitropic = 27270
southern = 0
rosedale = 0
flex-castaic = 4684
flex-ventura = 1376
[carryover]
swp = 0
";

#[test]
fn a_bundle_plans_as_its_model_does_with_changes_and_plugins_baked_in() {
    let changes = ["--demand-scale", "1.02", "--set", "saugus.max=26000"];
    let flags = [&changes[..], &SURCHARGE].concat();
    let scratch = Scratch::new();
    let bundle = scratch.write("b.afb", packed(CASTAIC, &flags));
    let from_bundle = support::json(&["plan", &bundle]);
    let from_model = support::json(&[&["plan", CASTAIC], &POOLED[..], &flags].concat());
    for key in ["status", "total_cost", "years", "method", "reliability"] {
        assert_eq!(from_bundle[key], from_model[key], "{key}");
    }
    let bare = support::json(&[&["plan", CASTAIC], &POOLED[..], &changes].concat());
    assert!(number(&from_bundle["total_cost"]) > number(&bare["total_cost"]));
    let about = support::json(&["inspect", &bundle]);
    assert!(number(&about["baked"]["prices"]) > 0.0);
}

#[test]
fn a_bundle_takes_a_trace_or_another_reliability() {
    let traced = support::json(&["plan", STORED, "--trace", "swp=0,10836,5408,19829.1,6835.5"]);
    assert_near(number(&traced["average_annual_cost"]), 5_379_179.2, 0.1);
    let annual = ["--reliability", "0.95", "--method", "annual"];
    let annual = support::json(&[&["plan", STORED][..], &annual].concat());
    assert_near(number(&annual["total_cost"]), 28_429_470.03, 0.1);
}

#[test]
fn inspect_shows_the_memory_that_a_device_will_ask_for() {
    let about = support::json(&["inspect", STORED]);
    let memory = Bundle::open(STORED_BYTES, AMPLE).unwrap().memory();
    assert_eq!(about["memory"], memory);
    assert_eq!(about["bytes"], STORED_BYTES.len());
    assert_eq!(about["first_state"]["storage"]["semitropic"], 50_870.0);
    let text = support::text(&["inspect", STORED]);
    for words in ["pooled 95%", "format 1", "bytes of heap", "flex-ventura"] {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn pack_refuses_what_it_cannot_bake_and_writes_nothing() {
    let scratch = Scratch::new();
    let path = scratch.path("b.afb");
    let pack = ["pack", CASTAIC, "-o", &path];
    refused(&pack, 2, &["--reliability"]);
    let operator = ["--plugin", "fixtures/plugins/v1/hedging_rule.wasm"];
    for plugin in [operator, SAUGUS_RULE] {
        let args = [&pack[..], &POOLED, &DRY_YEARS, &plugin].concat();
        refused(&args, 2, &[plugin[1], "cannot be baked", "since"]);
    }
    assert!(!std::path::Path::new(&path).exists());

    let model = scratch.write(
        "m.toml",
        include_str!("../../fixtures/models/castaic-2009.toml"),
    );
    refused(&[["pack", &model, "-o", &model], POOLED].concat(), 2, &[]);
}

#[test]
fn a_bad_bundle_or_a_bad_use_of_one_is_explained() {
    let scratch = Scratch::new();
    let mut flipped = STORED_BYTES.to_vec();
    flipped[500] ^= 4;
    for (bytes, words) in [
        (flipped, "checksum"),
        (STORED_BYTES[..700].to_vec(), "length"),
        (sealed(5, payload(STORED_BYTES)), "newer Acrefoot"),
        (sealed(1, &[9; 30]), "do not follow the format"),
    ] {
        let path = scratch.write("bad.afb", bytes);
        refused(&["plan", &path], 2, &["bad.afb", words]);
        refused(&["inspect", &path], 2, &["bad.afb", words]);
    }
    refused(&["inspect", CASTAIC], 2, &["acrefoot pack"]);
    refused(&["risk", STORED], 2, &["device bundle"]);
    refused(&["plan", STORED, "--set", "saugus.max=1"], 2, &["--set"]);
    refused(&[["plan", STORED], SURCHARGE].concat(), 2, &["--plugin"]);
}

/// Steps through the drought on each plan's `next_state`, and returns each year's plan.
fn step_through(model: &str, flags: &[&str], with_earlier: bool) -> Vec<Value> {
    let (scratch, mut state) = (Scratch::new(), json!({ "year": 2009 }));
    let step = |(year, swp): (usize, &f64)| {
        state["allocations"] = json!({ "swp": swp });
        if with_earlier {
            state["earlier"] = json!({ "swp": DROUGHT[..year] });
        }
        let path = scratch.write("state.json", state.to_string());
        let plan = support::json(&[&["plan", model, "--state", &path], flags].concat());
        state = plan["next_state"].clone();
        plan
    };
    DROUGHT.iter().enumerate().map(step).collect()
}

#[test]
fn the_office_steps_through_a_drought_as_risk_does() {
    let scratch = Scratch::new();
    let volumes = DROUGHT.map(|volume| volume.to_string()).join(",");
    let heading = "swp.2009,swp.2010,swp.2011,swp.2012,swp.2013";
    let futures = scratch.write("futures.csv", format!("{heading}\n{volumes}\n"));
    let under_rule = [&DRY_YEARS[..], &SAUGUS_RULE, &POOLED].concat();
    for (model, flags, rule) in [
        (STORED, &[][..], &POOLED[..]),
        (CASTAIC, &[], &[]),
        (CASTAIC, &under_rule, &under_rule),
    ] {
        let risk = [
            "risk",
            CASTAIC,
            "--operate",
            "replan",
            "--futures",
            &futures,
        ];
        let risk = support::json(&[&risk, rule].concat());
        for (year, plan) in step_through(model, flags, !flags.is_empty())
            .iter()
            .enumerate()
        {
            let expected = &risk["median_future"]["years"][year];
            for (flow, volume) in expected["flows"].as_object().unwrap() {
                assert_near(number(&plan["actions"][flow]), number(volume), 1e-6);
            }
            let cost = number(&expected["cost"]);
            assert_near(number(&plan["first_year_cost"]), cost, 1e-9 * cost);
        }
    }
    let state = scratch.write("state.toml", STATE);
    let args = [&["plan", CASTAIC, "--state", &state][..], &under_rule].concat();
    refused(&args, 2, &["`earlier.swp` is missing"]);
}

#[test]
fn a_state_file_carries_what_a_rule_counts_of_past_years() {
    let model = with_terms(model_in(STORED_BYTES));
    let scratch = Scratch::new();
    let bundle = scratch.write("b.afb", bundle::write(&model, at_95(Method::Annual)));
    let plans = step_through(&bundle, &["--engine", "native"], false);
    let pumped = |year: usize| number(&plans[year]["actions"]["saugus"]);
    assert_near(pumped(2) + pumped(3) + pumped(4), 55_000.0, 1e-6);

    let state = scratch.write("state.toml", STATE);
    refused(&["plan", &bundle, "--state", &state], 2, &["[past.2009]"]);
    let past = "[past.2009]\nsaugus = 39000\nsemitropic.withdraw = 1";
    let state = scratch.write("state.toml", STATE.to_owned() + past);
    let plan = support::json(&["plan", &bundle, "--state", &state]);
    let pumped = |year: usize| number(&plan["years"][year]["flows"]["saugus"]);
    assert_near(pumped(0) + pumped(1), 16_000.0, 1e-6);
}

#[test]
fn a_mistake_in_a_state_is_placed() {
    let scratch = Scratch::new();
    let toml = |from, to| STATE.replace(from, to);
    for (state, words) in [
        (toml("southern", "suothern"), [":6:1", "`southern`?"]),
        (toml("27270", "60000"), [":5:1", "capacity (50870)"]),
        (toml("9000", "-1"), [":3:1", "`allocations.swp`"]),
        (toml("9000", "nan"), [":3:1", "`allocations.swp`"]),
        (toml("9000", "\"9,000\""), [":3:7", "must be a number"]),
        (toml("rosedale = 0", ""), [":4:", "`storage.rosedale` is"]),
        (toml("2010", "2020"), [":1:1", "2009 to 2013"]),
        (toml("2010", "2010.5"), [":1:8", "whole number"]),
        (toml("[storage]", "[storge]"), [":4:2", "`storage`?"]),
        (toml("year = 2010", ""), [":1:1", "`year` is missing"]),
        ("year = 2009\nstorage = 5".into(), [":2:11", "a table"]),
        ("{\"year\": 2009,\n}".into(), [":2:1", "not valid JSON"]),
        (
            "{\"year\": 2009,\n \"year\": 2010}".into(),
            [":2:2", "repeated"],
        ),
        (
            "{\"year\": 2009, \"demand\": null,\n \"allocations\": {\"spw\": 1}}".into(),
            [":2:18", "`swp`"],
        ),
    ] {
        let path = scratch.write("state", state);
        let args = ["plan", STORED, "--state", &path, "--engine", "native"];
        refused(&args, 2, &words);
    }
}
