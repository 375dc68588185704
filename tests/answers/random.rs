//! Random portfolios against the rule checker, and against microlp on the exported LP.

use std::collections::BTreeMap;
use std::time::Instant;

use microlp::{ComparisonOp, OptimizationDirection, Problem};
use serde_json::{Value, json};

use super::portfolio::Portfolio;
use super::{generate, mps, rules};
use crate::support::{self, Scratch, assert_near, number};

const SEEDS: u64 = 40;

fn exported_optimum(portfolio: &Portfolio) -> f64 {
    let scratch = Scratch::new();
    let (model, path) = (portfolio.write(&scratch), scratch.path("plan.mps"));
    support::text(&["export", &model, "--mps", &path, "--engine", "native"]);
    let program = mps::read(&std::fs::read_to_string(path).unwrap()).unwrap();
    assert!(!program.maximise && program.columns.iter().all(|column| !column.integer));
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let columns: Vec<_> = (program.columns.iter())
        .map(|column| problem.add_var(column.cost, (column.lower, column.upper)))
        .collect();
    for row in &program.rows {
        let terms: Vec<_> = row.terms.iter().map(|(&c, &w)| (columns[c], w)).collect();
        let sides = match row.lower == row.upper {
            true => vec![(ComparisonOp::Eq, row.lower)],
            false => vec![(ComparisonOp::Ge, row.lower), (ComparisonOp::Le, row.upper)],
        };
        for (sense, side) in sides.into_iter().filter(|side| side.1.is_finite()) {
            problem.add_constraint(terms.clone(), sense, side);
        }
    }
    program.offset + problem.solve().unwrap().solution().unwrap().objective()
}

#[test]
fn plans_keep_every_rule_and_cost_what_their_export_does() {
    let mut kinds = BTreeMap::new();
    for portfolio in (0..SEEDS).map(generate::portfolio) {
        portfolio.checking(|portfolio| {
            let members = portfolio.members(12);
            let kind = |failed: f64, unserved: f64| (failed == 1.0, unserved > 0.0);
            let examples: BTreeMap<_, _> = (members.iter())
                .map(|member| (kind(member["failed"], member["unserved"]), member))
                .collect();
            for (kind, member) in examples {
                *kinds.entry(kind).or_insert(0) += 1;
                portfolio.in_future(member).checking(|certain| {
                    let plan = certain.plan();
                    rules::assert_kept(certain, &plan);
                    let cost = number(&plan["total_cost"]);
                    assert_near(exported_optimum(certain), cost, 1e-7 * cost.abs() + 0.01);
                    assert_eq!(plan["status"] == "failed", kind.0);
                    for key in ["total_cost", "first_year_cost", "unserved"] {
                        assert_near(
                            member[key],
                            number(&plan[key]),
                            1e-8 * member[key].abs() + 1e-3,
                        );
                    }
                });
            }
        });
    }
    // Met, only missing an obligation, and short.
    assert!(
        kinds.len() == 3 && kinds.values().all(|&count| count >= 5),
        "{kinds:?}"
    );
}

#[test]
fn the_portfolios_use_every_key() {
    let texts: String = (0..SEEDS)
        .map(|seed| generate::portfolio(seed).text())
        .collect();
    let words = "discount_rate volume_unit currency dry_factor total_max source.tiers source.dry \
        must_take allocation.carryover holding_cost floor loss end_value bank.deposit bank.withdraw \
        empty_by full_by [[limit]] [[shortage]] dry_years when below \"normal lognormal gamma beta \
        triangular uniform autocorrelation record bootstrap known";
    for word in words.split_whitespace() {
        assert!(texts.contains(word), "no portfolio has {word}");
    }
}

#[test]
fn the_rule_checker_notices_any_one_wrong_figure() {
    let mut castaic = Portfolio::fixture("castaic-2009");
    castaic.table_mut("swp")["volume"] = json!([0, 10836, 5408, 19829.1, 6835.5]);
    let plan = castaic.plan();
    rules::assert_kept(&castaic, &plan);
    let mut figures = vec![
        "/total_cost".to_owned(),
        "/first_year_cost".into(),
        "/unserved".into(),
    ];
    for year in 0..castaic.years() {
        for key in ["cost", "demand", "unserved", "surplus"] {
            figures.push(format!("/years/{year}/{key}"));
        }
        for kind in ["flows", "storage", "carryover", "counted_on"] {
            let names = plan["years"][year][kind].as_object().unwrap().keys();
            figures.extend(names.map(|name| format!("/years/{year}/{kind}/{name}")));
        }
    }
    for figure in figures {
        let mut wrong = plan.clone();
        let value = wrong.pointer_mut(&figure).unwrap();
        *value = Value::from(number(value) + 1.0);
        assert!(!rules::breaches(&castaic, &wrong).is_empty(), "{figure}");
    }
}

#[test]
#[ignore = "takes minutes"]
fn a_century_with_two_hundred_supplies_and_banks_runs() {
    let portfolio = generate::sized(4, 100, [20, 130, 50]);
    let start = Instant::now();
    let members = portfolio.members(2);
    eprintln!("two futures: {:.1?}", start.elapsed());
    let certain = portfolio.in_future(&members[1]);
    let start = Instant::now();
    let plan = support::json(&["plan", &certain.write(&Scratch::new())]);
    eprintln!("a plan ({}): {:.1?}", plan["status"], start.elapsed());
    rules::assert_kept(&certain, &plan);
    let cost = number(&plan["total_cost"]);
    assert_near(members[1]["total_cost"], cost, 1e-7 * cost.abs());
}
