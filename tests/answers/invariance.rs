//! Changes that must change no result: units, the order of tables, the engine, the batch.

use fastrand::Rng;
use serde_json::{Value, json};

use super::generate;
use super::portfolio::{Member, Portfolio, items, members};
use crate::support::{self, Scratch, assert_near, number};

const GALLONS: f64 = 325_851.0;

/// The cases with ties, failures and every key among them.
fn portfolios(seeds: std::ops::Range<u64>) -> impl Iterator<Item = Portfolio> {
    let mut stressed = Portfolio::fixture("castaic-2009");
    stressed.file["demand"]["volume"] = json!([86_680, 88_000, 90_530, 92_840, 94_160]);
    let cases = [Portfolio::fixture("castaic-2009"), stressed];
    cases.into_iter().chain(seeds.map(generate::portfolio))
}

/// The second plan's volumes are in a unit `ratio` times smaller.
#[track_caller]
fn assert_same_plan(first: &Value, second: &Value, ratio: f64) {
    assert_eq!(first["status"], second["status"]);
    let cost = number(&first["total_cost"]);
    assert_near(
        number(&second["total_cost"]),
        cost,
        1e-9 * cost.abs() + 1e-3,
    );
    for (first, second) in items(&first["years"]).iter().zip(items(&second["years"])) {
        assert_near(
            number(&second["unserved"]) / ratio,
            number(&first["unserved"]),
            1e-3,
        );
        for kind in ["flows", "storage", "carryover", "cuts"] {
            for (name, volume) in first[kind].as_object().into_iter().flatten() {
                let other = number(&second[kind][name]) / ratio;
                let same = (other - number(volume)).abs() <= 1e-3;
                assert!(same, "{} {kind} {name}: {volume} or {other}", first["year"]);
            }
        }
        match first["marginal_cost"].as_f64() {
            Some(price) => assert_near(number(&second["marginal_cost"]) * ratio, price, 1e-4),
            None => assert!(second["marginal_cost"].is_null()),
        }
    }
}

#[track_caller]
fn assert_same_outcome(first: &Member, second: &Member, ratio: f64) {
    assert_eq!(first["failed"], second["failed"], "{first:?}");
    assert_near(second["unserved"] / ratio, first["unserved"], 1e-4);
    for key in ["total_cost", "first_year_cost"] {
        assert_near(second[key], first[key], 1e-9 * first[key].abs() + 1e-3);
    }
}

/// Multiplies volumes, and divides prices.
fn convert(value: &mut Value, key: &str, ratio: f64) {
    match value {
        Value::Array(list) => list.iter_mut().for_each(|item| convert(item, key, ratio)),
        Value::Object(table) => {
            // A stage's `up_to` is a share, and a tier's a volume.
            let is_volume = |inner: &str| (key, inner) != ("shortage", "up_to");
            for (inner, item) in table.iter_mut().filter(|entry| is_volume(entry.0)) {
                convert(item, inner, ratio);
            }
        }
        _ => match key {
            "cost" | "holding_cost" | "end_value" => *value = json!(number(value) / ratio),
            "volume" | "mean" | "sd" | "mode" | "known" | "scale" | "min" | "max" | "total_max"
            | "up_to" | "initial" | "capacity" | "floor" | "below" => {
                *value = json!(number(value) * ratio);
            }
            _ => {}
        },
    }
}

#[test]
fn gallons_give_the_same_costs_and_decisions() {
    for mut portfolio in portfolios(100..114) {
        // Rounding in the conversion must not carry a year across the threshold.
        if let Some(below) = portfolio.file.pointer_mut("/dry_years/below") {
            *below = json!(number(below) * 1.01);
        }
        portfolio.checking(|portfolio| {
            let mut gallons = portfolio.clone();
            convert(&mut gallons.file, "", GALLONS);
            assert_same_plan(&portfolio.plan(), &gallons.plan(), GALLONS);
            for (first, second) in portfolio.members(30).iter().zip(gallons.members(30)) {
                assert_same_outcome(first, &second, GALLONS);
            }
        });
    }
}

/// Writes 1e15 wherever a limit is omitted.
fn with_huge_limits(portfolio: &Portfolio) -> Portfolio {
    let mut huge = portfolio.clone();
    for (kind, path, key) in [
        ("source", "", "max"),
        ("source", "", "total_max"),
        ("allocation", "/carryover", "capacity"),
        ("bank", "", "capacity"),
        ("bank", "/deposit", "max"),
        ("bank", "/withdraw", "max"),
    ] {
        for index in 0..portfolio.tables(kind).len() {
            if let Some(table) = huge.file.pointer_mut(&format!("/{kind}/{index}{path}")) {
                table
                    .as_object_mut()
                    .unwrap()
                    .entry(key)
                    .or_insert(json!(1e15));
            }
        }
    }
    huge
}

#[test]
fn a_limit_of_1e15_is_no_limit() {
    for (index, mut portfolio) in portfolios(200..214).enumerate() {
        if index % 3 == 0 {
            let sources = portfolio.file["source"].as_array_mut().unwrap();
            sources.push(json!({"name": "market", "cost": 400}));
        }
        with_huge_limits(&portfolio).checking(|huge| {
            assert_same_plan(&portfolio.plan(), &huge.plan(), 1.0);
            for (first, second) in portfolio.members(30).iter().zip(huge.members(30)) {
                assert_same_outcome(first, &second, 1.0);
            }
        });
    }
}

/// Reverses the tables, and the lists of names in them.
pub fn reversed(portfolio: &Portfolio) -> Portfolio {
    let mut reversed = portfolio.clone();
    for kind in ["allocation", "source", "bank", "limit"] {
        let tables = reversed.file.get_mut(kind).and_then(Value::as_array_mut);
        let Some(tables) = tables else { continue };
        tables.reverse();
        for table in tables {
            for path in ["/flows", "/deposit/from"] {
                if let Some(Value::Array(names)) = table.pointer_mut(path) {
                    names.reverse();
                }
            }
        }
    }
    reversed
}

#[test]
fn the_order_of_tables_changes_nothing() {
    for portfolio in portfolios(300..312) {
        reversed(&portfolio).checking(|reversed| {
            assert_eq!(portfolio.plan()["years"], reversed.plan()["years"]);
            assert_eq!(portfolio.members(30), reversed.members(30));
        });
    }
}

#[test]
fn both_engines_make_the_same_plan() {
    for portfolio in portfolios(400..410) {
        portfolio.checking(|portfolio| {
            let wasm = support::json(&["plan", &portfolio.write(&Scratch::new())]);
            assert_same_plan(&portfolio.plan(), &wasm, 1.0);
        });
    }
}

/// Runs the futures of some members again, from a file.
fn rerun(portfolio: &Portfolio, futures: &[&Member]) -> Vec<Member> {
    let columns: Vec<_> = futures[0]
        .keys()
        .filter(|key| key.contains('.'))
        .cloned()
        .collect();
    let mut lines = vec![columns.join(",")];
    for future in futures {
        let cells: Vec<_> = columns
            .iter()
            .map(|column| future[column].to_string())
            .collect();
        lines.push(cells.join(","));
    }
    let scratch = Scratch::new();
    let file = scratch.write("futures.csv", lines.join("\n"));
    members(
        &portfolio.write(&scratch),
        &["--futures", &file, "--engine", "native"],
    )
}

#[test]
fn a_future_is_the_same_alone_as_in_a_batch_in_any_order() {
    for portfolio in portfolios(500..512) {
        portfolio.checking(|portfolio| {
            let batch = portfolio.members(200);
            if !batch[0].keys().any(|key| key.contains('.')) {
                return;
            }
            let mut shuffled: Vec<_> = batch.iter().collect();
            Rng::with_seed(1).shuffle(&mut shuffled);
            for futures in [&shuffled[..], &shuffled[..1], &shuffled[1..2]] {
                let again = rerun(portfolio, futures);
                assert_eq!(again.len(), futures.len());
                for (first, second) in futures.iter().zip(again) {
                    assert_same_outcome(first, &second, 1.0);
                }
            }
        });
    }
}
