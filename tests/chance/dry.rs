//! Years that a promise keeps from being dry. `a` is uniform to 200, and dry under 10, when the
//! well that must bring the rest of a demand of 100 is shut.

use serde_json::Value;

use crate::support::{assert_near, json, number, text};

const MODEL: &str = "fixtures/inputs/not-dry.toml";

fn run(command: &str, method: &str, level: &str, flags: &str) -> Value {
    let line = format!("{command} {MODEL} --method {method} --reliability {level} {flags}");
    json(&Vec::from_iter(line.split_whitespace()))
}

#[test]
fn a_year_that_the_promise_keeps_from_being_dry_is_not_dry() {
    for method in ["annual", "pooled", "joint"] {
        let plan = run("plan", method, "0.9", "");
        assert_eq!(
            (&plan["status"], &plan["conservative"]),
            (&"met".into(), &false.into())
        );
        assert_eq!(plan["years"][0]["dry"], false);
        assert_near(number(&plan["years"][0]["flows"]["w"]), 80.0, 1e-6);
        let risk = run("risk", method, "0.9", "--operate fixed");
        assert_near(number(&risk["failure"]["rate"]), 0.1, 0.013);
        assert_near(
            number(&run("plan", method, "0.99", "")["best_reliability"]),
            0.95,
            2e-6,
        );
    }
}

#[test]
fn joint_spends_its_risk_on_the_years_that_must_not_be_dry() {
    let best = run("plan", "joint", "0.95", "--set years=2");
    assert_near(number(&best["best_reliability"]), 0.95 * 0.95, 2e-6);
    // An even split counts on 5.4 in each year. Only the second needs more.
    let plan = run(
        "plan",
        "joint",
        "0.92",
        "--set years=3 --set w.max=100 --set w.dry.max=[100,0,100]",
    );
    assert_eq!(plan["status"], "met");
    assert!(number(&plan["years"][1]["counted_on"]["a"]) >= 10.0 - 1e-9);
}

#[test]
fn a_forecast_that_rules_out_a_dry_year_can_be_met() {
    let flags = "--operate replan --set years=2 --set a.volume.known=[50] --samples 4000";
    for method in ["annual", "pooled", "joint"] {
        // All that is left is the last year's own chance of being dry.
        let unmet = &run("risk", method, "0.9", flags)["forecast_unmet_rate"];
        assert_near(number(unmet), 0.05, 0.015);
    }
}

#[test]
fn where_a_wet_year_could_make_up_for_a_dry_one_the_plan_is_conservative() {
    let flags = "--set years=2 --set w.dry.max=89";
    let plan = run("plan", "pooled", "0.9", flags);
    assert_eq!(plan["conservative"], true);
    assert!(plan["years"][0]["dry"] == false && plan["years"][1]["dry"].is_null());
    let line = format!("plan {MODEL} --method pooled --reliability 0.9 {flags}");
    assert!(text(&Vec::from_iter(line.split(' '))).contains("rule out a dry year in 2028"));
}
