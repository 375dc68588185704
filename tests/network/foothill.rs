//! The foothill district, against answers from a separate encoding in HiGHS.

use serde_json::Value;

use super::{FOOTHILL, assert_same, json};
use crate::support::{self, assert_near, number};

const DROUGHT: [&str; 4] = [
    "--trace",
    "state=19000,4000,2000,3000,6000,19000,30000,19000,19000,19000",
    "--trace",
    "lake=15000,5000,2500,4000,6000,15000,30000,15000,15000,15000",
];

#[test]
fn its_plans_cost_and_fall_short_as_expected() {
    let scaled = |scale| json("plan", FOOTHILL, &["--demand-scale", scale]);
    assert_near(number(&scaled("1")["total_cost"]), 91_729_276.70, 0.01);
    assert_near(number(&scaled("1.05")["total_cost"]), 100_349_420.72, 0.01);
    assert_near(number(&scaled("1.1")["unserved"]), 123.125, 1e-6);
    let drought = json("plan", FOOTHILL, &DROUGHT);
    assert_near(number(&drought["unserved"]), 21_107.69, 0.01);
}

#[test]
fn it_fails_about_as_often_as_expected() {
    // Each is from 600 futures, here and there: three standard errors of the difference.
    for (scale, rate, reach) in [("1", 0.035, 0.032), ("1.03", 0.21, 0.07)] {
        let risk = json(
            "risk",
            FOOTHILL,
            &["--samples", "600", "--demand-scale", scale],
        );
        assert_near(number(&risk["failure"]["rate"]), rate, reach);
    }
}

#[test]
fn a_failure_names_the_month_the_zone_and_the_pipe() {
    let text = support::text(&[
        "plan",
        FOOTHILL,
        "--demand-scale",
        "1.1",
        "--engine",
        "native",
    ]);
    let line = |start| {
        text.lines()
            .find(|line| line.trim().starts_with(start))
            .unwrap()
    };
    assert!(line("August:").contains(" in ridge"), "{text}");
    assert!(line("ridge-lift.monthly_max").contains("August"), "{text}");
    assert!(!text.contains("step by step"));
}

#[test]
fn a_links_worth_is_what_enlarging_it_saves() {
    let flags = ["--demand-scale", "1.05"];
    let plan = json("plan", FOOTHILL, &flags);
    let mut enlargements = plan["enlargements"].as_array().unwrap().iter();
    let lift: &Value = enlargements.find(|it| it["link"] == "ridge-lift").unwrap();
    let set = ["--set", "ridge-lift.monthly_max=1400.01"];
    let larger = json("plan", FOOTHILL, &[&flags[..], &set].concat());
    let saved = (number(&plan["total_cost"]) - number(&larger["total_cost"])) / 0.01;
    assert!(saved > 1.0);
    assert_near(number(&lift["worth"]), saved, 1e-4 * saved);
}

#[test]
fn its_bundle_plans_as_the_model_does() {
    let stored = json("plan", "fixtures/bundles/v2/foothill-annual.afb", &[]);
    let plan = json(
        "plan",
        FOOTHILL,
        &["--method", "annual", "--reliability", "0.1"],
    );
    assert_eq!(plan["status"], "met");
    assert_same(&stored["total_cost"], number(&plan["total_cost"]));
}
