//! `policy` and `--operate optimal`, as a user runs them.

use serde_json::Value;

use crate::answers::generate::portfolio;
use crate::answers::portfolio::{Portfolio, members};
use crate::answers::rules::assert_kept;
use crate::support::{Scratch, assert_near, json, number, refused, text};

const CASTAIC: &str = "fixtures/models/castaic-2009.toml";
const TREE: &str = "fixtures/models/small-tree.toml";

fn mean_cost(run: &Value) -> f64 {
    number(&run["overall"]["average_annual_cost"]["mean"])
}

#[test]
fn castaic_has_the_bound_and_the_actions_that_highs_found() {
    let flags = [
        "--demand-scale",
        "1.05",
        "--shortage-price",
        "3000",
        "--samples",
        "40000",
    ];
    let policy = json(&[&["policy", CASTAIC], &flags[..]].concat());
    let (bound, total) = (number(&policy["bound"]), &policy["priced_total"]);
    // HiGHS had 60 cells, and finer ones raise a bound.
    assert!((30_453_910.0..30_460_000.0).contains(&bound), "{bound}");
    assert!(number(&total["low"]) < bound * 1.0002 && bound < number(&total["high"]));
    assert_near(
        number(&policy["gap"]),
        number(&total["mean"]) / bound - 1.0,
        1e-12,
    );
    assert_near(number(&policy["failure"]["rate"]), 0.026, 0.003);
    assert_near(number(&policy["actions"]["saugus"]), 25_000.0, 1e-6);
    assert_near(
        number(&policy["actions"]["semitropic.withdraw"]),
        10_040.0,
        1e-3,
    );
    assert_eq!(policy["actions"]["flex-castaic.withdraw"], 0.0);
    let least = number(&policy["proof"]["least_annual_cost"]);
    assert!((0.998 * mean_cost(&policy)..=mean_cost(&policy)).contains(&least));

    let risk = json(&[&["risk", CASTAIC, "--operate", "optimal"], &flags[..]].concat());
    for (key, value) in risk.as_object().unwrap() {
        assert_eq!(&policy[key], value, "{key}");
    }
}

#[test]
fn a_risk_is_certified_at_the_lowest_price_that_keeps_it() {
    for (scale, risk, most) in [("1.05", "0.03", 6.055e6), ("1", "0.005", 5.43e6)] {
        let policy = json(&[
            "policy",
            CASTAIC,
            "--demand-scale",
            scale,
            "--max-risk",
            risk,
        ]);
        assert_eq!(
            (&policy["status"], &policy["reason"]),
            (&"certified".into(), &Value::Null)
        );
        assert!(number(&policy["failure"]["high"]) <= risk.parse().unwrap());
        assert!(mean_cost(&policy) <= most, "{}", mean_cost(&policy));
        let frontier = policy["frontier"].as_array().unwrap();
        let chosen = frontier
            .iter()
            .position(|tried| tried["shortage_price"] == policy["shortage_price"]);
        let (cheaper, chosen) = frontier.split_at(chosen.unwrap());
        let rate = |tried: &Value| number(&tried["failure"]["rate"]);
        assert!(cheaper.iter().all(|tried| rate(tried) > rate(&chosen[0])));
    }
    let beyond = [
        "policy",
        CASTAIC,
        "--demand-scale",
        "1.1",
        "--max-risk",
        "0.01",
        "--samples",
        "2000",
    ];
    let policy = json(&beyond);
    assert_eq!(
        (&policy["status"], &policy["reason"]),
        (&"unreachable".into(), &"out_of_reach".into())
    );
    assert!(!policy["causes"].as_array().unwrap().is_empty());
}

#[test]
fn threads_engine_and_seed_change_no_training() {
    let run = |flags: &[&str]| {
        text(
            &[
                &["policy", TREE, "--samples", "500", "--format", "json"],
                flags,
            ]
            .concat(),
        )
    };
    let alone = run(&["--threads", "1"]);
    assert_eq!(alone, run(&["--threads", "5"]));
    let first: Value = serde_json::from_str(&alone).unwrap();
    // The usual price is ten times the market's.
    assert_eq!(first["shortage_price"], 7000.0);
    let reseeded: Value =
        serde_json::from_str(&run(&["--seed", "9", "--engine", "native"])).unwrap();
    assert_near(number(&reseeded["bound"]), number(&first["bound"]), 1.0);
    assert_ne!(reseeded["priced_total"], first["priced_total"]);
}

#[test]
fn every_simulated_year_keeps_the_rules() {
    for portfolio in (0..60)
        .map(portfolio)
        .filter(|portfolio| portfolio.years() <= 3)
        .take(12)
    {
        portfolio.checking(|portfolio| {
            let scratch = Scratch::new();
            let (model, rows) = (portfolio.write(&scratch), scratch.path("members.csv"));
            let flags = ["--operate", "optimal", "--samples", "9", "--members", &rows];
            let run = json(&[&["risk", &model], &flags[..]].concat());
            let mut rows = csv::Reader::from_path(rows).unwrap();
            let rows: Vec<_> = rows.deserialize().map(Result::unwrap).collect();
            for example in [&run["median_future"], &run["p95_future"]] {
                assert_kept(
                    &portfolio.in_future(&rows[number(&example["member"]) as usize]),
                    example,
                );
            }
        });
    }
}

#[test]
fn persistence_leaves_no_bound_and_no_claim() {
    let flags = [
        "policy",
        TREE,
        "--set",
        "import.volume.autocorrelation=0.6",
        "--samples",
        "500",
    ];
    let policy = json(&flags);
    assert!(policy["bound"].is_null() && policy["gap"].is_null() && policy["proof"].is_null());
    let said = text(&flags);
    assert!(
        said.contains("import has an autocorrelation") && !said.contains("at least"),
        "{said}"
    );
    assert!(
        text(&flags[..2])
            .contains("Any rule that leaves no more water short, on average, costs at least $")
    );
}

#[test]
fn a_plan_from_a_state_is_the_decision_of_the_run() {
    let flags = ["--operate", "optimal", "--shortage-price", "2000"];
    let traced = json(
        &[
            &["plan", TREE, "--trace", "import=1100,100,600,600,600,600"],
            &flags[..],
        ]
        .concat(),
    );
    let mut state = traced["next_state"].clone();
    state["allocations"] = serde_json::json!({ "import": 100 });
    let scratch = Scratch::new();
    let state = scratch.write("state.json", state.to_string());
    let later = json(&[&["plan", TREE, "--state", &state], &flags[..]].concat());
    for (flow, volume) in later["actions"].as_object().unwrap() {
        assert_near(
            number(volume),
            number(&traced["years"][1]["flows"][flow]),
            1e-6,
        );
    }
    assert_eq!(
        (&later["years"][0]["year"], &later["shortage_price"]),
        (&2028.into(), &2000.0.into())
    );
}

#[test]
fn members_carry_the_priced_total() {
    let rows = members(
        TREE,
        &[
            "--operate",
            "optimal",
            "--shortage-price",
            "2000",
            "--samples",
            "50",
        ],
    );
    let rate = Portfolio::fixture("small-tree").discount(5);
    assert!(rows.iter().any(|row| row["unserved"] > 0.0));
    for row in rows {
        let priced = (row["priced_total"] - row["total_cost"]) / 2000.0;
        assert!((rate * row["unserved"] - 1e-6..=row["unserved"] + 1e-6).contains(&priced));
    }
}

#[test]
fn options_that_do_not_fit_are_refused() {
    refused(
        &["policy", TREE, "--shortage-price", "700"],
        2,
        &["--shortage-price", "$700/af"],
    );
    refused(
        &["policy", TREE, "--shortage-price", "1e12"],
        2,
        &["million times"],
    );
    refused(
        &[
            "policy",
            TREE,
            "--shortage-price",
            "900",
            "--max-risk",
            "0.1",
        ],
        2,
        &["--max-risk"],
    );
    refused(
        &["risk", TREE, "--shortage-price", "900"],
        2,
        &["--operate optimal"],
    );
    let promised = ["--reliability", "0.9", "--method", "pooled"];
    refused(
        &[&["risk", TREE, "--operate", "optimal"], &promised[..]].concat(),
        2,
        &["--reliability"],
    );
    refused(
        &["plan", TREE, "--operate", "foresight"],
        2,
        &["optimal or replan"],
    );
}

#[test]
fn no_rule_that_advise_picks_has_a_lower_priced_total() {
    for (model, flags) in [
        (CASTAIC, &["--demand-scale", "1.05"][..]),
        (CASTAIC, &["--set", "swp.volume.autocorrelation=0.6"]),
        (TREE, &["--set", "import.volume.autocorrelation=0.7"]),
        ("fixtures/models/two-rivers.toml", &[]),
    ] {
        // Without discounting, the cost by which `advise` ranks is the priced total of a year.
        let flags = [flags, &["--set", "discount_rate=0", "--samples", "3000"]].concat();
        let policy = json(&[&["policy", model], &flags[..]].concat());
        let price = policy["shortage_price"].to_string();
        let advise = [
            "advise",
            model,
            "--max-risk",
            "0.99",
            "--shortage-price",
            &price,
        ];
        let advice = json(&[&advise, &flags[..]].concat());
        let years = policy["median_future"]["years"].as_array().unwrap().len() as f64;
        let (ours, theirs) = (
            number(&policy["priced_total"]["mean"]),
            years * number(&advice["priced_cost"]),
        );
        assert!(ours <= theirs, "{model} {flags:?}: {ours} against {theirs}");
    }
}

#[test]
fn more_is_kept_back_where_a_shortage_also_breaks_a_floor_in_every_step() {
    let scratch = Scratch::new();
    let model = scratch.write(
        "lake.toml",
        r#"
        format = 1
        start = 2030
        years = 4
        steps = [{ name = "a", months = 3 }, { name = "b", months = 3 }, { name = "c", months = 3 }, { name = "d", months = 3 }]
        demand = { volume = 1000 }
        source = [{ name = "market", max = 250, cost = 500 }]

        [[reservoir]]
        name = "lake"
        initial = 700
        capacity = 2000
        step_floor = 200
        evaporation = 0.005
        inflow = { distribution = "normal", mean = 900, sd = 400 }
        "#,
    );
    let policy = ["policy", &model, "--shortage-price", "1500"];
    let run = |flags: &[&str]| json(&[&policy[..], &["--samples", "4000"], flags].concat());
    // A training that may stop at a bound is only ever the plain one.
    let (wary, plain) = (run(&["--threads", "3"]), run(&["--stop-at-bound", "1e99"]));
    assert_eq!(wary, run(&["--threads", "1"]));
    assert_eq!(wary["bound"], plain["bound"]);
    assert_eq!(wary["shortage_price"], 1500.0);
    let total = |run: &Value| number(&run["priced_total"]["mean"]);
    assert!(total(&wary) < 0.99 * total(&plain), "{wary} {plain}");
    assert!(total(&wary) > number(&wary["bound"]));
}

#[test]
fn training_survives_planes_that_are_all_but_alike() {
    for years in ["--set=years=7", "--set=years=20"] {
        let flags = [
            "--operate=optimal",
            "--samples=4000",
            "--engine=native",
            years,
        ];
        let risk = json(&[&["risk", "fixtures/plugins/town.toml"], &flags[..]].concat());
        let total = &risk["priced_total"];
        let width = number(&total["high"]) - number(&total["low"]);
        assert_near(number(&risk["bound"]), number(&total["mean"]), width);
    }
}

#[test]
fn the_table_of_actions_is_headed_by_the_demand_that_must_be_met() {
    let scratch = Scratch::new();
    let model = "start = 2027\nyears = 2
        demand.volume = { distribution = 'discrete', values = [80, 120] }
        source = [{ name = 'wells', cost = 100 }]";
    let model = scratch.write("m.toml", model);
    let table = json(&["policy", &model, "--demand-scale=1.25", "--samples=100"]);
    let table = &table["action_table"];
    for (column, demand) in [(0, 150.0), (1, 100.0)] {
        assert_eq!(table["columns"][column]["volumes"]["demand"], demand);
        let pumped = &table["rows"][0]["cells"][column]["from_sources"];
        assert_near(number(pumped), demand, 1e-9);
    }
}
