//! The Castaic case's chance-constrained and re-planned figures, which HiGHS gave independently.

use serde_json::Value;

use crate::support::{Scratch, assert_near, json, number};

const CASTAIC: &str = "fixtures/models/castaic-2009.toml";

fn plan(method: &str, level: &str, scale: &str) -> Value {
    json(&[
        "plan",
        CASTAIC,
        "--method",
        method,
        "--reliability",
        level,
        "--demand-scale",
        scale,
    ])
}

fn counted_on(plan: &Value) -> Vec<f64> {
    let years = plan["years"].as_array().unwrap().iter();
    years
        .map(|year| number(&year["counted_on"]["swp"]))
        .collect()
}

#[track_caller]
fn assert_volumes(actual: &[f64], expected: [f64; 5], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (actual, expected) in actual.iter().zip(expected) {
        assert_near(*actual, expected, tolerance);
    }
}

#[track_caller]
fn assert_cost(plan: &Value, expected: f64) {
    assert_eq!(plan["status"], "met");
    assert_near(number(&plan["total_cost"]), expected, 0.0002 * expected);
}

#[test]
fn annual_plans() {
    let met = plan("annual", "0.95", "1");
    assert_volumes(&counted_on(&met), [0.0, 3486.0, 1710.3, 0.0, 1710.3], 0.1);
    assert_near(number(&met["total_cost"]), 28_429_470.03, 0.1);
    assert_eq!(plan("annual", "0.95", "1.05")["status"], "unreachable");
}

#[test]
fn pooled_plans() {
    for (scale, cost) in [("1", 27_789_772.0), ("1.05", 30_943_288.0)] {
        let plan = plan("pooled", "0.95", scale);
        let volumes = counted_on(&plan);
        let totals: Vec<f64> = (1..=5).map(|years| volumes[..years].iter().sum()).collect();
        assert_volumes(&totals, [0.0, 3486.0, 8088.0, 16_390.0, 21_107.0], 1.0);
        assert_cost(&plan, cost);
    }
}

#[test]
fn joint_plans() {
    let strict = plan("joint", "0.95", "1");
    assert_volumes(&counted_on(&strict), [0.0, 3486.0, 0.0, 0.0, 0.0], 0.1);
    assert_cost(&strict, 28_586_817.0);
    let easier = plan("joint", "0.80", "1");
    assert_volumes(
        &counted_on(&easier),
        [0.0, 7359.0, 1377.0, 0.0, 1470.0],
        50.0,
    );
    assert_cost(&easier, 28_293_125.0);

    let stressed = plan("joint", "0.95", "1.05");
    assert_eq!(stressed["status"], "unreachable");
    let best = &stressed["best_reliability"];
    assert_near(number(best), 0.629, 0.001);
    assert_eq!(plan("joint", &best.to_string(), "1.05")["status"], "met");
}

fn risk(flags: &str) -> Value {
    let flags: Vec<&str> = flags.split(' ').collect();
    json(&[&["risk", CASTAIC, "--samples", "20000"], &flags[..]].concat())
}

#[test]
fn fixed_plans_break_as_often_as_they_promise() {
    let joint = risk("--operate fixed --method joint --reliability 0.8");
    assert_near(number(&joint["failure"]["rate"]), 0.2, 0.009);
    let pooled = risk("--operate fixed --method pooled --reliability 0.95");
    assert_near(number(&pooled["failure"]["rate"]), 0.099, 0.007);
}

#[test]
fn replanning() {
    let pooled = |level| format!("replan --method pooled --reliability {level}");
    // At each demand scale: the failure rate, the mean average cost, and the rate of unserved demand.
    let table = [
        (
            "foresight".into(),
            [(0.0, 5.407e6, None), (0.02, 6.026e6, None)],
        ),
        (
            "replan".into(),
            [(0.63, 5.319e6, Some(0.18)), (0.74, 5.870e6, Some(0.34))],
        ),
        (
            pooled(0.95),
            [
                (0.093, 5.419e6, Some(0.0014)),
                (0.118, 6.045e6, Some(0.011)),
            ],
        ),
        (
            pooled(0.985),
            [(0.035, 5.425e6, None), (0.047, 6.064e6, None)],
        ),
    ];
    for (operate, figures) in table {
        for (scale, (rate, cost, unserved)) in ["1", "1.05"].into_iter().zip(figures) {
            let risk = risk(&format!("--operate {operate} --demand-scale {scale}"));
            assert_near(number(&risk["failure"]["rate"]), rate, 0.01);
            let mean = number(&risk["overall"]["average_annual_cost"]["mean"]);
            assert_near(mean, cost, 0.001 * cost);
            if let Some(unserved) = unserved {
                assert_near(number(&risk["failure"]["unserved"]), unserved, 0.01);
            }
        }
    }
}

#[test]
fn a_later_draw_changes_no_earlier_decision() {
    let scratch = Scratch::new();
    let futures =
        "swp.2009,swp.2010,swp.2011,swp.2012,swp.2013\n0,0,0,0,0\n0,30000,9000,40000,9000\n";
    let (futures, members) = (
        scratch.write("futures.csv", futures),
        scratch.path("members.csv"),
    );
    let first_year_costs = |flags: &str| -> Vec<String> {
        let given = [
            "risk",
            CASTAIC,
            "--demand-scale",
            "1.05",
            "--futures",
            &futures,
            "--members",
            &members,
        ];
        json(&[&given[..], &flags.split(' ').collect::<Vec<_>>()].concat());
        let written = std::fs::read_to_string(&members).unwrap();
        std::fs::remove_file(&members).unwrap();
        let cost = |line: &str| line.split(',').nth(4).unwrap().to_owned();
        written.lines().skip(1).map(cost).collect()
    };
    let foreseen = first_year_costs("--operate foresight");
    assert_ne!(foreseen[0], foreseen[1]);
    for flags in [
        "",
        " --method pooled --reliability 0.95",
        " --method joint --reliability 0.8",
    ] {
        let costs = first_year_costs(&format!("--operate replan{flags}"));
        assert_eq!(costs[0], costs[1], "{flags}");
    }
}
