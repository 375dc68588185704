//! `plugin new`, `plugin check`, parameters and `[[plugin]]` tables.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::{TOWN, assert_same, build, plugin, portfolio, with};
use crate::support::{self, Scratch, number};

#[test]
fn a_new_plugin_of_each_kind_builds_outside_the_checkout_and_runs() {
    let scratch = Scratch::new();
    // The surcharge of 30 on 90; a reserve of 4 that the wells make up; and wells before the bank.
    for (kind, cost) in [("cost", 7500.0), ("policy", 4980.0), ("operator", 6600.0)] {
        let folder = scratch.path(&format!("my-{kind}"));
        support::text(&["plugin", "new", &folder, "--kind", kind]);
        // The versions that the examples were built with, so that nothing is fetched or rebuilt.
        fs::copy(
            support::root().join("plugins/Cargo.lock"),
            format!("{folder}/Cargo.lock"),
        )
        .unwrap();
        plugin("energy_surcharge");
        let file = build(Path::new(&folder), &["--offline"]).join(format!("my_{kind}.wasm"));
        let check = support::json(&["plugin", "check", file.to_str().unwrap(), TOWN]);
        assert_eq!(
            (&check["name"], &check["kind"]),
            (&json!(format!("my-{kind}")), &json!(kind))
        );
        assert_same(number(&check["changes"]["with"]["total_cost"]), cost);
    }
}

#[test]
fn new_replaces_nothing_and_refuses_a_name_that_would_not_build() {
    let scratch = Scratch::new();
    let taken = scratch.write("taken", "mine");
    support::refused(&["plugin", "new", &taken], 2, &["already exists"]);
    assert_eq!(fs::read_to_string(taken).unwrap(), "mine");
    for name in ["my plugin", "9lives", "acrefoot_plugin", "a\"b"] {
        support::refused(
            &["plugin", "new", &scratch.path(name)],
            2,
            &["cannot name a plugin"],
        );
        assert!(!Path::new(&scratch.path(name)).exists());
    }
}

#[test]
fn check_says_what_a_plugin_is_imports_and_changes() {
    let file = plugin("energy_surcharge");
    let text = support::text(&[
        "plugin",
        "check",
        &file,
        TOWN,
        "--plugin-param",
        "flows=wells",
    ]);
    for words in [
        "energy-surcharge",
        "sets prices",
        "tariff",
        "acrefoot:plugin/host@1.0.0: parameter",
        "run once",
        "2030-2032",
        "$80/af",
        "$4,800",
        "$6,300",
    ] {
        assert!(text.contains(words), "no {words:?} in {text}");
    }
    // Without a model, a plugin needs none of its parameters.
    let check = support::json(&["plugin", "check", &plugin("take_or_pay")]);
    assert_eq!(
        (&check["kind"], &check["changes"]),
        (&json!("policy"), &Value::Null)
    );
}

fn attach(scratch: &Scratch, mut table: Value) -> String {
    fs::copy(plugin("energy_surcharge"), scratch.path("energy.wasm")).unwrap();
    table["path"] = json!("energy.wasm");
    let mut model = portfolio(TOWN);
    model.file["plugin"] = json!([table]);
    model.write(scratch)
}

#[test]
fn a_table_gives_parameters_and_a_flag_overrides_them() {
    let scratch = Scratch::new();
    let model = attach(
        &scratch,
        json!({ "parameters": { "flows": ["wells"], "tariff": 0.2 } }),
    );
    let plan = support::json(&["plan", &model]);
    assert_same(number(&plan["total_cost"]), 4800.0 + 60.0 * 50.0);
    assert_eq!(
        plan["plugins"][0]["parameters"],
        json!({ "flows": ["wells"], "kwh": 300.0, "tariff": 0.2 })
    );
    let plan = support::json(&[
        "plan",
        &model,
        "--plugin-param",
        "energy-surcharge.tariff=0",
    ]);
    assert_same(number(&plan["total_cost"]), 4800.0);
    // The attached plugin is checked as it is attached, and not a second time on top.
    let check = support::json(&["plugin", "check", &scratch.path("energy.wasm"), &model]);
    assert_eq!(check["changes"]["prices"][0]["with"][0]["cost"], 110.0);
    assert_same(number(&check["changes"]["without"]["total_cost"]), 4800.0);
}

#[test]
fn a_parameter_that_is_unknown_missing_or_of_the_wrong_kind_is_bad_input() {
    for (flag, words) in [
        ("tarif=0.2", "did you mean `tariff`"),
        ("energy.tariff=0.2", "energy-surcharge.tariff"),
        ("tariff", "KEY=VALUE"),
        ("tariff=cheap", "a list of 3"),
        ("tariff=nan", "a list of 3"),
        ("tariff=0.1,0.2", "a list of 3"),
    ] {
        with(&["plan", TOWN], "energy_surcharge", &[flag]).refused(2, &[flag, words]);
    }
    with(&["plan", TOWN], "take_or_pay", &["source=market"]).refused(2, &["needs `volume`"]);
    support::refused(
        &["plan", TOWN, "--plugin-param", "tariff=1"],
        2,
        &["--plugin FILE"],
    );
    let scratch = Scratch::new();
    let model = attach(&scratch, json!({ "parameters": { "kwhs": 1 } }));
    support::refused(&["plan", &model], 2, &[&model, "did you mean `kwh`"]);
}

#[test]
fn a_pinned_plugin_runs_only_if_it_is_that_very_file() {
    let scratch = Scratch::new();
    let hash = support::json(&["plugin", "check", &plugin("energy_surcharge")])["sha256"].clone();
    let model = attach(&scratch, json!({ "sha256": hash }));
    assert_eq!(
        support::json(&["plan", &model])["plugins"][0]["sha256"],
        hash
    );
    fs::copy(plugin("storage_reserve"), scratch.path("energy.wasm")).unwrap();
    support::refused(
        &["plan", &model],
        3,
        &["energy.wasm", hash.as_str().unwrap()],
    );
}
