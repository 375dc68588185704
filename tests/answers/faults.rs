//! Small models, worked out on paper, of the kinds that other water models get wrong.

use serde_json::Value;

use super::invariance::reversed;
use super::portfolio::{Portfolio, items};
use super::rules;
use crate::support::{self, Scratch, assert_near, number};

fn model(years: usize, tables: &str) -> Portfolio {
    Portfolio::parse(&format!(
        "format = 1\nname = \"Small\"\nstart = 2030\nyears = {years}\n{tables}"
    ))
}

fn audited_plan(portfolio: &Portfolio) -> Value {
    let plan = portfolio.plan();
    rules::assert_kept(portfolio, &plan);
    plan
}

#[track_caller]
fn assert_yearly(plan: &Value, path: &str, expected: &[f64]) {
    assert_eq!(items(&plan["years"]).len(), expected.len());
    for (year, &value) in items(&plan["years"]).iter().zip(expected) {
        assert_near(number(year.pointer(path).unwrap()), value, 1e-6);
    }
}

fn rules_in<'a>(plan: &'a Value, list: &str) -> Vec<&'a str> {
    let rules = items(&plan[list])
        .iter()
        .map(|item| item["rule"].as_str().unwrap());
    rules.collect()
}

#[test]
fn two_sources_at_one_price_share_the_same_way_in_either_order() {
    let portfolio = model(
        2,
        r#"demand = { volume = 100 }
        source = [{ name = "east", max = 80, cost = 10 }, { name = "west", max = 80, cost = 10 }]"#,
    );
    let plan = audited_plan(&portfolio);
    assert_near(number(&plan["total_cost"]), 2000.0, 1e-6);
    assert_eq!(plan["years"], reversed(&portfolio).plan()["years"]);
}

#[test]
fn a_shortfall_that_could_fall_in_any_year_falls_last() {
    let portfolio = model(
        4,
        r#"demand = { volume = 100 }
        source = [{ name = "well", max = 70, cost = [40, 30, 20, 10] }]
        bank = [{ name = "east", initial = 50 }, { name = "west", initial = 25 }]"#,
    );
    let plan = audited_plan(&portfolio);
    assert_yearly(&plan, "/unserved", &[0.0, 0.0, 15.0, 30.0]);
    assert_eq!(plan["years"], reversed(&portfolio).plan()["years"]);
}

#[test]
fn a_leaking_bank_is_drawn_early() {
    // 120 shrinks to 60, of which 50 is drawn. The other 10 shrinks to 5.
    let portfolio = model(
        2,
        r#"demand = { volume = 100 }
        source = [{ name = "well", max = 50 }]
        bank = [{ name = "pond", initial = 120, loss = 0.5 }]"#,
    );
    assert_yearly(&audited_plan(&portfolio), "/unserved", &[0.0, 45.0]);
}

#[test]
fn demand_comes_before_an_obligation_and_an_obligation_before_cost() {
    let portfolio = model(
        1,
        r#"demand = { volume = 100 }
        source = [{ name = "well", max = 60, cost = 1 }, { name = "tanker", max = 10, cost = 1e6 }]
        bank = [{ name = "reserve", initial = 50, floor = 45 }]"#,
    );
    let plan = audited_plan(&portfolio);
    assert_yearly(&plan, "/unserved", &[0.0]);
    assert_yearly(&plan, "/storage/reserve", &[20.0]);
    assert_eq!(rules_in(&plan, "misses"), ["reserve.floor"]);
}

#[test]
fn limits_of_zero_just_work() {
    let portfolio = model(
        2,
        r#"demand = { volume = [100, 0] }
        allocation = [{ name = "river", volume = 0, carryover = { capacity = 0 } }]
        source = [{ name = "shut", max = 0 }, { name = "well", cost = [3, 5] }]
        bank = [{ name = "none", capacity = 0, full_by = 2031, deposit = { from = ["well", "shut"] } }]
        limit = [{ name = "closed", flows = ["shut", "river"], max = 0 }]"#,
    );
    let plan = audited_plan(&portfolio);
    assert_eq!(plan["status"], "met");
    assert_yearly(&plan, "/cost", &[300.0, 0.0]);
    assert_yearly(&plan, "/marginal_cost", &[3.0, 5.0]);
}

#[test]
fn a_bank_that_cannot_be_emptied_in_time_names_both_rules() {
    let portfolio = model(
        2,
        r#"demand = { volume = 100 }
        source = [{ name = "well", max = 100, cost = 10 }]
        bank = [{ name = "lease", initial = 50, empty_by = 2031, withdraw = { max = 20 } }]"#,
    );
    let plan = audited_plan(&portfolio);
    assert_eq!(plan["status"], "failed");
    assert_yearly(&plan, "/storage/lease", &[30.0, 10.0]);
    assert_eq!(rules_in(&plan, "misses"), ["lease.empty_by"]);
    let mut causes = rules_in(&plan, "causes");
    causes.retain(|&rule| rule != "lease.empty_by");
    assert_eq!(causes, ["lease.withdraw.max"]);
    let text = support::text(&["plan", &portfolio.write(&Scratch::new())]);
    for word in ["empty_by", "withdraw.max", "2031"] {
        assert!(text.contains(word), "no {word} in {text}");
    }
}

#[test]
fn a_limit_that_is_reached_but_would_not_help_is_no_cause() {
    // The bank is at its withdrawal limit, but it is empty too. The well is held by its pipe.
    let portfolio = model(
        1,
        r#"demand = { volume = 100 }
        source = [{ name = "well", max = 50 }, { name = "spring", max = 10 }]
        bank = [{ name = "pond", initial = 20, withdraw = { max = 20 } }]
        limit = [{ name = "pipe", flows = ["well"], max = 40 }]"#,
    );
    let plan = audited_plan(&portfolio);
    let mut causes = rules_in(&plan, "causes");
    causes.sort_unstable();
    assert_eq!(causes, ["pipe.max", "spring.max"]);
}

#[test]
fn at_a_kink_the_marginal_cost_is_that_of_the_next_unit() {
    let portfolio = model(
        3,
        r#"demand = { volume = [50, 100, 150] }
        source = [{ name = "well", min = 50, max = 100, cost = 10 }, { name = "market", max = 50, cost = 70 }]"#,
    );
    let plan = audited_plan(&portfolio);
    assert_near(number(&plan["years"][0]["marginal_cost"]), 10.0, 1e-6);
    assert_near(number(&plan["years"][1]["marginal_cost"]), 70.0, 1e-6);
    assert!(plan["years"][2]["marginal_cost"].is_null());
}

#[test]
fn carried_water_is_not_carried_twice() {
    let portfolio = model(
        3,
        r#"demand = { volume = [0, 0, 100] }
        allocation = [{ name = "river", volume = [100, 30, 0], cost = 1, carryover = {} }]
        source = [{ name = "market", cost = 50 }]"#,
    );
    assert_yearly(
        &audited_plan(&portfolio),
        "/flows/market",
        &[0.0, 0.0, 70.0],
    );
}

#[test]
fn a_minimum_that_one_future_cannot_keep_gives_way_as_little_as_it_can() {
    let portfolio = model(
        1,
        r#"demand = { volume = 10 }
        limit = [{ name = "canal", flows = ["river"], max = 60 }]
        [[allocation]]
        name = "river"
        volume = { distribution = "uniform", min = 0, max = 100 }
        cost = 2
        must_take = true
        carryover = { capacity = 15, holding_cost = 1 }"#,
    );
    let plan = support::json(&[
        "plan",
        &portfolio.write(&Scratch::new()),
        "--trace",
        "river=90",
    ]);
    assert_eq!(plan["status"], "failed");
    assert_eq!(rules_in(&plan, "misses"), ["river.must_take"]);
    assert_near(number(&plan["misses"][0]["volume"]), 15.0, 1e-6);
    assert_near(number(&plan["total_cost"]), 135.0, 1e-6);
}

#[test]
fn a_minimum_gives_way_before_a_bank_overflows() {
    let portfolio = model(
        2,
        r#"demand = { volume = 10 }
        allocation = [{ name = "a", must_take = true, volume = { distribution = "uniform", min = 0, max = 50 } }]
        bank = [{ name = "b", initial = 20, capacity = [20, 0], withdraw = { cost = 1, max = [0, 20] } }]
        limit = [{ name = "pipe", flows = ["a", "b.withdraw"], max = 50 }]"#,
    );
    let plan = support::json(&[
        "plan",
        &portfolio.write(&Scratch::new()),
        "--trace",
        "a=50,50",
    ]);
    assert_eq!(rules_in(&plan, "misses"), ["a.must_take"]);
    assert_near(number(&plan["total_cost"]), 20.0, 1e-9);
}

#[test]
fn a_prohibitive_price_blurs_no_other() {
    let portfolio = model(
        3,
        r#"demand = { volume = 100 }
        source = [{ name = "a", cost = 1, max = 90 }, { name = "b", cost = 1.001 }, { name = "c", cost = 1e12 }]
        bank = [{ name = "d", initial = 1e8, withdraw = { cost = 1.002 } }]"#,
    );
    let risk = support::json(&["risk", &portfolio.write(&Scratch::new())]);
    assert_near(
        number(&risk["overall"]["average_annual_cost"]["mean"]),
        100.01,
        1e-9,
    );
}

#[test]
fn a_volume_that_would_hide_a_shortage_in_rounding_is_refused() {
    let portfolio = model(
        3,
        r#"demand = { volume = 100 }
        bank = [{ name = "b", initial = 1e14, withdraw = { max = 99.9 } }]"#,
    );
    support::refused(
        &["plan", &portfolio.write(&Scratch::new())],
        2,
        &["b.initial", "units"],
    );
}
