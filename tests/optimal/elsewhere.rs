//! Decisions in states that the model never leads to, and that training therefore never met.

use crate::support::{Scratch, assert_near, json, number, run};

/// The market closes in 2029, when one year in five is 60 af short. At $100, every unit up to those
/// 60 is worth having in the pond. It opens so full that it never holds less than 80.
const TOWN: &str = r#"start = 2027
years = 3
demand.volume = 100
source = [{ name = "market", max = [200, 200, 0], cost = 100 }]
bank = [{ name = "pond", initial = 200, deposit.from = ["market"], withdraw.cost = 10 }]
operate = { rule = "optimal", shortage_price = 10000 }
[[allocation]]
name = "river"
volume = { distribution = "discrete", values = [40, 100], probabilities = [0.2, 0.8], known = [100] }
"#;

fn in_2028(stored: f64) -> String {
    format!("year = 2028\nallocations.river = 100\nstorage.pond = {stored}\n")
}

#[test]
fn every_row_of_the_table_of_actions_keeps_enough_for_a_dry_year() {
    let scratch = Scratch::new();
    let policy = json(&["policy", &scratch.write("m.toml", TOWN), "--samples=500"]);
    let rows = policy["action_table"]["rows"].as_array().unwrap();
    assert_eq!(rows[rows.len() - 1]["storage"]["pond"], 0.0);
    for row in rows {
        let stored = number(&row["storage"]["pond"]);
        for (cell, river) in row["cells"].as_array().unwrap().iter().zip([40.0, 100.0]) {
            let bought = (100.0 + 60.0 - river - stored).max(0.0);
            assert_near(number(&cell["from_sources"]), bought, 1e-6);
        }
    }
}

#[test]
fn a_plan_from_a_state_does_so_too() {
    let scratch = Scratch::new();
    let steps = "steps = [{ name = 'a', months = 6 }, { name = 'b', months = 6 }]\n";
    let begun = "step = 2\nso_far = { river = 50, market = 0 }\n";
    for (steps, begun) in [("", ""), (steps, begun)] {
        let model = scratch.write("m.toml", format!("{steps}{TOWN}"));
        let state = scratch.write("state.toml", in_2028(20.0) + begun);
        let plan = json(&["plan", &model, "--state", &state]);
        assert_near(number(&plan["actions"]["pond.deposit"]), 40.0, 1e-6);
        assert_near(number(&plan["next_state"]["storage"]["pond"]), 60.0, 1e-6);
    }
}

#[test]
fn a_bundle_warns_where_its_model_would_decide_better() {
    let scratch = Scratch::new();
    let (model, bundle) = (scratch.write("m.toml", TOWN), scratch.path("m.afb"));
    json(&["pack", &model, "-o", &bundle]);
    for (stored, warns) in [(200.0, false), (20.0, true)] {
        let state = scratch.write("state.toml", in_2028(stored));
        let warned = run(&["plan", &bundle, "--state", &state]).stderr;
        assert_eq!(warned.contains("pack it again"), warns, "{warned}");
    }
}

/// At this price, passes with no tolerance lay planes so alike that no solver tells them apart.
#[test]
fn castaics_table_leaves_the_storage_that_training_from_each_state_does() {
    let (castaic, scratch) = ("fixtures/models/castaic-2009.toml", Scratch::new());
    let flags = ["--shortage-price=1500", "--samples=100", "--engine=native"];
    let table = json(&[&["policy", castaic], &flags[..]].concat())["action_table"].take();
    for (row, column) in [(0, 5), (2, 2), (3, 4)] {
        let (mut storage, cell) = (
            table["rows"][row]["storage"].clone(),
            &table["rows"][row]["cells"][column],
        );
        let carried = storage.as_object_mut().unwrap().remove("swp");
        let state = serde_json::json!({
            "year": 2010,
            "allocations": table["columns"][column]["volumes"],
            "storage": storage,
            "carryover": { "swp": carried },
        });
        let volume = |key| number(&cell[key]);
        let offered = number(&state["allocations"]["swp"]);
        let supplied = offered + volume("from_sources") + volume("from_storage");
        assert_near(supplied - volume("surplus"), 80_000.0, 1e-6);
        let state = scratch.write("state.json", state.to_string());
        let own = json(&[&["policy", castaic, "--state", &state], &flags[..]].concat());
        for (flow, volume) in cell["actions"].as_object().unwrap() {
            // Cost is all but flat near its least, so two trainings differ by a little.
            assert_near(number(volume), number(&own["actions"][flow]), 100.0);
        }
    }
}

#[test]
fn a_state_that_revises_a_known_volume_is_planned_on_the_years_that_follow_it() {
    let scratch = Scratch::new();
    let model = "start = 2027\nyears = 2\ndemand.volume = 100
        source = [{ name = 'market', max = [300, 0], cost = 100 }]
        bank = [{ name = 'pond', deposit.from = ['market'] }]
        operate = { rule = 'optimal', shortage_price = 1000 }
        [[allocation]]
        name = 'river'
        volume = { distribution = 'normal', mean = 100, sd = 20, autocorrelation = 0.8, known = [100] }";
    let (model, bundle) = (scratch.write("m.toml", model), scratch.path("m.afb"));
    let state = scratch.write("state.toml", "year = 2027\nallocations.river = 40");
    // Next year is normal, with a mean of 52 and an sd of 12. It pays to cover nine years in ten.
    let plan = json(&["plan", &model, "--state", &state]);
    assert_near(
        number(&plan["actions"]["pond.deposit"]),
        48.0 + 1.2816 * 12.0,
        0.5,
    );

    json(&["pack", &model, "-o", &bundle]);
    let warned = run(&["plan", &bundle, "--state", &state]).stderr;
    assert!(warned.contains("another `known` volume"), "{warned}");
}

/// A wet first year is announced, and the policy for it never sees the aquifer low.
#[test]
fn a_drought_or_a_trace_is_met_the_same_whatever_known_volumes_it_replaces() {
    let scratch = Scratch::new();
    let record = [
        900, 300, 200, 1100, 500, 1200, 1000, 950, 1300, 700, 650, 400, 350, 800, 600, 1250, 1150,
        450, 250, 380,
    ];
    let rows = record.iter().zip(1990..);
    let rows = String::from_iter(rows.map(|(volume, year)| format!("{year},{volume}\n")));
    scratch.write("river.csv", format!("year,flow\n{rows}"));
    let model = "start = 2027\nyears = 5\ndemand.volume = 1000
        source = [{ name = 'market', max = 450, cost = 500 }]
        bank = [{ name = 'aquifer', initial = 400, capacity = 1500, deposit.from = ['river', 'market'] }]
        shortage = [{ name = 'alert', up_to = 0.1, cost = 1000 }]
        [[allocation]]
        name = 'river'
        cost = 10
        volume = { record = 'river.csv', sampling = 'bootstrap', block = 1 }";
    let model = scratch.write("m.toml", model);
    let optimal = "--operate=optimal";
    let replan = ["--operate=replan", "--reliability=0.95", "--method=pooled"];
    let trace = "--trace=river=650,400,350,800,600";
    for (command, flags, years) in [
        ("drought", &[optimal][..], "/runs/0/years"),
        ("drought", &replan, "/runs/0/years"),
        ("plan", &[optimal, trace], "/years"),
        ("policy", &["--samples=100"], "/worst_drought/years"),
    ] {
        for known in ["[650]", "[1300]", "[1300,1300]"] {
            let known = format!("--set=river.volume.known={known}");
            let answer = json(&[&[command, &model, &known, "--engine=native"], flags].concat());
            let years = answer.pointer(years).unwrap().as_array().unwrap();
            // The market's 450 leaves 100 over, and every later year needs it more.
            assert_near(number(&years[0]["storage"]["aquifer"]), 500.0, 1e-6);
            let unserved = years.iter().map(|year| number(&year["unserved"]));
            assert_eq!(unserved.sum::<f64>(), 0.0, "{command} {flags:?} {known}");
        }
    }
}
