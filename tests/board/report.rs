//! The page's words and markup. `scripts/check-report` looks at it in a browser.

use std::fs;

use acrefoot::Loader;
use acrefoot::options::ReportOptions;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{AGENCY, CASTAIC, HOSTILE};
use crate::support::{Scratch, json, number, refused, root, text};

/// The JSON and the page, which must be whole whatever the model.
fn report(args: &[&str]) -> (Value, String) {
    let scratch = Scratch::new();
    let path = scratch.path("report.html");
    let answer = json(&[&["report", "-o", &path], args].concat());
    let page = fs::read_to_string(path).unwrap();
    assert!(page.matches("<svg ").count() >= 6);
    assert_eq!(
        page.matches("<svg ").count(),
        page.matches("<desc>").count()
    );
    for stray in [
        "NaN", "inf ", "<script", "<img", "<link", "url(", "http:", "https:",
    ] {
        assert!(!page.contains(stray), "{stray}");
    }
    (answer, page.replace("&#x2f;", "/").replace("&#x27;", "'"))
}

fn between<'a>(page: &'a str, from: &str, to: &str) -> &'a str {
    page.split_once(from).unwrap().1.split_once(to).unwrap().0
}

#[test]
fn it_opens_with_the_risk_of_replanning_and_not_that_of_foresight() {
    let (answer, page) = report(&[CASTAIC, "--samples", "400"]);
    let rule = [
        "--operate",
        "replan",
        "--method",
        "pooled",
        "--reliability",
        "0.95",
    ];
    let risk = json(&[&["risk", CASTAIC, "--samples", "400"], &rule[..]].concat());
    assert_eq!(answer["failure"], risk["failure"]);
    assert_eq!(answer["overall"], risk["overall"]);
    assert_eq!(answer["foresight"]["failure"]["count"], 0);

    let opening = between(&page, "<main>", "<svg ");
    let rate = format!("{:.1}% fail", 100.0 * number(&risk["failure"]["rate"]));
    let mean = number(&risk["overall"]["average_annual_cost"]["mean"]);
    for words in [
        &rate,
        &format!("${:.2} million", mean / 1e6),
        "35,000 af from alluvium",
    ] {
        assert!(opening.contains(words), "no {words} in {opening}");
    }
    for title in [
        "Supply against demand",
        "Storage",
        "Cost across the futures",
        "This year: ",
        "Cost against demand",
        "Failure against demand",
        "Cost against reliability",
        "Promised against measured risk",
    ] {
        assert!(page.contains(&format!("<title>{title}")), "{title}");
    }
}

#[test]
fn a_max_risk_gives_the_advice_or_says_that_it_is_out_of_reach() {
    let flags = ["--samples", "300", "--demand-scale", "1.05", "--max-risk"];
    let (answer, page) = report(&[&[CASTAIC], &flags[..], &["0.2"]].concat());
    let advice = json(&[&["advise", CASTAIC], &flags[..], &["0.2"]].concat());
    for key in ["actions", "failure", "method", "reliability"] {
        assert_eq!(answer[key], advice[key]);
    }
    assert_eq!(page.contains("certifies"), advice["status"] == "certified");
    let (answer, page) = report(&[AGENCY, "--max-risk", "0.5"]);
    assert!(answer["certified"] == false && page.contains("NOT certified"));
}

#[test]
fn the_command_at_its_end_writes_the_same_page_from_the_files_that_it_hashes() {
    let plugin = "fixtures/plugins/v1/energy_surcharge.wasm";
    let flags = [
        "--samples=50",
        "--seed=9",
        "--threads",
        "1",
        "--plugin",
        plugin,
    ];
    let (_, page) = report(&[&[CASTAIC], &flags[..]].concat());
    let command = between(&page, "<pre>acrefoot report ", " -o report.html</pre>");
    let (_, again) = report(&Vec::from_iter(command.split(' ')));
    assert!(command.contains("--seed 9") && page == again);
    for file in [CASTAIC, plugin] {
        let hash = Sha256::digest(fs::read(root().join(file)).unwrap());
        let hash: String = hash.iter().map(|byte| format!("{byte:02x}")).collect();
        assert!(page.contains(&hash), "{file}");
    }
}

#[test]
fn names_stay_text() {
    let (_, page) = report(&[HOSTILE, "--samples", "50"]);
    assert!(page.contains("&lt;script&gt;alert(1)&lt;/script&gt;"));
    assert!(!page.contains("<b>af") && !page.contains("<i>"));
}

#[test]
fn one_certain_year_claims_no_risk_and_a_hopeless_model_says_that_it_fails() {
    let scratch = Scratch::new();
    let model = scratch.write(
        "model.toml",
        "format = 1\nstart = 2030\nyears = 1\ndemand = { volume = 10 }\n\
         [[source]]\nname = 'well'\nmax = 12",
    );
    let (_, page) = report(&[&model]);
    assert!(page.contains("measures no risk") && page.contains("Demand is served in every year"));
    let (_, page) = report(&[&model, "--demand-scale", "2"]);
    assert!(page.contains("The plan fails: 8.00 af"));
    let (answer, page) = report(&[AGENCY, "--demand-scale", "3"]);
    assert_eq!(answer["failure"]["rate"], 1.0);
    assert!(page.contains("100% fail") && page.contains("No plan reaches any of these levels"));
}

#[test]
fn it_replaces_no_input_and_poses_as_no_other_format() {
    let scratch = Scratch::new();
    let model = scratch.write("model.html", fs::read(root().join(CASTAIC)).unwrap());
    refused(&["report", &model, "-o", &model], 2, &["overwrite"]);
    refused(
        &["report", &model, "-o", &scratch.path("report.pdf")],
        2,
        &[".html"],
    );
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1);
    text(&["check", &model]);
}

#[test]
fn the_assumptions_are_what_check_says_and_own_up_to_a_plugins_prices() {
    let scratch = Scratch::new();
    let file = scratch.path("report.html");
    let plugin = "--plugin=fixtures/plugins/v1/energy_surcharge.wasm";
    text(&["report", AGENCY, plugin, "-o", &file]);
    let page = std::fs::read_to_string(&file).unwrap();
    let page = page.replace("&#x2f;", "/").replace("&#x27;", "'");
    let said = text(&["check", AGENCY, plugin]);
    assert!(said.contains("before it changes them"), "{said}");
    for line in said.lines().skip(1) {
        assert!(page.contains(line.trim()), "{line}");
    }
}

/// Only the first 20,000 futures are kept in detail, but the policy keeps every shortfall.
#[test]
fn the_worst_future_is_said_to_be_of_those_that_were_looked_through() {
    let model = "fixtures/models/small-tree.toml";
    for (way, among) in [("optimal", "20,001"), ("replan", "the first 20,000")] {
        let (_, page) = report(&[model, "--operate", way, "--samples", "20001"]);
        assert_eq!(between(&page, "In the worst of ", " futures"), among);
    }
}

#[test]
fn the_demand_scale_in_a_bundle_counts_once_where_demand_is_changed() {
    let (scratch, model) = (Scratch::new(), "fixtures/models/small-tree.toml");
    let bundle = scratch.path("scaled.afb");
    let rule = ["--reliability", "0.6", "--method", "annual"];
    let pack = ["pack", model, "--demand-scale", "0.8", "-o", &bundle];
    json(&[&pack[..], &rule].concat());
    let costs = |path: &str, scale: Option<f64>| {
        let settings = serde_json::json!({ "engine": "native", "demand_scale": scale });
        let loader = Loader::default().settings(serde_json::from_value(settings).unwrap());
        let mut options = ReportOptions::default();
        options.sampling.samples = Some(20);
        let model = loader.open_model_or_bundle(root().join(path)).unwrap();
        let demands = model.report(&options).unwrap().result.details.demands;
        Vec::from_iter(demands.iter().map(|at| at.bound.mean_cost().round()))
    };
    assert_eq!(costs(&bundle, None), costs(model, Some(0.8)));
}
