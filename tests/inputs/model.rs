//! Models that must be read, and how.

use serde_json::json;

use super::{CASTAIC, EVERY_KEY, HEAD, native, understood, utf16};
use crate::support::{Scratch, root, run, text};

#[test]
fn every_key_reaches_its_place() {
    let mut model = understood(EVERY_KEY, &[]);
    assert_eq!(model["inputs"].take().as_array().unwrap().len(), 2);
    model["allocations"][0]["volume"]["record"].take();
    let expected = json!({
        "name": "Every key", "start": 2030, "years": 3, "discount_rate": 0.04,
        "volume_unit": "ML", "currency": "EUR", "warnings": [],
        "demand": {
            "volume": {
                "distribution": "triangular", "mode": [100.0, 101.0, 102.0], "min": 90.0,
                "max": 120.0, "autocorrelation": 0.0, "known": [],
            },
            "dry_factor": 1.1, "scale": 1.0,
        },
        "dry_years": { "when": "state", "below": 25.0 },
        "limits": [{ "name": "pipe", "flows": ["market", "lake.withdraw"], "max": 55.0 }],
        "shortages": [
            { "name": "voluntary", "up_to": 0.05, "cost": 200.0 },
            { "name": "mandatory", "up_to": 0.15, "cost": 300.0 },
        ],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&model[key], value, "{key}");
    }
    let river = json!({
        "name": "river", "cost": 0.0, "must_take": false, "carryover": null,
        "volume": {
            "record": null, "sheet": null, "column": "flow", "from": 2001, "to": 2004, "scale": 10.0,
            "sampling": "bootstrap", "block": 3, "volumes": [40.0, 90.0, 20.0, 70.0], "known": [],
        },
    });
    let state = json!({
        "name": "state", "cost": 11.0, "must_take": true,
        "carryover": { "initial": 3.0, "capacity": 14.0, "holding_cost": 1.5 },
        "volume": {
            "distribution": "beta", "mean": 40.0, "sd": 12.0, "min": 5.0, "max": 80.0,
            "autocorrelation": -0.2, "known": [33.0],
        },
    });
    assert_eq!(model["allocations"], json!([river, state]));
    let market = json!({
        "name": "market", "min": 0.0, "max": null, "cost": null, "total_max": null,
        "tiers": [{ "up_to": 8.0, "cost": 60.0 }, { "up_to": null, "cost": 70.0 }],
        "dry": { "min": 0.0, "max": null, "cost": null },
    });
    let wells = json!({
        "name": "wells", "min": 6.0, "max": [50.0, 51.0, 52.0], "cost": 17.0, "total_max": 140.0,
        "tiers": [], "dry": { "min": 7.0, "max": 45.0, "cost": 19.0 },
    });
    assert_eq!(model["sources"], json!([market, wells]));
    let lake = json!({
        "name": "lake", "initial": 21.0, "capacity": 22.0, "floor": [4.0, 4.0, 0.0],
        "holding_cost": 0.5, "loss": 0.02, "end_value": 9.0,
        "deposit": { "from": ["state", "wells"], "max": 13.0, "cost": 2.0, "loss": 0.03 },
        "withdraw": { "max": 23.0, "cost": 2.5 }, "empty_by": 2032, "full_by": [2030, 2031],
    });
    assert_eq!(model["banks"], json!([lake]));
}

#[test]
fn check_says_it_in_words() {
    let said = text(&native(&["check", EVERY_KEY]));
    for words in [
        "3 years (2030-2032)",
        "discounted at 4% a year",
        "a year is dry when state is below 25 ML",
        "already known: 33 ML in 2030",
        "lowest 20 ML (2003), highest 90 ML (2002)",
        "in a dry year at least 7 ML and at most 45 ML a year, at 19 EUR/ML",
        "deposits from state and wells: at most 13 ML a year, at 2 EUR/ML, losing 3%",
        "must be empty from the end of 2032",
        "market and lake.withdraw together: at most 55 ML a year",
    ] {
        assert!(said.contains(words), "no {words:?} in {said}");
    }
}

#[test]
fn encodings_line_ends_and_table_order_change_nothing() {
    let scratch = Scratch::new();
    let plain = std::fs::read_to_string(root().join(CASTAIC))
        .unwrap()
        .replace("Lake Water", "Cañón");
    let read = |bytes: Vec<u8>| {
        let mut model = understood(&scratch.write("model.toml", bytes), &[]);
        model["inputs"].take();
        model
    };
    let expected = read(plain.clone().into());
    let mut tables: Vec<_> = plain.split("\n\n").collect();
    tables[1..].reverse();
    let marked = format!("\u{feff}{}", plain.replace('\n', "\r\n"));
    for bytes in [
        tables.join("\n\n").into(),
        marked.clone().into(),
        plain.replace('\n', "\r").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&plain, u16::to_le_bytes),
        plain.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(read(bytes), expected);
    }
}

#[test]
fn a_huge_limit_is_no_limit() {
    let changes = [
        "saugus.max=1e15",
        "saugus.total_max=1e30",
        "rosedale.capacity=1e15",
    ];
    let omitted = understood(CASTAIC, &["saugus.max=none", "rosedale.capacity=none"]);
    let huge = understood(CASTAIC, &changes);
    assert_eq!(
        (&huge["sources"], &huge["banks"]),
        (&omitted["sources"], &omitted["banks"])
    );
}

#[test]
fn a_hundred_years_and_two_hundred_tables_are_read() {
    let sources = (0..200).map(|index| format!("[[source]]\nname = \"s{index}\"\nmax = 1\n"));
    let model = HEAD.replace("years = 3", "years = 100") + &sources.collect::<String>();
    let scratch = Scratch::new();
    let model = understood(&scratch.write("model.toml", model), &[]);
    assert_eq!(model["sources"].as_array().unwrap().len(), 200);
}

#[test]
fn likely_slips_are_warned_of() {
    let scratch = Scratch::new();
    scratch.write("percent.csv", "year,share\n2000,0.5\n2001,0.2\n");
    let allocation = |volume| format!("[[allocation]]\nname = \"a\"\nvolume = {volume}");
    for (tables, words) in [
        (
            "dry_factor = 1.1".to_owned(),
            "model.toml:7:14: no year is dry",
        ),
        (
            "[[shortage]]\nname = \"a\"\nup_to = 0.1".to_owned(),
            "no `cost`",
        ),
        (
            allocation("{ distribution = \"normal\", mean = 5 }"),
            "no `sd`",
        ),
        (
            allocation("{ record = \"percent.csv\" }"),
            "averages 0.35 af a year, against demand of 100 af; check its units",
        ),
        (
            allocation("{ record = \"percent.csv\", scale = 1e5 }"),
            "check its units",
        ),
        (allocation("{ record = \"percent.csv\", scale = 100 }"), ""),
    ] {
        let run = run(&native(&[
            "check",
            &scratch.write("model.toml", format!("{HEAD}{tables}")),
        ]));
        assert_eq!(
            (run.code, run.stderr.is_empty()),
            (0, words.is_empty()),
            "{run:?}"
        );
        assert!(run.stderr.contains(words), "{run:?}");
    }
}
