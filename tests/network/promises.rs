//! What a reliability promises, where water cannot go everywhere at any time.

use super::{TWO_SEASONS, json};
use crate::support::{self, Scratch, assert_near, number};

const JOINT: [&str; 4] = ["--method", "joint", "--reliability", "0.8"];

#[test]
fn a_wet_zone_does_not_keep_a_dry_zones_promise() {
    let model = "start = 2030\nyears = 1\ndemand.volume = 100
        zone = [{ name = 'north', share = 0.5 }, { name = 'south', share = 0.5 }]
        allocation = [
            { name = 'river', zone = 'north', volume = { distribution = 'uniform', min = 0, max = 1000 } },
            { name = 'creek', zone = 'south', volume = { distribution = 'uniform', min = 40, max = 140 } },
        ]";
    let scratch = Scratch::new();
    let model = scratch.write("m.toml", model);
    let fixed = json("risk", &model, &[&JOINT[..], &["--operate=fixed"]].concat());
    let counted = &fixed["plan"]["years"][0]["counted_on"];
    let holds =
        (1.0 - number(&counted["river"]) / 1000.0) * (1.4 - number(&counted["creek"]) / 100.0);
    // No plan can hold more often than both zones have their 50.
    assert!((0.8 - 1e-6..=0.95 * 0.9 + 1e-6).contains(&holds), "{holds}");
    assert_near(number(&fixed["failure"]["rate"]), 1.0 - holds, 0.015);
}

#[test]
fn a_plan_says_what_its_promise_leaves_out() {
    let scratch = Scratch::new();
    let header = "year,jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec";
    let years = [
        "2000,7,7,7,7,7,7,13,13,13,13,13,13",
        "2001,19,19,19,19,19,19,1,1,1,1,1,1",
    ];
    scratch.write("creek.csv", [header, years[0], years[1]].join("\n"));
    let uniform = "volume = { distribution = 'uniform', min = 50, max = 200 }";
    for (keys, words) in [
        (
            "volume = { record = 'creek.csv' }\nshape = 'record'".to_owned(),
            Some("only each year's total of creek"),
        ),
        (
            format!("{uniform}\nmust_take = true\nmonthly_max = 8"),
            Some("must_take of creek"),
        ),
        (format!("{uniform}\nmust_take = true"), None),
    ] {
        let model = format!(
            "{TWO_SEASONS}years = 1\ndemand.volume = 40\n[[allocation]]\nname = 'creek'\n{keys}"
        );
        let model = scratch.write("m.toml", model);
        assert_eq!(
            json("plan", &model, &JOINT)["uncovered"].is_array(),
            words.is_some()
        );
        for command in [&["plan", &model][..], &["risk", &model, "--operate=fixed"]] {
            let text = support::text(&[command, &JOINT].concat()).replace('\n', " ");
            assert!(words.is_none_or(|words| text.contains(words)), "{text}");
        }
    }
}

#[test]
fn the_best_joint_level_rules_out_only_the_dry_years_that_it_must() {
    let model = "start = 2030\nyears = 3\ndemand.volume = [90, 50, 50]
        dry_years = { when = 'river', below = 40 }
        allocation = [{ name = 'river', volume = { distribution = 'uniform', min = 0, max = 100 } }]
        source = [{ name = 'wells', max = 60, cost = 100, dry = { max = [10, 45, 45] } }]";
    let scratch = Scratch::new();
    let flags = ["--method=joint", "--reliability=0.9"];
    let best = number(&json("plan", &scratch.write("m.toml", model), &flags)["best_reliability"]);
    // The first year must not be dry, and the others need 5 from the river.
    let truth = 0.6 * 0.95 * 0.95;
    assert!((truth - 0.005..=truth + 1e-6).contains(&best), "{best}");
}

#[test]
fn water_behind_a_shared_limit_does_not_keep_another_allocations_promise() {
    let model = "start = 2030\nyears = 1\ndemand.volume = 100
        limit = [{ name = 'intake', flows = ['river'], max = 50 }]
        allocation = [
            { name = 'river', volume = { distribution = 'uniform', min = 500, max = 1000 } },
            { name = 'creek', volume = { distribution = 'uniform', min = 40, max = 140 } },
        ]";
    let scratch = Scratch::new();
    let model = scratch.write("m.toml", model);
    let fixed = json("risk", &model, &[&JOINT[..], &["--operate=fixed"]].concat());
    // The river gives 50 at most, and one year in ten the creek lacks the other 50.
    assert_near(number(&fixed["failure"]["rate"]), 0.1, 0.01);
}

#[test]
fn a_promise_says_that_low_demand_fills_no_bank() {
    let scratch = Scratch::new();
    for (from, is_covered) in [("'canal'", false), ("'canal', 'wells'", true)] {
        let model = format!(
            "start = 2030\nyears = 1\nsource = [{{ name = 'wells', cost = 1 }}]
            demand.volume = {{ distribution = 'normal', mean = 1000, sd = 30 }}
            allocation = [{{ name = 'canal', volume = {{ distribution = 'normal', mean = 100, sd = 30 }} }}]
            bank = [{{ name = 'bank', capacity = 50, full_by = 2030, deposit.from = [{from}] }}]"
        );
        let plan = json("plan", &scratch.write("m.toml", model), &JOINT);
        assert_eq!(plan["uncovered"].is_null(), is_covered, "{from}");
    }
}

/// On the forecast, every unit kept from the farm's leaky ditch would serve more of the town later.
#[test]
fn a_forecast_is_no_reason_to_leave_demand_unserved_now() {
    let model = "start = 2027\nyears = 3\ndemand.volume = 1000
        zone = [{ name = 'town', share = 0.7 }, { name = 'farm', share = 0.3 }]
        link = [{ name = 'ditch', from = 'town', to = 'farm', loss = 0.01 }]
        bank = [{ name = 'bank', zone = 'town', initial = 600, deposit.from = ['river'] }]
        [[allocation]]
        name = 'river'
        zone = 'town'
        volume = { distribution = 'normal', mean = 1100, sd = 400, known = [900] }";
    let scratch = Scratch::new();
    let (model, bundle) = (scratch.write("m.toml", model), scratch.path("m.afb"));
    let rule = ["--method=annual", "--reliability=0.95"];
    let failures = |loss| {
        let flags = ["--operate=replan", "--samples=500", loss];
        json("risk", &model, &[&rule[..], &flags].concat())["failure"]["count"].take()
    };
    assert_eq!(
        failures("--set=ditch.loss=0.0001"),
        failures("--set=ditch.loss=0")
    );

    let state = scratch.write("state.toml", "year = 2027");
    support::json(&[&["pack", &model, "-o", &bundle], &rule[..]].concat());
    for file in [&model, &bundle] {
        let plan = json("plan", file, &[&rule[..], &["--state", &state]].concat());
        assert_eq!(plan["years"][0]["unserved"], 0.0);
        assert!(number(&plan["unserved"]) > 0.0);
        assert_eq!(plan["causes"][0]["relieves"], "unserved");
    }
}
