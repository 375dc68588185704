//! Projects that cannot be, and questions that `invest` cannot answer.

use super::TOWN;
use crate::support::{refused, run};

#[test]
fn impossible_projects_are_refused_with_their_cause() {
    for (changes, words) in [
        (
            &[
                "reuse-plant.requires=['recharge']",
                "recharge.requires=['reuse-phase-2']",
            ][..],
            &[
                "circle",
                "`recharge` requires `reuse-phase-2` requires `reuse-plant` requires `recharge`",
            ][..],
        ),
        (&["recharge.requires=['recharge']"], &["itself"]),
        (
            &["reuse-phase-2.excludes=['reuse-plant']"],
            &["which it requires"],
        ),
        (
            &["reuse-plant.excludes=['reuse-phase-2']"],
            &["which excludes it"],
        ),
        (
            &["recharge.adds=['aquifer', 'reuse']"],
            &["`reuse`", "adds too"],
        ),
        (&["recharge.adds=['aquifer', 'aquifer']"], &["twice"]),
        (&["recharge.adds=['aquifr']"], &["aquifr", "aquifer"]),
        (&["recharge.adds=['rationing']"], &["not a supply"]),
        (&["recharge.requires=['wells']"], &["not a project"]),
        (&["reuse-plant.in_service=2027"], &["2028 at the earliest"]),
        (&["recharge.in_service=3"], &["before the plan starts"]),
        (&["recharge.in_service=20300"], &["calendar year"]),
        (
            &["reuse-phase-2.in_service=2030"],
            &["requires `reuse-plant`"],
        ),
        (
            &[
                "recharge.in_service=2030",
                "reuse-plant.in_service=2031",
                "recharge.excludes=['reuse-plant']",
            ],
            &["which is built"],
        ),
        (&["recharge.life=0"], &["life"]),
        (&["recharge.lead_years=-1"], &["negative"]),
        (&["recharge.capital_cost=-1"], &["negative"]),
        (&["recharge.name=wells"], &["repeats a name"]),
    ] {
        let mut args = vec!["check", TOWN];
        args.extend(changes.iter().flat_map(|change| ["--set", change]));
        refused(&args, 2, words);
    }
}

#[test]
fn opening_water_in_a_project_is_ignored_with_a_warning() {
    let plan = |more: &[&str]| {
        run(&[
            &[
                "plan",
                TOWN,
                "--format",
                "json",
                "--set",
                "recharge.in_service=2027",
            ],
            more,
        ]
        .concat())
    };
    let (empty, full) = (plan(&[]), plan(&["--set", "aquifer.initial=400"]));
    let cost =
        |json: &str| serde_json::from_str::<serde_json::Value>(json).unwrap()["total_cost"].clone();
    assert_eq!(cost(&empty.stdout), cost(&full.stdout));
    assert!(full.stderr.contains("opens empty"), "{}", full.stderr);
}

#[test]
fn invest_refuses_what_it_cannot_answer() {
    refused(
        &["invest", "fixtures/models/castaic-2009.toml"],
        2,
        &["no project", "[[project]]"],
    );
    for (flags, word) in [
        (&["--operate", "replan"][..], "foresight"),
        (&["--shortage-price", "900"], "dearest"),
        (
            &["--shortage-price", "9000", "--max-risk", "0.1"],
            "give one of them",
        ),
        (&["--max-schedules", "0"], "1 or more"),
    ] {
        refused(&[&["invest", TOWN], flags].concat(), 2, &[word]);
    }
}
