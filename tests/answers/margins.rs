//! What a plan says that a change would be worth, against making the change in the file.

use serde_json::{Value, json};

use super::generate;
use super::portfolio::{Portfolio, at, items, name};
use crate::support::number;

/// Castaic in a future that is met and in two that fail, and then random portfolios.
fn plans(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (Portfolio, Value)> {
    let futures = [
        json!([0, 10836, 5408, 19829.1, 6835.5]),
        json!(1000),
        json!(0),
    ];
    let castaic = futures.into_iter().map(|volume| {
        let mut castaic = Portfolio::fixture("castaic-2009");
        castaic.table_mut("swp")["volume"] = volume;
        castaic.file["demand"]["volume"] = json!([82_740, 84_000, 86_415, 88_620, 89_880]);
        castaic
    });
    castaic
        .chain(seeds.map(generate::certain_portfolio))
        .map(|portfolio| {
            let plan = portfolio.plan();
            (portfolio, plan)
        })
}

/// The model with a rule, such as `kern.withdraw.max`, eased by `step` in a year or in all.
fn eased(portfolio: &Portfolio, rule: &str, year: Option<usize>, step: f64) -> Portfolio {
    let mut eased = portfolio.clone();
    let (table, key) = rule.split_once('.').unwrap();
    let table = eased.table_mut(table);
    if matches!(key, "must_take" | "empty_by" | "full_by") {
        table.as_object_mut().unwrap().remove(key).unwrap();
        return eased;
    }
    let value = table.pointer_mut(&format!("/{}", key.replace('.', "/")));
    let value = value.unwrap_or_else(|| panic!("the model has no {rule}"));
    let change = |when: usize| match key {
        _ if year.is_some_and(|year| year != when) => 0.0,
        "min" | "dry.min" | "floor" => -step,
        "up_to" => {
            let volume = at(&portfolio.file["demand"]["volume"], when, 0.0);
            step / (volume * portfolio.dry_factor(when))
        }
        _ => step,
    };
    *value = match key {
        "total_max" => json!(number(value) + step),
        _ => (0..portfolio.years())
            .map(|y| (at(value, y, 0.0) + change(y)).max(0.0))
            .collect(),
    };
    eased
}

/// What a change adds to `total_cost`; None if the plan then fails.
fn added_cost(plan: &Value, changed: &Portfolio) -> Option<f64> {
    let again = changed.plan();
    let added = number(&again["total_cost"]) - number(&plan["total_cost"]);
    (again["status"] == "met").then_some(added)
}

fn agree(first: Option<f64>, second: Option<f64>) -> bool {
    match (first, second) {
        (Some(first), Some(second)) => (first - second).abs() <= 1e-3,
        _ => first == second,
    }
}

#[test]
fn marginal_costs_agree_with_a_re_solve_at_one_more_unit() {
    let mut checked = 0;
    for (portfolio, plan) in plans(600..630).filter(|(_, plan)| plan["status"] == "met") {
        portfolio.checking(|portfolio| {
            for year in 0..portfolio.years() {
                let step = 1.0 / portfolio.dry_factor(year);
                let more = eased(portfolio, "demand.volume", Some(year), step);
                let actual = added_cost(&plan, &more).map(|cost| cost / portfolio.discount(year));
                let stated = plan["years"][year]["marginal_cost"].as_f64();
                assert!(
                    agree(stated, actual),
                    "year {year}: {stated:?}, but {actual:?}"
                );
                checked += 1;
            }
        });
    }
    assert!(checked >= 40, "{checked}");
}

#[test]
fn binding_limits_are_worth_what_easing_them_saves() {
    let mut checked = 0;
    for (portfolio, plan) in plans(700..720).filter(|(_, plan)| plan["status"] == "met") {
        portfolio.checking(|portfolio| {
            for binding in items(&plan["binding"]) {
                let rule = binding["rule"].as_str().unwrap();
                let year = binding["year"]
                    .as_f64()
                    .map(|y| (y - portfolio.calendar(0)) as usize);
                let saved = added_cost(&plan, &eased(portfolio, rule, year, 1.0)).map(|cost| -cost);
                let worth = number(&binding["worth"]);
                // These can only be dropped whole, which saves at least what the first unit does.
                let holds = match rule.rsplit('.').next().unwrap() {
                    "must_take" | "empty_by" | "full_by" => {
                        saved.is_some_and(|s| s >= worth - 1e-3)
                    }
                    _ => agree(Some(worth), saved),
                };
                assert!(holds && worth > 0.0, "{binding}, but it saves {saved:?}");
                checked += 1;
            }
        });
    }
    assert!(checked >= 40, "{checked}");
}

#[test]
fn a_source_whose_limit_is_not_listed_saves_nothing_when_eased() {
    let mut checked = 0;
    for (portfolio, plan) in plans(800..816).filter(|(_, plan)| plan["status"] == "met") {
        portfolio.checking(|portfolio| {
            for source in portfolio.tables("source") {
                let rule = format!("{}.max", name(source));
                let mut listed = items(&plan["binding"]).iter();
                if !listed.any(|b| b["rule"] == rule && number(&b["year"]) == portfolio.calendar(0))
                {
                    let added = added_cost(&plan, &eased(portfolio, &rule, Some(0), 1.0));
                    assert!(
                        agree(added, Some(0.0)),
                        "{rule} changes the cost by {added:?}"
                    );
                    checked += 1;
                }
            }
        });
    }
    assert!(checked >= 10, "{checked}");
}

fn shortfall(plan: &Value, kind: &Value) -> f64 {
    match kind.as_str().unwrap() {
        "unserved" => number(&plan["unserved"]),
        _ => items(&plan["misses"])
            .iter()
            .map(|miss| number(&miss["volume"]))
            .sum(),
    }
}

#[test]
fn every_named_cause_helps_when_eased() {
    let mut checked = 0;
    for (portfolio, plan) in plans(900..940).filter(|(_, plan)| plan["status"] == "failed") {
        portfolio.checking(|portfolio| {
            for cause in items(&plan["causes"]) {
                let again = eased(portfolio, cause["rule"].as_str().unwrap(), None, 1.0).plan();
                let kind = &cause["relieves"];
                let relief = shortfall(&plan, kind) - shortfall(&again, kind);
                assert!(relief > 1e-3, "{cause}, but it relieves {relief}");
                checked += 1;
            }
        });
    }
    assert!(checked >= 40, "{checked}");
}
