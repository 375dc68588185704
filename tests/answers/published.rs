//! The paper's tables, and figures computed with HiGHS on a separate encoding.

use serde_json::Value;

use super::portfolio::{self, Portfolio, items, name};
use crate::support::{self, assert_near, number};

const CASTAIC: &str = "fixtures/models/castaic-2009.toml";
const REGIONAL: &str = "fixtures/models/regional-30y.toml";

fn check_plan(expected: &Value, engine: &str) {
    let model = format!(
        "fixtures/models/{}.toml",
        expected["model"].as_str().unwrap()
    );
    let mut args = vec!["plan", &model, "--engine", engine];
    args.extend(expected["flags"].as_str().unwrap().split_whitespace());
    eprintln!("{args:?}");
    let plan = support::json(&args);
    assert_eq!(plan["status"], expected["status"]);
    for (key, value) in expected["totals"].as_object().unwrap() {
        assert_near(number(&plan[key]), number(value), 0.1);
    }
    for (path, values) in expected["yearly"].as_object().into_iter().flatten() {
        for (year, value) in items(values).iter().enumerate() {
            let actual = plan.pointer(&format!("/years/{year}/{path}")).unwrap();
            assert_near(number(actual), number(value), 0.1);
        }
    }
    let missed = items(&plan["misses"]).iter().map(|miss| &miss["rule"]);
    assert!(missed.eq(items(&expected["misses"])), "{}", plan["misses"]);
}

#[test]
fn known_futures_on_both_engines() {
    let expected: Value =
        toml::from_str(include_str!("../../fixtures/expected/plans.toml")).unwrap();
    for plan in expected["plan"].as_array().unwrap() {
        check_plan(plan, "wasm");
        check_plan(plan, "native");
    }
}

/// Checks the failure rate and the median cost, and returns the first year's cost when met.
fn castaic_risk(scale: &str, failure_rate: f64, median: f64) -> Value {
    let risk = support::json(&[
        "risk",
        CASTAIC,
        "--samples",
        "100000",
        "--demand-scale",
        scale,
    ]);
    // Three standard errors of the gap between two such samples, and the figure's rounding.
    let error = (2.0 * failure_rate * (1.0 - failure_rate) / 1e5).sqrt();
    assert_near(
        number(&risk["failure"]["rate"]),
        failure_rate,
        3.0 * error + 0.0005,
    );
    assert_near(
        number(&risk["when_met"]["average_annual_cost"]["p50"]),
        median,
        2_500.0,
    );
    risk["when_met"]["first_year_cost"].clone()
}

#[test]
fn castaic_at_present_demand_never_fails() {
    let first_year = castaic_risk("1", 0.0, 5.407e6);
    // Both figures are given to the dollar. 2009's allocation has an sd of 0.1 af.
    assert_near(number(&first_year["p50"]), 3_587_380.0, 0.5);
    assert_near(number(&first_year["p95"]), 3_587_396.0, 1.0);
}

#[test]
fn castaic_with_five_percent_more_demand() {
    let first_year = castaic_risk("1.05", 0.021, 6.026e6);
    assert_near(number(&first_year["p50"]), 3.85e6, 0.02e6);
    assert_near(number(&first_year["p95"]), 5.45e6, 0.01e6);
}

#[test]
fn castaic_with_ten_percent_more_demand() {
    let first_year = castaic_risk("1.1", 0.429, 6.599e6);
    assert_near(number(&first_year["p50"]), 5.48e6, 0.01e6);
    assert_near(number(&first_year["p95"]), 5.97e6, 0.01e6);
}

#[test]
fn valley_fails_in_four_of_the_records_thirty_runs() {
    let Some(valley) = support::public_data("../cases/valley-record.toml") else {
        return;
    };
    let members = portfolio::members(valley.to_str().unwrap(), &[]);
    assert_eq!(members.len(), 30);
    for (member, start) in members.iter().zip(1996..) {
        let unserved = match start {
            2013 => 2_915.0,
            2014 => 1_970.0,
            2015 => 1_025.0,
            2016 => 80.0,
            _ => 0.0,
        };
        assert_near(member["unserved"], unserved, 0.1);
        assert_eq!(member["failed"] == 1.0, unserved > 0.0, "{start}");
    }
    for (start, cost) in [
        (1996, 103_636_928.50),
        (2007, 124_160_939.03),
        (2020, 155_881_559.72),
    ] {
        assert_near(members[start - 1996]["total_cost"], cost, 0.1);
    }
}

#[test]
fn regional_traced_at_its_means() {
    let regional = Portfolio::fixture("regional-30y");
    let trace = |quantity: &str, table: &Value| {
        let mean = |year| portfolio::at(&table["volume"]["mean"], year, 0.0).to_string();
        let means: Vec<_> = (0..regional.years()).map(mean).collect();
        format!("--trace={quantity}={}", means.join(","))
    };
    let allocations = regional.tables("allocation").iter();
    let mut traces: Vec<_> = allocations.map(|table| trace(name(table), table)).collect();
    traces.push(trace("demand", &regional.file["demand"]));
    let mut args = vec!["plan", REGIONAL];
    args.extend(traces.iter().map(String::as_str));
    assert_near(
        number(&support::json(&args)["total_cost"]),
        1_306_599_575.86,
        0.1,
    );
}

#[test]
fn regional_fails_in_a_few_futures() {
    let risk = support::json(&["risk", REGIONAL, "--samples", "500"]);
    // Two standard errors of the gap between two samples of 500.
    assert_near(number(&risk["failure"]["rate"]), 0.026, 0.02);
}
