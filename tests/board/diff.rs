//! Paired changes, against arithmetic on the two models' own `--members` files.

use super::{AGENCY, CASTAIC, csv_column};
use crate::support::{Scratch, assert_near, json, number, refused, text};

#[test]
fn changes_and_intervals_are_those_of_the_paired_futures() {
    let scratch = Scratch::new();
    let shared = ["--demand-scale", "1.1", "--samples", "101", "--seed", "5"];
    let change = ["--set", "saugus.max=26000"];
    let [a, b] = ["a.csv", "b.csv"].map(|name| scratch.path(name));
    text(&[&["risk", CASTAIC, "--members", &a], &shared[..]].concat());
    text(&[&["risk", CASTAIC, "--members", &b], &shared[..], &change].concat());
    let diff = json(&[&["diff", CASTAIC], &shared[..], &change].concat());
    let differences = |heading| -> Vec<f64> {
        let pairs = csv_column(&a, heading)
            .into_iter()
            .zip(csv_column(&b, heading));
        pairs.map(|(a, b)| b - a).collect()
    };
    let check = |key: &str, estimate: f64, centre: f64, reach: f64| {
        let found = &diff["change"][key];
        assert_near(number(&found["estimate"]), estimate, 1e-6 * reach);
        assert_near(number(&found["low"]), centre - reach, 1e-5 * reach);
        assert_near(number(&found["high"]), centre + reach, 1e-5 * reach);
    };

    let costs = differences("total_cost");
    let mean = costs.iter().sum::<f64>() / 101.0;
    let variance = costs.iter().map(|cost| (cost - mean).powi(2)).sum::<f64>() / 100.0;
    // Student's t for 100 degrees of freedom.
    let reach = 1.983_971_5 * (variance / 101.0).sqrt();
    check("average_annual_cost", mean / 5.0, mean / 5.0, reach / 5.0);

    // More water can only mend a future under foresight.
    let mended = -differences("failed").iter().sum::<f64>();
    assert!(mended > 0.0);
    assert_eq!(number(&diff["change"]["fails_only_in_a"]), mended);
    assert_eq!(diff["change"]["fails_only_in_b"], 0);
    let centre = -mended / 103.0;
    let reach = 1.959_964 * (((mended + 2.0) / 103.0 - centre * centre) / 103.0).sqrt();
    check("failure_rate", -mended / 101.0, centre, reach);
}

#[test]
fn a_new_allocation_leaves_the_others_draws_alone() {
    let scratch = Scratch::new();
    let useless = "\n[[allocation]]\nname = 'aaa'\ncost = 1e5\n\
                   volume = { distribution = 'uniform', min = 0, max = 50000 }\n";
    let castaic = std::fs::read_to_string(crate::support::root().join(CASTAIC)).unwrap();
    let b = scratch.write("b.toml", castaic + useless);
    let diff = json(&["diff", CASTAIC, &b, "--samples", "200"]);
    assert_near(
        number(&diff["change"]["average_annual_cost"]["high"]),
        0.0,
        1e-3,
    );
    assert!(
        diff["notes"][0]
            .as_str()
            .unwrap()
            .contains("Only B has aaa")
    );
    // No future differs, which does not prove that none would.
    assert!(number(&diff["change"]["failure_rate"]["high"]) > 0.0);
}

#[test]
fn a_records_runs_get_no_interval() {
    let args = ["diff", AGENCY, "--set", "wells.max=30000"];
    let diff = json(&args);
    assert_eq!(diff["samples"], 30);
    assert!(diff["change"]["failure_rate"]["low"].is_null());
    assert!(diff["change"]["average_annual_cost"]["high"].is_null());
    let said = text(&args);
    assert!(
        said.contains("no interval") && said.contains("Futures that fail"),
        "{said}"
    );
}

#[test]
fn a_fixed_plan_that_does_not_exist_gives_no_change() {
    let fixed = [
        "--operate",
        "fixed",
        "--reliability",
        "0.95",
        "--method",
        "annual",
    ];
    let args = [&["diff", CASTAIC, "--set", "saugus.max=10000"], &fixed[..]].concat();
    assert!(json(&args)["change"].is_null());
    assert!(text(&args).contains("B has no such plan"));
}

#[test]
fn portfolios_that_share_no_futures_are_refused() {
    for (change, words) in [
        ("start=2028", "horizons differ"),
        ("currency='EUR'", "units differ"),
        (
            "imported.volume.from=2000",
            "records give different futures",
        ),
    ] {
        refused(&["diff", AGENCY, AGENCY, "--set-b", change], 2, &[words]);
    }
    refused(&["diff", AGENCY], 2, &["only one portfolio"]);
}
