//! `invest`, against trying every schedule and against HiGHS's answers.

use calamine::{Data, Reader, open_workbook_auto};
use serde_json::{Value, json as value};

use super::TOWN;
use crate::support::{Scratch, assert_near, json, number, public_data, text};

fn total(run: &Value) -> f64 {
    number(&run["priced_total"]["mean"])
}

/// The `--set` flags that build a schedule.
fn built(projects: &Value) -> Vec<String> {
    let years = projects.as_object().unwrap().iter();
    let years = years.filter(|(_, year)| !year.is_null());
    years
        .map(|(name, year)| format!("--set={name}.in_service={year}"))
        .collect()
}

fn with(args: &[&str], projects: &Value) -> Value {
    let built = built(projects);
    json(&[args, &Vec::from_iter(built.iter().map(String::as_str))].concat())
}

/// The example of docs/projects.md.
#[test]
fn the_worked_example_is_as_by_hand() {
    let scratch = Scratch::new();
    let model = scratch.write(
        "growth.toml",
        r#"
        start = 2027
        years = 4
        demand = { volume = [1000, 1050, 1200, 1300] }
        source = [{ name = "wells", max = 1000, cost = 100 }, { name = "reuse", max = 300, cost = 400 }]
        shortage = [{ name = "rationing", up_to = 0.3, cost = 1000 }]
        project = [{ name = "plant", adds = ["reuse"], capital_cost = 1500000, lead_years = 1 }]
        "#,
    );
    for operate in ["foresight", "optimal"] {
        let found = json(&["invest", &model, "--operate", operate, "--samples", "2"]);
        assert_eq!(found["projects"], value!({ "plant": 2029 }));
        assert_eq!(found["proven"], operate == "foresight");
        assert_near(total(&found), 750_000.0, 1e-3);
        assert_near(total(&found["without"]), 950_000.0, 1e-3);
        for (key, expected) in [
            ("yearly_charge", 50_000.0),
            ("cost", 100_000.0),
            ("saving", 300_000.0),
            ("shortage_avoided", 500.0),
            ("cost_per_unit_avoided", 200.0),
            ("delay_cost", 70_000.0),
        ] {
            assert_near(number(&found["by_project"][0][key]), expected, 1e-3);
        }
        assert_eq!(found["other_demands"][0]["projects"]["plant"], 2030);
        assert_eq!(found["other_demands"][1]["projects"]["plant"], 2028);
        assert_near(number(&found["other_demands"][1]["regret"]), 43_000.0, 1e-3);
    }
}

fn every_schedule() -> Vec<Value> {
    let from = |first: i32| (first..=2031).map(Some).chain([None]);
    let mut all = Vec::new();
    for (recharge, plant) in from(2027).flat_map(|one| from(2028).map(move |other| (one, other))) {
        let allowed = |phase: &Option<i32>| phase.is_none() || (plant.is_some() && plant <= *phase);
        all.extend(from(2029).filter(allowed).map(
            |phase| value!({ "recharge": recharge, "reuse-plant": plant, "reuse-phase-2": phase }),
        ));
    }
    all
}

/// Each schedule is costed by `risk`, which shares nothing with the search.
#[test]
fn the_leading_schedules_are_those_that_trying_every_one_finds() {
    for operate in ["foresight", "optimal"] {
        // Without discounting or losses, going short by choice gains nothing, so the ranked plan is the priced one.
        let mut flags = vec![
            TOWN,
            "--operate",
            operate,
            "--samples",
            "200",
            "--engine",
            "native",
        ];
        flags.extend(["--set=discount_rate=0", "--set=aquifer.deposit.loss=0"]);
        let found = json(&[&["invest", "--shortage-price", "10000"], &flags[..]].concat());
        let scratch = Scratch::new();
        let members = scratch.path("members.csv");
        let priced = |projects: Value| {
            let run = with(
                &[&["risk", "--members", &members], &flags[..]].concat(),
                &projects,
            );
            let mut rows = csv::Reader::from_path(&members).unwrap();
            let column = rows
                .headers()
                .unwrap()
                .iter()
                .position(|name| name == "unserved")
                .unwrap();
            let unserved: f64 = rows
                .records()
                .map(|row| row.unwrap()[column].parse::<f64>().unwrap())
                .sum();
            let cost = 5.0 * number(&run["overall"]["average_annual_cost"]["mean"]);
            (cost + 10_000.0 * unserved / 200.0, projects)
        };
        let mut all = Vec::from_iter(every_schedule().into_iter().map(priced));
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert_eq!(found["projects"], all[0].1, "{operate}");
        assert_near(total(&found), all[0].0, 1e-7 * all[0].0);
        let nothing = all.iter().find(|(_, projects)| built(projects).is_empty());
        assert_near(
            total(&found["without"]),
            nothing.unwrap().0,
            1e-7 * all[0].0,
        );
        if operate == "foresight" {
            assert_eq!(
                (&found["proven"], number(&found["gap"])),
                (&value!(true), 0.0)
            );
            for place in 0..4 {
                assert_near(
                    total(&found["alternatives"][place]),
                    all[1 + place].0,
                    1e-7 * all[0].0,
                );
            }
        }
    }
}

#[test]
fn the_valley_has_the_schedules_that_highs_found() {
    let Some(model) = public_data("../cases/valley-projects.toml") else {
        return;
    };
    let flags = ["--operate", "foresight", "--shortage-price", "10000"];
    let found = json(&[&["invest", model.to_str().unwrap()], &flags[..]].concat());
    let higher = &found["other_demands"][1];
    assert_near(total(&found), 244_768_464.91, 1.0);
    assert_near(total(&found["without"]), 296_940_685.83, 1.0);
    assert_near(total(higher), 335_308_671.35, 1.0);
    let (chosen, higher) = (
        built(&found["projects"]).concat(),
        built(&higher["projects"]).concat(),
    );
    assert_eq!(
        chosen,
        "--set=join-east-bank.in_service=2030--set=rebates.in_service=2042"
    );
    assert_eq!(higher.matches("2039").count(), 2);
}

#[test]
fn an_early_stop_states_a_gap_that_holds() {
    let flags = ["invest", TOWN, "--operate", "foresight", "--samples", "100"];
    let (whole, cut) = (
        json(&flags),
        [&flags[..], &["--max-schedules", "1"]].concat(),
    );
    let early = json(&cut);
    assert_eq!(
        (&early["proven"], &early["stopped_early"]),
        (&value!(false), &value!(true))
    );
    assert!(number(&early["bound"]) < total(&whole) && total(&whole) <= total(&early));
    assert_near(
        number(&early["gap"]),
        total(&early) / number(&early["bound"]) - 1.0,
        1e-12,
    );
    assert!(text(&cut).contains("Not proven"));
}

#[test]
fn threads_change_nothing_and_risk_repeats_the_answer() {
    let flags = [TOWN, "--samples", "500", "--operate", "optimal"];
    let on = |threads| {
        json(
            &[
                &["invest", "--max-schedules", "8", "--threads", threads],
                &flags[..],
            ]
            .concat(),
        )
    };
    let found = on("1");
    assert_eq!(found, on("3"));
    let run = with(&[&["risk"], &flags[..]].concat(), &found["projects"]);
    for key in ["failure", "overall", "priced_total", "action_spreads"] {
        assert_eq!(found[key], run[key], "{key}");
    }
    assert!(number(&found["bound"]) <= number(&run["bound"]));
}

#[test]
fn a_risk_is_certified_on_fresh_futures_or_called_unreachable() {
    let within = |risk| {
        let size = ["--samples", "1000", "--max-schedules", "8", "--set=years=3"];
        let demand = "--set=demand.volume=[1000, 1050, 1100]";
        json(&[&["invest", TOWN, "--max-risk", risk, demand], &size[..]].concat())
    };
    let (loose, tight) = (within("0.5"), within("0.22"));
    for (found, most) in [(&loose, 0.5), (&tight, 0.22)] {
        assert_eq!(found["status"], "certified");
        assert!(number(&found["failure"]["high"]) <= most);
    }
    // Three years in which the river may fail give 1 - 0.85³, or 39%, with nothing built.
    assert!(built(&loose["projects"]).is_empty());
    assert_near(number(&tight["without"]["failure"]["rate"]), 0.386, 0.04);
    // No project can be in service in time for a drought in the first year.
    assert_eq!(within("0.05")["status"], "unreachable");
}

#[test]
fn the_text_the_workbook_and_the_report_answer_the_board() {
    let scratch = Scratch::new();
    let (workbook, page) = (scratch.path("choice.xlsx"), scratch.path("report.html"));
    let printed = text(&[
        "invest",
        TOWN,
        "--samples",
        "300",
        "--max-schedules",
        "8",
        "-o",
        &workbook,
    ]);
    assert!(printed.contains("a search, and not a proof"), "{printed}");
    let opening = text(&["report", TOWN, "--samples", "300", "-o", &page]);
    assert!(opening.contains("Put in service: "), "{opening}");
    let within = scratch.path("within.html");
    let within = text(&[
        "report",
        TOWN,
        "--samples=50",
        "--max-risk=0.2",
        "-o",
        &within,
    ]);
    assert!(
        within.contains("acrefoot invest --max-risk 0.2"),
        "{within}"
    );
    for shown in [printed, std::fs::read_to_string(page).unwrap()] {
        for words in [
            "costs and saves",
            "delay",
            "next best",
            "10% more",
            "reuse-plant",
        ] {
            assert!(shown.contains(words), "no {words:?} in {shown}");
        }
    }
    let mut workbook = open_workbook_auto(workbook).unwrap();
    for (sheet, rows) in [
        ("Projects", 3),
        ("Outcome", 2),
        ("Alternatives", 4),
        ("Demand", 2),
    ] {
        let cells = workbook.worksheet_range(sheet).unwrap();
        assert_eq!(cells.height(), 1 + rows, "{sheet}");
        let column = if sheet == "Projects" { 4 } else { 1 };
        assert!(matches!(cells[(1, column)], Data::Float(_)), "{sheet}");
    }
}
