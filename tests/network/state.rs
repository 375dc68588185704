//! Planning from the middle of a year.

use serde_json::{Value, json as object};

use super::{FOOTHILL, TWO_SEASONS, assert_same, assert_steps, by_step, json};
use crate::support::{self, Scratch, assert_near, number};

const MODEL: &str = r#"years = 1
demand = { volume = 1200 }
bank = [{ name = "aquifer", initial = 900, loss = 0.5, holding_cost = 7, withdraw = { cost = 25 } }]
[[source]]
name = "wells"
max = 700
total_max = 900
cost = 10
[[source]]
name = "market"
tiers = [{ up_to = 300, cost = 20 }, { cost = 90 }]
"#;

const SUMMER: &str = r#"year = 2030
step = "summer"
storage = { aquifer = 100 }
so_far = { wells = 600, market = 200 }
"#;

fn from(state: &str) -> Value {
    let scratch = Scratch::new();
    let path = scratch.write("m.toml", [TWO_SEASONS, MODEL].concat());
    json("plan", &path, &["--state", &scratch.write("s.toml", state)])
}

#[test]
fn the_rest_of_the_year_has_what_is_left_of_each_limit_and_tier() {
    let plan = from(SUMMER);
    assert_steps(&plan, "/flows/wells", &[100.0]);
    assert_steps(&plan, "/flows/aquifer.withdraw", &[100.0]);
    assert_same(&plan["years"][0]["demand"], 400.0);
    assert_same(&plan["actions"]["market"], 200.0);
    assert_same(&plan["total_cost"], 100.0 * (10.0 + 25.0 + 20.0 + 90.0));
    assert_same(&plan["next_state"]["used"]["wells"], 700.0);
}

#[test]
fn the_optimal_policy_decides_only_the_rest_of_the_year() {
    let scratch = Scratch::new();
    let path = scratch.write("m.toml", [TWO_SEASONS, MODEL].concat());
    let state = scratch.write("s.toml", SUMMER);
    let plan = json("plan", &path, &["--state", &state, "--operate", "optimal"]);
    assert_steps(&plan, "/flows/wells", &[100.0]);
    assert_same(&plan["total_cost"], number(&from(SUMMER)["total_cost"]));
}

#[test]
fn a_limit_that_is_already_overrun_leaves_nothing() {
    let plan = from(
        "year = 2030\nstep = 2\nstorage = { aquifer = 400 }\nso_far = { wells = 800, market = 0 }",
    );
    assert_steps(&plan, "/flows/wells", &[0.0]);
    assert_same(&plan["total_cost"], 400.0 * 25.0);
}

#[test]
fn a_state_that_leaves_out_what_counts_is_refused() {
    let scratch = Scratch::new();
    let path = scratch.write("m.toml", [TWO_SEASONS, MODEL].concat());
    for (state, words) in [
        ("step = \"fall\"", "winter"),
        (
            "step = 2\nso_far = { wells = 1, market = 1 }",
            "storage.aquifer",
        ),
        (
            "step = 2\nstorage = { aquifer = 1 }\nso_far = { wells = 1 }",
            "so_far.market",
        ),
        ("so_far = { wells = 1 }", "`step"),
    ] {
        let state = scratch.write("s.toml", format!("year = 2030\n{state}"));
        support::refused(&["plan", &path, "--state", &state], 2, &["s.toml", words]);
    }
}

#[test]
fn a_year_that_went_to_plan_so_far_ends_where_it_would_have() {
    let scratch = Scratch::new();
    let mut state = object!({
        "year": 2027,
        "demand": 52000,
        "allocations": { "state": 9000, "creek": 3000 },
        "inflows": { "lake": 8000 },
    });
    let plan = |state: &Value| {
        json(
            "plan",
            FOOTHILL,
            &["--state", &scratch.write("s.json", state.to_string())],
        )
    };
    let whole = plan(&state);
    let flows = whole["actions"].as_object().unwrap().keys();
    let so_far = |flow: &String| {
        by_step(&whole, &format!("/flows/{flow}"))[..6]
            .iter()
            .sum::<f64>()
    };
    state["so_far"] = flows.map(|flow| (flow.clone(), so_far(flow))).collect();
    state["step"] = "April".into();
    state["storage"] = whole["years"][0]["steps"][5]["storage"].clone();
    let rest = plan(&state);
    assert_eq!(rest["years"][0]["steps"][0]["name"], "April");
    let later = |plan: &Value| number(&plan["total_cost"]) - number(&plan["first_year_cost"]);
    assert_near(later(&rest), later(&whole), 1.0);
    assert_same(
        &rest["next_state"]["used"]["town-wells"],
        number(&whole["next_state"]["used"]["town-wells"]),
    );
}

#[test]
fn an_overrun_of_one_limit_still_counts_towards_every_other() {
    let pipe = "limit = [{ name = 'pipe', flows = ['river'], max = 600 }]";
    let plant = "limit = [{ name = 'plant', flows = ['wells', 'canal'], max = 600 }]";
    let river = "allocation = [{ name = 'river', volume = [700, 0], cost = 10, carryover = { capacity = 500 } }]";
    let canal = "{ name = 'wells', max = 300, cost = 100 }, { name = 'canal', cost = 200 },";
    let capped = "{ name = 'wells', max = 600, total_max = 900, cost = 100 },";
    let promised = "{ name = 'wells', min = 300, total_max = 900, cost = 100 },";
    // Summer needs 400, the next year 1,200, and the market's price is 700.
    for (tables, sources, so_far, cost) in [
        // All of the river is gone, so none is carried over.
        (
            &*[river, pipe].join("\n"),
            "",
            "river = 700",
            1600.0 * 700.0,
        ),
        // The plant has room for 100 more, and then for 300 from each.
        (
            plant,
            canal,
            "wells = 500, canal = 0",
            900.0 * 700.0 + 110_000.0,
        ),
        // The wells have 200 left in all, whatever their minimum asks.
        ("", capped, "wells = 700", 1400.0 * 700.0 + 20_000.0),
        ("", promised, "wells = 700", 1400.0 * 700.0 + 20_000.0),
    ] {
        let scratch = Scratch::new();
        let sources = format!("source = [{sources} {{ name = 'market', cost = 700 }}]");
        let model = format!("{TWO_SEASONS}years = 2\ndemand.volume = 1200\n{sources}\n{tables}");
        let carryover = if so_far.contains("river") {
            "carryover.river = 0"
        } else {
            ""
        };
        let state = format!("year = 2030\nstep = 'summer'\nso_far = {{ {so_far} }}\n{carryover}");
        let (model, state) = (
            scratch.write("m.toml", model),
            scratch.write("s.toml", state),
        );
        assert_same(
            &json("plan", &model, &["--state", &state])["total_cost"],
            cost,
        );
    }
}
