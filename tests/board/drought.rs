//! The driest years, against sums and plans worked out apart from the command.

use serde_json::json;

use super::{AGENCY, CASTAIC, yearly};
use crate::support::{Scratch, assert_near, json, number, public_data, refused, text};

/// Three years, on a record whose column `a` is `volumes`. `more` goes at the model's end.
fn model(scratch: &Scratch, volumes: &[(u32, u32)], more: &str) -> String {
    let rows = (2000..)
        .zip(volumes)
        .map(|(year, (a, b))| format!("{year},{a},{b}\n"));
    scratch.write(
        "record.csv",
        format!("year,a,b\n{}", String::from_iter(rows)),
    );
    let head = r#"
        format = 1
        start = 2030
        years = 3
        demand = { volume = [100, 110, 120] }
        [[allocation]]
        name = "a"
        cost = 1
        volume = { record = "record.csv", column = "a", known = [99] }
    "#;
    scratch.write("model.toml", format!("{head}\n{more}"))
}

const SECOND: &str = "[[allocation]]\nname = 'b'\nvolume = { record = 'record.csv', column = 'b' }";

#[test]
fn the_driest_run_is_the_earliest_with_the_least_sum_of_all_records() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(3));
    for length in [1, 2, 3, 5, 12] {
        let draw = |_| (10 * random.u32(1..6), 10 * random.u32(1..6));
        let volumes: Vec<(u32, u32)> = (0..12).map(draw).collect();
        let path = model(&scratch, &volumes, SECOND);
        let answer = json(&["drought", &path, "--years", &length.to_string()]);
        for (run, length) in [(&answer["runs"][0], length), (&answer["runs"][1], 1)] {
            let sum = |&first: &usize| -> u32 {
                volumes[first..first + length]
                    .iter()
                    .map(|(a, b)| a + b)
                    .sum()
            };
            let first = (0..=12 - length).min_by_key(sum).unwrap();
            let years = Vec::from_iter(2000 + first..2000 + first + length);
            assert_eq!(run["record_years"], json!(years));
            // Nothing is stored, demand stays at its last value, and `known` gives way.
            let short = (0..length).map(|year| {
                let (a, b) = volumes[first + year];
                f64::from(100 + 10 * year.min(2) as u32 - a - b)
            });
            for (found, short) in yearly(run, "/unserved").into_iter().zip(short) {
                assert_near(found, short, 1e-6);
            }
        }
    }
}

#[test]
fn a_run_never_wraps_round() {
    let scratch = Scratch::new();
    let path = model(
        &scratch,
        &[(10, 0), (90, 0), (40, 0), (45, 0), (90, 0), (5, 0)],
        "",
    );
    let answer = json(&["drought", &path, "--years", "2"]);
    assert_eq!(answer["runs"][0]["record_years"], json!([2002, 2003]));
    assert_eq!(answer["runs"][1]["record_years"], json!([2005]));
}

#[test]
fn a_short_run_credits_storage_and_names_the_obligations_that_it_leaves_out() {
    let scratch = Scratch::new();
    let bank = "[[bank]]\nname = 'pond'\ninitial = 80\ncapacity = 80\nend_value = 0.5\n\
                withdraw = { cost = 2 }\nfull_by = 2032";
    let path = model(&scratch, &[(90, 0), (70, 0), (95, 0)], bank);
    let answer = json(&["drought", &path, "--years", "3"]);
    let (whole, single) = (&answer["runs"][0], &answer["runs"][1]);
    assert_eq!(whole["misses"][0]["rule"], "pond.full_by");
    assert_eq!(single["status"], "met");
    assert_near(
        number(&single["total_cost"]),
        70.0 + 2.0 * 30.0 - 0.5 * 50.0,
        1e-6,
    );
    assert!(
        single["notes"][0]
            .as_str()
            .unwrap()
            .contains("pond.full_by")
    );
    let said = text(&["drought", &path, "--years", "1"]);
    assert!(said.contains("net of $25"), "{said}");
}

#[test]
fn a_demand_record_follows_the_allocations_years() {
    let scratch = Scratch::new();
    let path = model(&scratch, &[(90, 100), (70, 105), (95, 60)], "");
    let demand = "demand.volume={ record = 'record.csv', column = 'b' }";
    let answer = json(&["drought", &path, "--years", "2", "--set", demand]);
    assert_eq!(yearly(&answer["runs"][0], "/demand"), [100.0, 105.0]);
}

#[test]
fn a_run_as_long_as_the_horizon_is_the_plan_for_its_volumes() {
    let run = &json(&["drought", AGENCY, "--years", "6"])["runs"][0];
    let trace = "imported=24000,16000,10000,4000,8000,18000";
    let plan = json(&["plan", AGENCY, "--trace", trace]);
    assert_eq!(run["record_years"][0], 2011);
    assert_eq!(yearly(run, "/cost"), yearly(&plan, "/cost"));
    assert_eq!(run["total_cost"], plan["total_cost"]);
}

#[test]
fn what_has_no_answer_is_refused() {
    refused(
        &["drought", CASTAIC],
        2,
        &["no allocation or inflow is on a record", "--trace"],
    );
    refused(
        &["drought", AGENCY, "--years", "31"],
        2,
        &["30 years", "--years 30"],
    );
    refused(&["drought", AGENCY, "--years", "0"], 2, &["--years"]);
}

#[test]
fn the_state_water_projects_driest_five_years_begin_in_2018() {
    let Some(workbook) = public_data("pct_allocations.xlsx") else {
        return;
    };
    let record = format!(
        "imported.volume={{ record = '{}', column = 'mi', from = 1996, scale = 400 }}",
        workbook.display()
    );
    let said = text(&["drought", AGENCY, "--set", &record]);
    assert!(said.contains("2018-2022"), "{said}");
}

#[test]
fn the_policy_says_what_its_worst_drought_leaves_at_the_average() {
    let scratch = Scratch::new();
    scratch.write("creek.csv", "year,flow\n2001,5\n2002,1\n2003,9\n");
    let model = "start = 2027\nyears = 2\ndemand.volume = 90\nallocation = [
        { name = 'creek', volume = { record = 'creek.csv' } },
        { name = 'canal', volume = { distribution = 'uniform', max = 200 } }]";
    let said = text(&["policy", &scratch.write("m.toml", model), "--samples=99"]);
    let said = Vec::from_iter(said.split_whitespace()).join(" ");
    assert!(
        said.contains("met in full. That takes an average canal, for lack"),
        "{said}"
    );
}
