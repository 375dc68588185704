//! Each worth and range, against plans solved again with the change made.

use serde_json::Value;

use super::{AGENCY, CASTAIC};
use crate::support::{Scratch, assert_near, json, number, text};

const TRACE: &str = "swp=0,10836,5408,19829.1,6835.5";

fn castaic(command: &str, more: &[&str]) -> Value {
    json(
        &[
            &[command, CASTAIC, "--trace", TRACE, "--engine", "native"],
            more,
        ]
        .concat(),
    )
}

#[test]
fn a_limits_worth_holds_over_its_range_and_no_further() {
    let explained = castaic("explain", &[]);
    let mut checked = 0;
    for binding in explained["binding"].as_array().unwrap() {
        let rule = binding["rule"].as_str().unwrap();
        let sign = match rule {
            "alluvium.max" | "saugus.max" => 1.0,
            "saugus.min" => -1.0,
            _ => continue,
        };
        let [limit, worth, reach] = ["limit", "worth", "holds_for"].map(|k| number(&binding[k]));
        let saving = |eased: f64| {
            let mut limits = [limit; 5];
            limits[number(&binding["year"]) as usize - 2009] += sign * eased;
            let plan = castaic("plan", &["--set", &format!("{rule}={limits:?}")]);
            number(&explained["total_cost"]) - number(&plan["total_cost"])
        };
        assert_near(saving(reach), worth * reach, 1e-6 * worth * reach);
        if limit + sign * (reach + 100.0) >= 0.0 {
            assert!(
                saving(reach + 100.0) < worth * (reach + 100.0) - 1.0,
                "{binding}"
            );
        }
        checked += 1;
    }
    assert!(checked >= 7, "{checked}");
}

#[test]
fn this_years_actions_change_just_past_a_prices_range_and_not_before() {
    let explained = castaic("explain", &[]);
    let actions = |plan: &Value| -> Vec<f64> {
        let flows = plan["years"][0]["flows"].as_object().unwrap();
        flows
            .values()
            .map(|volume| number(volume).round())
            .collect()
    };
    let mut ends = 0;
    for range in explained["price_ranges"].as_array().unwrap() {
        let changes = |by: f64| {
            let (flow, price) = (
                range["flow"].as_str().unwrap(),
                number(&range["price"]) + by,
            );
            let plan = castaic("plan", &["--set", &format!("{flow}.cost={price}")]);
            actions(&plan) != actions(&explained)
        };
        for (key, sign, far) in [("rise", 1.0, 1e4), ("fall", -1.0, number(&range["price"]))] {
            match range[key].as_f64() {
                None => assert!(!changes(sign * far), "{range}"),
                Some(room) => {
                    assert!(!changes(sign * 0.99 * room), "{range}");
                    assert!(changes(sign * (room + 0.01).min(far)), "{range}");
                    ends += 1;
                }
            }
        }
    }
    assert!(ends >= 3, "{ends}");
}

#[test]
fn the_text_gives_reasons_and_a_failed_plan_its_causes() {
    let met = text(&["explain", CASTAIC, "--trace", TRACE]);
    for words in ["at its maximum", "alluvium.max", "$146", "Up to"] {
        assert!(met.contains(words), "no {words} in {met}");
    }
    let failed = text(&["explain", AGENCY, "--trace", "imported=0"]);
    assert!(
        failed.contains("FAILS") && failed.contains("wells.max"),
        "{failed}"
    );
    assert!(!failed.contains("No limit costs money"));
}

#[test]
fn a_plan_at_a_reliability_is_the_one_that_plan_gives() {
    let promise = ["--reliability", "0.95", "--method", "annual"];
    let explained = json(&[&["explain", CASTAIC], &promise[..]].concat());
    assert_near(number(&explained["total_cost"]), 28_429_470.03, 0.1);
    let beyond = text(
        &[
            &["explain", CASTAIC, "--demand-scale", "1.05"],
            &promise[..],
        ]
        .concat(),
    );
    assert!(beyond.contains("Unreachable") && !beyond.contains("Up to"));
}

#[test]
fn a_stages_worth_holds_until_the_next_stage_has_nothing_left_to_give() {
    let model = "start = 2030\nyears = 4\ndemand.volume = 1077
        allocation = [{ name = 'river', volume = 385, cost = 250, carryover = { capacity = 100 } }]
        source = [{ name = 'wells', max = 520, cost = 120 }]
        shortage = [{ name = 'ask', up_to = 0.1, cost = 700 }, { name = 'ban', up_to = 0.2, cost = 1100 }]";
    let scratch = Scratch::new();
    let explained = json(&["explain", &scratch.write("m.toml", model)]);
    let binding = explained["binding"].as_array().unwrap().iter();
    let stages = Vec::from_iter(binding.filter(|it| it["rule"] == "ask.up_to"));
    assert_eq!(stages.len(), 4);
    for stage in &stages {
        assert_near(number(&stage["worth"]), 400.0, 1e-6);
        assert!(number(&stage["holds_for"]) <= 107.7 + 1e-4, "{stage}");
    }
    assert!(
        stages
            .iter()
            .any(|it| number(&it["holds_for"]) > 107.7 - 1e-4)
    );
}

#[test]
fn the_worth_of_a_monthly_limit_says_that_it_is_by_the_month() {
    let scratch = Scratch::new();
    let model = "start = 2027\nyears = 1\ndemand.volume = 120
        steps = [{ name = 'wet', months = 5 }, { name = 'dry', months = 7 }]
        source = [{ name = 'wells', cost = 100, monthly_max = [4, 10] }, { name = 'market', cost = 400 }]";
    let said = text(&["explain", &scratch.write("m.toml", model)]);
    // Five months, at $300 less in each.
    assert!(
        said.contains("Each af a month of easing would save $1,500"),
        "{said}"
    );
}
