//! Each rule by itself, in numbers that can be checked by hand.

use super::{TWO_SEASONS, assert_same, assert_steps, json, plan};
use crate::support::{self, Scratch, assert_near, number};

#[test]
fn a_monthly_limit_is_multiplied_by_the_steps_months() {
    let plan = plan(
        r#"years = 1
        demand = { volume = 1200, shape = [1, 2] }
        source = [{ name = "wells", monthly_max = 100, cost = 10 }, { name = "market", cost = 50 }]"#,
    );
    assert_steps(&plan, "/demand", &[400.0, 800.0]);
    assert_steps(&plan, "/flows/wells", &[400.0, 400.0]);
    assert_steps(&plan, "/marginal_cost", &[10.0, 50.0]);
    assert_same(
        &plan["years"][0]["marginal_cost"],
        (10.0 + 2.0 * 50.0) / 3.0,
    );
    // One more a month is four more in the summer.
    assert_eq!(plan["binding"][0]["step"], "summer");
    assert_same(&plan["binding"][0]["worth"], 4.0 * 40.0);
}

#[test]
fn a_stream_is_taken_in_its_step_or_lost() {
    let plan = plan(
        r#"years = 1
        demand = { volume = 1200 }
        allocation = [{ name = "creek", volume = 1200, shape = [11, 1] }]"#,
    );
    assert_steps(&plan, "/flows/creek", &[800.0, 100.0]);
    assert_steps(&plan, "/unserved", &[0.0, 300.0]);
}

#[test]
fn a_reservoir_evaporates_and_spills_as_late_as_it_can() {
    let plan = plan(
        r#"years = 2
        demand = { volume = 12 }
        source = [{ name = "wells" }]
        [[reservoir]]
        name = "lake"
        initial = 1000
        capacity = 2000
        inflow = 1000
        shape = [1, 0]
        evaporation = [0, 0.5]
        step_capacity = [1500, 2000]
        withdraw = { max = 0 }"#,
    );
    assert_steps(&plan, "/flows/lake.spill", &[500.0, 0.0, 0.0, 0.0]);
    let second = 1500.0 / 16.0 + 1000.0;
    assert_steps(
        &plan,
        "/storage/lake",
        &[1500.0, 1500.0 / 16.0, second, second / 16.0],
    );
}

#[test]
fn the_stream_comes_ahead_of_demand_and_what_cannot_be_kept_is_missed() {
    let lake = |inflow| {
        plan(&format!(
            r#"years = 1
            demand = {{ volume = 120 }}
            reservoir = [{{ name = "lake", inflow = {inflow}, shape = [1, 0], stream_min = 10 }}]"#
        ))
    };
    let (short, dry) = (lake(200), lake(100));
    assert_steps(&short, "/flows/lake.spill", &[80.0, 40.0]);
    assert_steps(&short, "/unserved", &[0.0, 40.0]);
    assert_same(&dry["unserved"], 120.0);
    assert_same(&dry["missed"], 20.0);
    assert_eq!(dry["misses"][0]["rule"], "lake.stream_min");
}

#[test]
fn a_falling_capacity_holds_only_from_the_years_end() {
    let plan = plan(
        r#"years = 3
        demand = { volume = 0 }
        reservoir = [{ name = "lake", inflow = 9000, capacity = [900, 500, 500] }]"#,
    );
    assert_steps(
        &plan,
        "/storage/lake",
        &[900.0, 900.0, 900.0, 500.0, 500.0, 500.0],
    );
}

/// Zones of 1,200 a year, the first behind a pipe of 25 a month.
fn star(zones: usize, supply: usize) -> String {
    let mut text = format!(
        "years = 1\nsource = [{{ name = \"wells\", zone = \"hub\", max = {supply} }}]\n[[zone]]\nname = \"hub\"\n"
    );
    for zone in 0..zones {
        let most = if zone == 0 { 25 } else { 1000 };
        text += &format!(
            "[[zone]]\nname = \"z{zone}\"\ndemand = 1200\n\
             [[link]]\nname = \"to{zone}\"\nfrom = \"hub\"\nto = \"z{zone}\"\ncost = {zone}\nmonthly_max = {most}\n"
        );
    }
    text
}

#[test]
fn a_shortage_falls_late_and_then_as_evenly_as_the_links_allow() {
    for zones in [3, 12] {
        let plan = plan(&star(zones, 300 + 1100 * (zones - 1)));
        assert_steps(&plan, "/zones/z0/unserved", &[600.0, 300.0]);
        for zone in 1..zones {
            assert_steps(&plan, &format!("/zones/z{zone}/unserved"), &[0.0, 100.0]);
        }
    }
}

#[test]
fn a_link_charges_for_what_is_sent_and_delivers_what_is_not_lost() {
    let plan = plan(
        r#"years = 1
        demand = { volume = 1200 }
        zone = [{ name = "raw" }, { name = "town", share = 1 }]
        link = [{ name = "plant", from = "raw", to = "town", cost = 6, loss = 0.2 }]
        source = [{ name = "wells", zone = "raw", cost = 10 }]"#,
    );
    assert_steps(&plan, "/flows/plant", &[1000.0, 500.0]);
    assert_steps(&plan, "/zones/raw/marginal_cost", &[10.0, 10.0]);
    assert_steps(&plan, "/zones/town/marginal_cost", &[20.0, 20.0]);
}

#[test]
fn a_promise_counts_on_more_demand_and_less_inflow() {
    let model = r#"years = 1
        zone = [{ name = "town", demand = { distribution = "normal", mean = 1000, sd = 100 } }]
        reservoir = [{ name = "lake", inflow = { distribution = "normal", mean = 900, sd = 50 } }]
        source = [{ name = "wells", cost = 10 }]"#;
    let scratch = Scratch::new();
    let path = scratch.write("m.toml", [TWO_SEASONS, model].concat());
    // Each of the two holds with probability 0.95.
    let year = &json(
        "plan",
        &path,
        &["--method", "annual", "--reliability", "0.9025"],
    )["years"][0];
    assert_near(number(&year["demand"]), 1000.0 + 164.485, 1e-3);
    assert_near(number(&year["counted_on"]["lake"]), 900.0 - 82.243, 1e-3);
    for method in ["pooled", "joint"] {
        let year = &json("plan", &path, &["--method", method, "--reliability", "0.9"])["years"][0];
        assert!(number(&year["demand"]) > 1128.0 && number(&year["counted_on"]["lake"]) < 836.0);
    }
}

#[test]
fn released_plugins_work_on_the_years_sums_and_an_operator_is_refused() {
    let castaic = "fixtures/models/castaic-2009.toml";
    for name in ["energy_surcharge", "saugus_rule"] {
        let path = format!("fixtures/plugins/v1/{name}.wasm");
        let yearly = json("plan", castaic, &["--plugin", &path]);
        let monthly = json(
            "plan",
            castaic,
            &["--plugin", &path, "--set", "steps=months"],
        );
        assert_same(&monthly["total_cost"], number(&yearly["total_cost"]));
    }
    let operator = ["--plugin", "fixtures/plugins/v1/hedging_rule.wasm"];
    let line = [&["risk", castaic, "--set", "steps=months"][..], &operator].concat();
    support::refused(&line, 2, &["decides a year's sums", "without steps"]);
}

#[test]
fn a_shortage_price_under_what_delivery_costs_is_warned_of() {
    let model = "years = 2\nzone = [{ name = 'field' }, { name = 'town', demand = 100 }]
        link = [{ name = 'main', from = 'field', to = 'town', cost = 500, loss = 0.5 }]
        source = [{ name = 'wells', zone = 'field', cost = 10 }]";
    let scratch = Scratch::new();
    let model = scratch.write("m.toml", [TWO_SEASONS, model].concat());
    for (price, warns) in [("1000", true), ("1100", false)] {
        let run = support::run(&["policy", &model, "--shortage-price", price]);
        assert_eq!(
            (run.code, run.stderr.contains("can cost $1,020")),
            (0, warns)
        );
    }
}

#[test]
fn limits_that_tie_are_named_together() {
    let pipes = "zone = [{ name = 'a' }, { name = 'b' }, { name = 'c', demand = 200 }]
        source = [{ name = 'wells', zone = 'a', max = 900 }]
        link = [
            { name = 'plant', from = 'a', to = 'b', max = 150 },
            { name = 'pipe', from = 'b', to = 'c', max = 150 },
        ]";
    let lake = "demand = { volume = 200, shape = [0, 1] }
        reservoir = [{ name = 'lake', capacity = 100, step_capacity = 100, inflow = 500, shape = [1, 0] }]";
    for (tables, mut rules) in [
        (pipes, ["plant.max", "pipe.max"]),
        (lake, ["lake.capacity", "lake.step_capacity"]),
    ] {
        let plan = plan(&format!("years = 1\n{tables}"));
        let causes = plan["causes"].as_array().unwrap();
        let mut named = Vec::from_iter(causes.iter().map(|it| it["rule"].as_str().unwrap()));
        named.sort();
        rules.sort();
        assert_eq!(named, rules);
        for cause in causes {
            assert!(cause["together"] == true && cause["years"][0] == 2030);
            assert_same(&cause["per_unit"], 1.0);
        }
    }
}

#[test]
fn a_reservoir_that_fills_is_storing_in_the_table_of_actions() {
    let model = "start = 2030\nyears = 3\ndemand.volume = 500
        source = [{ name = 'wells', max = 300, cost = 100 }]
        [[reservoir]]\nname = 'lake'\ncapacity = 400
        inflow = { distribution = 'discrete', values = [200, 500, 800] }";
    let scratch = Scratch::new();
    let policy = json("policy", &scratch.write("m.toml", model), &["--samples=50"]);
    let empty = policy["action_table"]["rows"].as_array().unwrap().last();
    let wettest = empty.unwrap()["cells"].as_array().unwrap().last().unwrap();
    assert_same(&wettest["from_storage"], -300.0);
}

#[test]
fn a_years_capacity_is_worth_what_it_saves_in_the_next_years_early_steps() {
    let model = |capacity: &str, market: u32| {
        plan(&format!(
            r#"years = 2
            demand = {{ volume = [0, 100], shape = [0, 1] }}
            allocation = [{{ name = "creek", volume = [0, 100], shape = [1, 0] }}]
            source = [{{ name = "market", cost = 100, max = {market} }}]
            bank = [{{ name = "pond", capacity = {capacity}, deposit.from = ["creek"] }}]"#
        ))
    };
    for capacity in ["50", "[50, 40]"] {
        let first = &model(capacity, 100)["binding"][0];
        assert_eq!(
            (&first["rule"], &first["year"]),
            (&"pond.capacity".into(), &2030.into())
        );
        assert_same(&first["worth"], 100.0);
        let causes = model(capacity, 0)["causes"].take();
        let mut causes = causes.as_array().unwrap().iter();
        let pond = causes.find(|it| it["rule"] == "pond.capacity").unwrap();
        assert_same(&pond["per_unit"], 1.0);
    }
    assert_same(&model("[51, 50]", 100)["total_cost"], 4900.0);
}
