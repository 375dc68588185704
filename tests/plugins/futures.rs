//! Plugins that are run for each future: what they can know, and what their prices do to the solver.

use serde_json::json;

use super::{CASTAIC, TOWN, assert_same, assert_years, portfolio, with};
use crate::answers::portfolio::members;
use crate::support::{self, Scratch, number};

const SPOT: [&str; 4] = ["flow=saugus", "allocation=swp", "full=20000", "peak=4"];

#[test]
fn no_plugin_sees_a_later_year() {
    let later = ["in 2030", "2031", "later year"];
    with(&["risk", TOWN], "examples/bad_cost", &["mode=next-year"]).refused(3, &later);
    with(&["risk", TOWN], "examples/bad_policy", &["mode=next-year"]).refused(3, &later);
    let operate = ["risk", TOWN, "--operate", "plugin"];
    with(&operate, "examples/bad_operator", &["actions=peek"]).refused(3, &later);
}

#[test]
fn a_later_years_limit_does_not_tell_whether_it_will_be_dry() {
    let mut model = portfolio(TOWN);
    model.file["dry_years"] = json!({ "when": "river", "below": 60 });
    model.table_mut("wells")["dry"] = json!({ "max": 45 });
    let scratch = Scratch::new();
    let bad_cost = super::plugin("examples/bad_cost");
    let command = ["plugin", "check", &bad_cost, &model.write(&scratch)];
    // It prices the wells at next year's maximum, and in the last year at that year's own.
    let check = with(&command, "examples/bad_cost", &["mode=next-max"]).json();
    let price = |year: usize| number(&check["changes"]["prices"][year]["with"][0]["cost"]);
    assert_eq!([0, 1, 2].map(price), [45.0, 45.0, 60.0]);
}

#[test]
fn memory_lasts_through_a_future_and_starts_afresh_for_the_next() {
    // The plugin prices the wells at the count of its calls, which must be 1, 2, 3 every time.
    let line = with(&["--samples", "300"], "examples/bad_cost", &["mode=count"]);
    let plain = members(TOWN, &["--samples", "300", "--set", "wells.cost=[1,2,3]"]);
    for (counted, plain) in members(TOWN, &line.words()).iter().zip(&plain) {
        assert_same(counted["total_cost"], plain["total_cost"]);
    }
}

#[test]
fn varying_prices_match_a_plain_model_of_each_future() {
    let line = with(&["--samples", "400"], "spot_price", &SPOT);
    for member in members(CASTAIC, &line.words()).iter().step_by(50) {
        let mut plain = portfolio(CASTAIC).in_future(member);
        let prices = (2009..2014).map(|year| {
            let scarcity = (1.0 - member[&format!("swp.{year}")] / 20000.0).max(0.0);
            150.0 * (1.0 + 3.0 * scarcity)
        });
        plain.table_mut("saugus")["cost"] = prices.collect();
        assert_same(member["total_cost"], number(&plain.plan()["total_cost"]));
    }
}

#[test]
fn no_cached_basis_outlives_its_prices() {
    // From 50 to 400, the wells pass the price of every other supply.
    let crossing = ["flow=alluvium", "allocation=swp", "full=20000", "peak=8"];
    let command = [
        "risk",
        CASTAIC,
        "--samples=500",
        "--verify=500",
        "--demand-scale=1.05",
    ];
    let verified = &with(&command, "spot_price", &crossing).json()["verify"];
    assert_eq!(verified["samples"], 500);
    assert_eq!(verified["failure_disagreements"], 0);
    assert!(number(&verified["largest_difference"]) < 1e-8, "{verified}");
}

#[test]
fn the_thread_count_changes_no_byte() {
    let run = |threads| {
        let command = [
            "risk",
            CASTAIC,
            "--samples=700",
            "--format=json",
            "--threads",
            threads,
        ];
        support::text(&with(&command, "spot_price", &SPOT).words())
    };
    assert_eq!(run("1"), run("3"));
}

#[test]
fn replanning_pays_each_year_the_price_that_the_year_turns_out_to_have() {
    let spot = ["flow=wells", "allocation=river", "full=100"];
    let command = [
        "--samples=30",
        "--operate=replan",
        "--set=bank.initial=0",
        "--set=bank.capacity=0",
    ];
    for member in members(TOWN, &with(&command, "spot_price", &spot).words()) {
        let cost = (2030..2033).map(|year| {
            let river = member[&format!("river.{year}")];
            10.0 * river + (100.0 - river) * 50.0 * (3.0 - river / 50.0)
        });
        assert_same(member["total_cost"], cost.sum());
    }
}

#[test]
fn a_year_that_may_be_dry_takes_the_higher_price_and_the_tighter_limits() {
    let mut model = portfolio(TOWN);
    model.file["dry_years"] = json!({ "when": "river", "below": 60 });
    let scratch = Scratch::new();
    let path = model.write(&scratch);
    let command = ["plan", &path, "--reliability=0.9", "--method=annual"];
    let plain = |change: &str| {
        number(&support::json(&[&command[..], &["--set", change]].concat())["total_cost"])
    };
    let priced = with(&command, "examples/bad_cost", &["mode=cheap-when-dry"]);
    assert_same(priced.total_cost(), plain("wells.cost=70"));

    // The tightest limit is that of a second dry year, which only the later two can be.
    let limited = with(
        &command,
        "saugus_rule",
        &["source=wells", "min=0,0,0", "max=40,50,25"],
    );
    assert_same(limited.total_cost(), plain("wells.max=[40,25,25]"));
    // A dry year's minimum gives way to a normal year's maximum.
    let crossed = with(
        &command,
        "saugus_rule",
        &["source=wells", "min=0,45", "max=35,60"],
    )
    .json();
    assert_years(&crossed, "/flows/wells", &[35.0, 35.0, 35.0]);
}

#[test]
fn only_a_plugin_that_asks_about_the_future_is_run_for_each() {
    let reason = |dry_years, name, parameters: &[&str]| {
        let mut model = portfolio(TOWN);
        model.file["dry_years"] = dry_years;
        let scratch = Scratch::new();
        let command = [
            "plugin",
            "check",
            &super::plugin(name),
            &model.write(&scratch),
        ];
        with(&command, name, parameters).json()["changes"]["varies_because"].clone()
    };
    let (listed, drawn) = (
        json!({ "years": [2031] }),
        json!({ "when": "river", "below": 60 }),
    );
    let limits = ["source=wells", "min=0,10", "max=40,60"];
    assert_eq!(reason(drawn.clone(), "energy_surcharge", &[]), json!(null));
    assert_eq!(reason(listed, "saugus_rule", &limits), json!(null));
    assert_eq!(
        reason(drawn, "saugus_rule", &limits),
        "it looks at which years are dry"
    );
}
