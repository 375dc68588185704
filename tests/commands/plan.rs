//! `plan` and `export`.

use super::*;

#[test]
fn json_has_every_flow_and_bank_in_every_year() {
    let plan = json("plan", CASTAIC, "");
    assert_eq!(plan["status"], "met");
    let years = plan["years"].as_array().unwrap();
    let keys = |value: &Value| value.as_object().unwrap().len();
    for (year, calendar_year) in years.iter().zip(2009..) {
        assert_eq!(year["year"], calendar_year);
        let sizes = ["flows", "storage", "counted_on"].map(|key| keys(&year[key]));
        assert_eq!(sizes, [15, 5, 1]);
    }
    let costs: f64 = years.iter().map(|year| number(&year["cost"])).sum();
    let total = number(&plan["total_cost"]);
    assert_near(costs + number(&plan["closing_cost"]), total, 1e-4);
    assert_eq!(number(&plan["average_annual_cost"]), total / 5.0);
    assert_eq!(plan["first_year_cost"], years[0]["cost"]);
    assert_eq!(years[1]["counted_on"]["swp"], 15000.0);
}

#[test]
fn text_leads_with_this_years_actions_and_points_to_risk() {
    let text = text("plan", CASTAIC, "");
    assert!(
        text.lines()
            .nth(2)
            .unwrap()
            .starts_with("This year's actions (2009)")
    );
    let phrases = [
        "23,600 af",
        "$3,587,380",
        "one average future",
        "acrefoot risk",
    ];
    assert_says(&text, &phrases);
}

#[test]
fn a_shortage_names_its_year_volume_and_rules() {
    let scratch = Scratch::new();
    let model = river(&scratch);
    let text = text("plan", &model, "--trace river=5");
    assert_says(
        &text,
        &["FAILS", "2030: 15.00 af", "well.max", "river.volume"],
    );
    let plan = json("plan", &model, "--trace river=5");
    assert_eq!(plan["status"], "failed");
    assert_near(number(&plan["unserved"]), 15.0, 1e-9);
    assert!(plan["years"][0]["marginal_cost"].is_null());
}

#[test]
fn an_unreachable_level_gives_the_best_one_and_no_cost() {
    let scratch = Scratch::new();
    let model = river(&scratch);
    for method in ["annual", "pooled", "joint"] {
        let flags = format!("--reliability 0.9 --method {method}");
        let plan = json("plan", &model, &flags);
        assert_eq!(plan["status"], "unreachable");
        assert_near(number(&plan["best_reliability"]), 0.8, 1e-3);

        let text = text("plan", &model, &flags);
        assert_says(&text, &["Unreachable", "well.max"]);
        assert!(!text.contains('$') && !text.contains("actions"), "{text}");
        let (_, printed) = text.split_once("reaches is ").unwrap();
        let printed = printed.lines().next().unwrap().trim_end_matches('.');
        let flags = format!("--reliability {printed} --method {method}");
        assert_eq!(json("plan", &model, &flags)["status"], "met");
    }
}

#[test]
fn settings_and_scale_change_the_plan_and_are_named() {
    let scratch = Scratch::new();
    let flags = "--set well.cost=20 --demand-scale 1.25";
    let model = river(&scratch);
    assert_near(
        number(&json("plan", &model, flags)["total_cost"]),
        1000.0,
        1e-9,
    );
    assert_says(&text("plan", &model, flags), &["well.cost=20", "1.25"]);
}

#[test]
fn export_reports_the_plans_cost() {
    let scratch = Scratch::new();
    let (model, file) = (river(&scratch), scratch.path("lp.mps"));
    for (flags, status, cost) in [
        ("--trace river=5", "failed", 600.0),
        ("--reliability 0.7 --method annual", "met", 500.0),
    ] {
        let result = json("export", &model, &format!("--mps {file} {flags}"));
        assert_eq!(result["status"], status);
        assert_near(number(&result["total_cost"]), cost, 1e-6);
        assert_says(
            &std::fs::read_to_string(&file).unwrap(),
            &["ROWS", "ENDATA"],
        );
    }
}

#[test]
fn a_shortage_counts_cuts_and_unserved_demand_together() {
    let scratch = Scratch::new();
    let stage = "[[shortage]]\nname = 's'\nup_to = 0.2\ncost = 2500\n";
    let model = scratch.write("cut.toml", format!("{RIVER}{stage}"));
    let flags = "--trace river=40 --set well.max=0";
    assert_says(
        &text("plan", &model, flags),
        &["are 50", "% short", "16.00 af of planned cuts"],
    );
    assert_near(
        number(&json("plan", &model, flags)["years"][0]["short_share"]),
        0.5,
        1e-9,
    );
}

#[test]
fn a_cross_check_that_would_take_long_is_skipped_and_said_to_be() {
    let scratch = Scratch::new();
    for flags in ["", "--set well.max=0"] {
        assert_eq!(
            json("plan", &river(&scratch), flags)["cross_check_skipped"],
            false
        );
    }
    let wells: String = (0..10)
        .map(|n| format!("[[source]]\nname = 'w{n}'\nmax = 1\n"))
        .collect();
    let model = scratch.write("wide.toml", format!("{RIVER}{wells}"));
    assert_says(
        &text("plan", &model, "--set well.max=0 --set years=200"),
        &["FAILS", "was skipped"],
    );
}
