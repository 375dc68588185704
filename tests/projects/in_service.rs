//! A project in service is the same as its tables with limits of 0 until then, and its charge.

use serde_json::Value;

use super::TOWN;
use crate::support::{Scratch, assert_near, json, number, refused, text};

const BASE: &str = r#"
start = 2027
years = 4
discount_rate = 0.05
[demand]
volume = 1000
[[allocation]]
name = "river"
cost = 100
volume = { distribution = "normal", mean = 600, sd = 200, max = 1000 }
[[source]]
name = "wells"
max = 450
cost = 400
[[shortage]]
name = "rationing"
up_to = 0.2
cost = 900
"#;

/// Tables that exist from 2029 on, by a project or by their own limits.
fn late_tables(by_project: bool) -> String {
    let from_2029 = |volume: u32| match by_project {
        true => volume.to_string(),
        false => format!("[0, 0, {volume}, {volume}]"),
    };
    let [least, most, room, sd] = [20, 90, 300, 30].map(from_2029);
    let project = r#"
        [[project]]
        name = "works"
        adds = ["reuse", "creek", "aquifer"]
        capital_cost = 100000
        life = 10
        fixed_cost = 500
        in_service = 2029"#;
    format!(
        r#"{BASE}
        [[source]]
        name = "reuse"
        min = {least}
        max = {most}
        tiers = [{{ up_to = 50, cost = 150 }}, {{ cost = 250 }}]
        [[allocation]]
        name = "creek"
        cost = 10
        must_take = true
        volume = {{ distribution = "normal", mean = {most}, sd = {sd} }}
        carryover = {{ capacity = 40, holding_cost = 1 }}
        [[bank]]
        name = "aquifer"
        capacity = {room}
        floor = {least}
        end_value = 30
        deposit = {{ from = ["river", "creek"], max = {most}, cost = 5, loss = 0.1 }}
        withdraw = {{ cost = 20 }}
        {}"#,
        if by_project { project } else { "" }
    )
}

fn mean_cost(run: &Value) -> f64 {
    number(&run["overall"]["average_annual_cost"]["mean"])
}

#[test]
fn every_way_of_operating_counts_the_tables_and_the_charge_from_their_year() {
    let scratch = Scratch::new();
    let project = scratch.write("project.toml", late_tables(true));
    let limits = scratch.write("limits.toml", late_tables(false));
    let charge = 500.0 + 100_000.0 * 0.05 / (1.0 - 1.05f64.powi(-10));
    let charges = charge * (1.05f64.powi(-2) + 1.05f64.powi(-3));

    let [with, by_limits] = [&project, &limits].map(|model| json(&["plan", model]));
    let extra =
        |at: &str| number(with.pointer(at).unwrap()) - number(by_limits.pointer(at).unwrap());
    assert_near(extra("/total_cost"), charges, 1e-6);
    assert_near(extra("/years/1/cost"), 0.0, 1e-6);
    assert_near(extra("/years/2/cost"), charge, 1e-6);
    assert_eq!(with["years"][1]["counted_on"]["creek"], 0.0);
    let binding = with["binding"].as_array().unwrap();
    let is_early = |limit: &&Value| number(&limit["year"]) < 2029.0;
    assert!(
        binding
            .iter()
            .filter(is_early)
            .all(|limit| !limit["rule"].to_string().contains("reuse"))
    );

    let promise = |operate, method| {
        [
            "--operate",
            operate,
            "--reliability",
            "0.6",
            "--method",
            method,
        ]
    };
    for (flags, tolerance) in [
        (&["--operate", "foresight"][..], 1e-9),
        (&["--operate", "replan"], 1e-9),
        (&promise("replan", "pooled"), 1e-6),
        (&promise("fixed", "annual"), 1e-6),
        (&promise("fixed", "joint"), 1e-4),
        (&["--operate", "optimal"], 1e-3),
    ] {
        let [with, by_limits] = [&project, &limits]
            .map(|model| json(&[&["risk", model, "--samples", "300"], flags].concat()));
        let expected = mean_cost(&by_limits) + charges / 4.0;
        assert_near(mean_cost(&with), expected, tolerance * expected);
        assert_eq!(
            with["failure"]["count"], by_limits["failure"]["count"],
            "{flags:?}"
        );
    }
}

#[test]
fn a_project_that_is_not_built_changes_nothing() {
    let scratch = Scratch::new();
    let open = scratch.write(
        "open.toml",
        late_tables(true).replace("in_service = 2029", ""),
    );
    let plain = scratch.write("plain.toml", BASE);
    for flags in [
        &["--operate", "foresight"][..],
        &[
            "--operate",
            "replan",
            "--reliability",
            "0.9",
            "--method",
            "pooled",
        ],
    ] {
        let [with, without] = [&open, &plain]
            .map(|model| json(&[&["risk", model, "--samples", "300"], flags].concat()));
        assert_near(mean_cost(&with), mean_cost(&without), 1e-6);
        assert_eq!(with["failure"], without["failure"]);
    }
}

#[test]
fn links_and_reservoirs_wait_for_their_project() {
    let model = Scratch::new();
    let path = model.write(
        "network.toml",
        r#"
        start = 2027
        years = 2
        steps = [{ name = "wet", months = 6 }, { name = "dry", months = 6 }]
        demand = { volume = 120 }
        zone = [{ name = "town", share = 1 }, { name = "hills" }]
        source = [{ name = "wells", zone = "town", cost = 100 }]
        link = [{ name = "pipe", from = "hills", to = "town", monthly_min = 1, cost = 10 }]
        reservoir = [{ name = "lake", zone = "hills", inflow = 72, capacity = 50, stream_min = 1 }]
        project = [{ name = "dam", adds = ["lake", "pipe"], capital_cost = 3000, lead_years = 1 }]
        "#,
    );
    // From its year, 60 of the inflow are piped at 10 in place of wells at 100, for 3000 / 30.
    let built = json(&["plan", &path, "--set", "dam.in_service=2028"]);
    assert_eq!(built["status"], "met");
    assert_eq!(built["years"][0]["flows"]["lake.spill"], 0.0);
    assert_near(
        number(&built["total_cost"]),
        24_000.0 - 5400.0 + 100.0,
        1e-6,
    );
    let chosen = json(&["invest", &path, "--operate", "foresight"]);
    assert_eq!(chosen["projects"]["dam"], 2028);
    assert_near(number(&chosen["priced_total"]["mean"]), 18_700.0, 1e-6);
}

#[test]
fn a_bundle_and_a_state_know_what_is_in_service() {
    let scratch = Scratch::new();
    let (bundle, built) = (
        scratch.path("town.afb"),
        ["--set", "reuse-plant.in_service=2029"],
    );
    let promise = ["--reliability", "0.8", "--method", "annual"];
    text(&[&["pack", TOWN, "-o", &bundle], &built[..], &promise].concat());
    let state = "year = 2029\n[allocations]\nriver = 300\n";
    let path = scratch.write("state.toml", state);
    let packed = json(&["plan", &bundle, "--state", &path]);
    let direct = json(&[&["plan", TOWN, "--state", &path], &built[..], &promise].concat());
    assert_eq!(packed["total_cost"], direct["total_cost"]);
    assert_eq!(packed["years"][0]["flows"]["reuse"], 150.0);
    assert_eq!(packed["years"][0]["flows"]["reuse-more"], 0.0);

    let stored = scratch.write("stored.toml", format!("{state}[storage]\naquifer = 10\n"));
    refused(
        &["plan", &bundle, "--state", &stored],
        2,
        &["aquifer", "in service"],
    );
}

#[test]
fn a_later_year_keeps_the_calendar_of_its_projects() {
    let scratch = Scratch::new();
    let state = scratch.write("state.toml", "year = 2029\n[allocations]\nriver = 300\n");
    let reuse = |built| {
        let policy = json(&[
            "policy",
            TOWN,
            "--state",
            &state,
            "--samples",
            "50",
            "--set",
            built,
        ]);
        number(&policy["actions"]["reuse"])
    };
    assert_near(reuse("reuse-plant.in_service=2029"), 150.0, 1e-6);
    assert_eq!(reuse("reuse-plant.in_service=2030"), 0.0);
}
