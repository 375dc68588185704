//! An operator's decisions are checked against every rule, and costed as a plan is.

use serde_json::{Value, json};

use super::{Line, TOWN, assert_same, plugin, portfolio, with};
use crate::answers::generate::certain_portfolio;
use crate::answers::portfolio::{Portfolio, items};
use crate::answers::rules::assert_kept;
use crate::support::{self, Scratch, number};

/// The town, on a river of 70 a year, with some keys of one table replaced.
fn town(table: &str, keys: Value) -> Portfolio {
    let mut model = portfolio(TOWN);
    model.table_mut("river")["volume"] = json!(70);
    for (key, value) in keys.as_object().unwrap() {
        match table {
            "" => model.file[key] = value.clone(),
            _ => model.table_mut(table)[key] = value.clone(),
        }
    }
    model
}

fn doing(scratch: &Scratch, model: &Portfolio, actions: &str) -> Line {
    let command = [
        "risk",
        &model.write(scratch),
        "--operate=plugin",
        "--samples=1",
    ];
    with(
        &command,
        "examples/bad_operator",
        &[&format!("actions={actions}")],
    )
}

#[test]
fn a_broken_limit_is_refused_with_its_rule_and_year() {
    let none = || town("", json!({}));
    let carrying = || {
        town(
            "river",
            json!({ "carryover": { "capacity": 80, "initial": 30 } }),
        )
    };
    let pipe = json!({ "limit": [{ "name": "pipe", "flows": ["wells", "market"], "max": 70 }] });
    let stages = json!({ "shortage": [{ "name": "ban", "up_to": 0.1, "cost": 500 }] });
    let mut dry = town("wells", json!({ "dry": { "max": 20 } }));
    dry.file["dry_years"] = json!({ "years": [2032] });
    for (model, actions, rule, year) in [
        (none(), "take river 71", "river.volume", 2030),
        (none(), "take wells 30,take wells 31", "wells.max", 2030),
        (
            town("wells", json!({ "min": 5 })),
            "take wells 4",
            "wells.min",
            2030,
        ),
        (dry, "take wells 30", "wells.dry.max", 2032),
        (
            town("wells", json!({ "total_max": 70 })),
            "take wells 30",
            "wells.total_max",
            2032,
        ),
        (
            town("river", json!({ "must_take": true })),
            "take river 69",
            "river.must_take",
            2030,
        ),
        (none(), "carry river 1", "river.carryover.capacity", 2030),
        (
            carrying(),
            "carry river 75",
            "only the year's new water",
            2030,
        ),
        (
            carrying(),
            "take river 90,carry river 10",
            "river.volume",
            2031,
        ),
        (none(), "withdraw bank 31", "bank.withdraw.max", 2030),
        (
            none(),
            "withdraw bank 25",
            "no more than the bank holds",
            2031,
        ),
        (
            none(),
            "take river 70,deposit bank river 6",
            "bank.capacity",
            2031,
        ),
        (
            none(),
            "take river 70,deposit bank river 21",
            "bank.deposit.max",
            2030,
        ),
        (
            none(),
            "take river 1,deposit bank river 2",
            "is taken of river",
            2030,
        ),
        (
            none(),
            "take wells 9,deposit bank wells 2",
            "bank.deposit.from",
            2030,
        ),
        (
            town("", pipe),
            "take wells 60,take market 11",
            "pipe.max",
            2030,
        ),
        (town("", stages), "cut 11", "ban.up_to", 2030),
        (none(), "cut 1", "[[shortage]]", 2030),
        (none(), "take wells -1", "-1", 2030),
        (none(), "take wells NaN", "NaN", 2030),
        (none(), "withdraw bank inf", "inf", 2030),
        (none(), "take bank.withdraw 1", "unknown supply", 2030),
    ] {
        let words = ["bad_operator.wasm", rule, &format!("in {year}")];
        doing(&Scratch::new(), &model, actions).refused(3, &words);
    }
}

#[test]
fn too_little_water_and_a_missed_obligation_are_results() {
    let failure =
        |model, actions| doing(&Scratch::new(), &model, actions).json()["failure"].clone();
    assert_eq!(
        failure(town("", json!({})), "take river 70,take wells 29")["unserved"],
        1.0
    );
    let served = "take river 70,take wells 25,withdraw bank 5";
    assert_eq!(failure(town("", json!({})), served)["count"], 0);
    for obligation in [
        json!({ "floor": 30 }),
        json!({ "full_by": 2031 }),
        json!({ "empty_by": 2032 }),
    ] {
        assert_eq!(
            failure(town("bank", obligation), served)["obligation_only"],
            1.0
        );
    }
}

#[test]
fn a_minimum_that_the_year_cannot_keep_fails_the_future_and_not_the_plugin() {
    let mut model = town("river", json!({ "must_take": true }));
    // Drier years would fit the pipe, so the model is sound.
    let volume = json!({ "distribution": "uniform", "min": 40, "max": 80 });
    model.table_mut("river")["volume"] = volume;
    model.file["limit"] = json!([{ "name": "pipe", "flows": ["river"], "max": 50 }]);
    let scratch = Scratch::new();
    let wet = scratch.write(
        "wet.csv",
        "member,river.2030,river.2031,river.2032\n1,70,70,70\n",
    );
    let (path, futures) = (model.write(&scratch), format!("--futures={wet}"));
    let command = ["risk", &path, "--operate=plugin", &futures];
    let doing = |actions| {
        with(
            &command,
            "examples/bad_operator",
            &[&format!("actions={actions}")],
        )
    };
    let all_it_can = doing("take river 50,take wells 50").json();
    assert_eq!(all_it_can["failure"]["obligation_only"], 1.0);
    let less = doing("take river 49,take wells 51");
    less.refused(3, &["river.must_take", "49 af", "least allowed is 50"]);

    let hedged = with(&command, "hedging_rule", &[]).json();
    assert_eq!(hedged["failure"]["obligation_only"], 1.0);
}

#[test]
fn an_operator_is_held_to_the_other_plugins() {
    let (scratch, model) = (Scratch::new(), town("", json!({})));
    let doing = || {
        doing(
            &scratch,
            &model,
            "take river 70,take wells 20,withdraw bank 10",
        )
    };
    let limits = |min, max| doing().and("saugus_rule", &["source=wells", min, max]);
    limits("min=0", "max=15").refused(3, &["saugus-rule.max", "in 2030"]);
    limits("min=25", "max=30").refused(3, &["saugus-rule.min", "in 2030"]);
    let reserve = doing().and("examples/bad_policy", &["mode=reserve"]).json();
    assert_eq!(reserve["failure"]["obligation_only"], 1.0);
    // The river, the wells in two tiers, and the bank.
    let priced = doing().and("examples/bad_cost", &["mode=tiers"]).json();
    assert_same(
        number(&priced["overall"]["first_year_cost"]["mean"]),
        700.0 + 800.0 + 50.0,
    );
}

#[test]
fn there_is_one_operator_or_a_refusal() {
    with(&["risk", TOWN, "--operate=plugin"], "energy_surcharge", &[]).refused(2, &["decides"]);
    let two = with(&["risk", TOWN], "hedging_rule", &[]).and("examples/bad_operator", &[]);
    two.refused(2, &["two plugins"]);
}

/// The audit shares no code with the core, and adds up every balance and cost for itself.
#[test]
fn decisions_in_random_portfolios_pass_the_audit_and_never_beat_foresight() {
    let mut compared = 0;
    for seed in 0..60 {
        let (scratch, model) = (Scratch::new(), certain_portfolio(seed));
        let command = [
            "plugin",
            "check",
            &plugin("hedging_rule"),
            &model.write(&scratch),
            "--engine=native",
        ];
        let changes = &support::json(&command)["changes"];
        let (decided, best) = (&changes["with"], &changes["without"]);
        model.checking(|model| assert_kept(model, decided));
        assert!(
            number(&decided["unserved"]) >= number(&best["unserved"]) - 1e-4,
            "seed {seed}"
        );
        if decided["status"] == "met" {
            let least = number(&best["total_cost"]);
            assert!(
                number(&decided["total_cost"]) >= least - 1e-8 * least.abs(),
                "seed {seed}"
            );
            assert!(items(&best["misses"]).is_empty(), "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared >= 10, "only {compared} were met");
}
