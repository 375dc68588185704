//! Version 1.1.0 of the interface: steps, zones and surcharges.

use std::fs;
use std::path::Path;

use serde_json::json;

use super::{TOWN, assert_same, assert_years, build, plugin, with};
use crate::support::{self, Scratch, number};

const SEASONS: &str = "fixtures/plugins/seasons.toml";
const TARIFF: &str = "seasonal_tariff";
/// Winter needs 400 and summer 800, all from the wells, and a quarter of it goes through the pump.
const PLAIN_YEAR: f64 = 1200.0 * 100.0 + 300.0 * 5.0;
/// The wells cost 130 in summer, so the canal's 500 at 120 come first then.
const PEAK_YEAR: f64 = PLAIN_YEAR + 500.0 * 20.0 + 300.0 * 30.0;

#[test]
fn a_surcharge_moves_water_out_of_its_steps_and_is_paid_on_the_rest() {
    let plan = with(&["plan", SEASONS], TARIFF, &[]).json();
    assert_years(&plan, "/steps/0/flows/wells", &[400.0; 2]);
    assert_years(&plan, "/steps/1/flows/canal", &[500.0; 2]);
    assert_years(&plan, "/steps/1/zones/town/marginal_cost", &[130.0; 2]);
    assert_years(&plan, "/cost", &[PEAK_YEAR; 2]);

    let flags = ["plan", SEASONS, "--set", "discount_rate=0.25"];
    let later = with(&flags, TARIFF, &["peak=0,30"]).total_cost();
    assert_same(later, PLAIN_YEAR + PEAK_YEAR / 1.25);
}

#[test]
fn a_plugin_sees_the_calendar_the_zones_and_the_links() {
    let extra = |parameters: &[&str]| {
        with(&["plan", SEASONS], TARIFF, parameters).total_cost() / 2.0 - PLAIN_YEAR
    };
    assert_same(extra(&["zones=hill"]), 200.0 * 30.0);
    assert_same(extra(&["zones=town"]), PEAK_YEAR - PLAIN_YEAR);
    // Two of winter's eight months, on both sides of the new year.
    assert_same(extra(&["flows=pump", "months=12,1"]), 100.0 * 30.0 / 4.0);
}

#[test]
fn every_way_of_operating_pays_it_even_beside_a_price_that_varies() {
    let cost = |line: super::Line| number(&line.json()["overall"]["average_annual_cost"]["mean"]);
    for way in ["foresight", "replan", "optimal"] {
        let risk = ["risk", SEASONS, "--samples", "50", "--operate", way];
        let mean = cost(with(&risk, TARIFF, &["flows=pump"]));
        assert_same(mean, PLAIN_YEAR + 200.0 * 30.0);
    }
    let risk = ["risk", SEASONS, "--samples", "50"];
    let spot = [
        "flow=pump",
        "allocation=canal",
        "full=600",
        "spot-price.peak=2",
    ];
    let varying = || with(&risk, "spot_price", &spot);
    let both = cost(varying().and(TARIFF, &["flows=pump"]));
    assert_same(both - cost(varying()), 200.0 * 30.0);
}

#[test]
fn what_cannot_carry_a_surcharge_says_why() {
    let plan = ["plan", SEASONS];
    with(&["plan", TOWN], TARIFF, &[]).refused(2, &["by step", "steps = "]);
    with(&plan, TARIFF, &["peak=-1"]).refused(3, &["2030", "`wells` a surcharge of -"]);
    with(&plan, TARIFF, &["flows=well"]).refused(3, &["unknown flow"]);
    let scratch = Scratch::new();
    let bundle = scratch.path("m.afb");
    let pack = [
        "pack",
        SEASONS,
        "-o",
        &bundle,
        "--reliability=0.9",
        "--method=annual",
    ];
    with(&pack, TARIFF, &[]).refused(2, &["wells", "price by step"]);
    assert!(!Path::new(&bundle).exists());
}

#[test]
fn the_stored_plugin_of_this_version_still_runs() {
    let stored = "fixtures/plugins/v1.1/seasonal_tariff.wasm";
    let check = support::json(&["plugin", "check", stored, SEASONS]);
    let changes = &check["changes"];
    assert_same(number(&changes["with"]["total_cost"]), 2.0 * PEAK_YEAR);
    let each = |year| json!({ "flow": "wells", "year": year, "step": "summer", "surcharge": 30.0 });
    assert_eq!(changes["surcharges"], json!([each(2030), each(2031)]));
}

#[test]
fn a_plugin_that_asks_nothing_of_steps_needs_only_the_first_version() {
    let imports = |name| support::text(&["plugin", "check", &plugin(name)]);
    assert!(imports(TARIFF).contains("acrefoot:plugin/network@1.1.0"));
    let yearly = fs::read(plugin("energy_surcharge")).unwrap();
    assert!(!String::from_utf8_lossy(&yearly).contains("@1.1.0"));
}

#[test]
fn a_new_seasonal_plugin_builds_outside_the_checkout() {
    let scratch = Scratch::new();
    let folder = scratch.path("my-seasons");
    support::text(&["plugin", "new", &folder, "--seasonal"]);
    let versions = support::root().join("plugins/Cargo.lock");
    fs::copy(versions, format!("{folder}/Cargo.lock")).unwrap();
    plugin(TARIFF);
    let file = build(Path::new(&folder), &["--offline"]).join("my_seasons.wasm");
    let plan = support::json(&["plan", SEASONS, "--plugin", file.to_str().unwrap()]);
    assert_years(&plan, "/cost", &[PEAK_YEAR; 2]);
}
