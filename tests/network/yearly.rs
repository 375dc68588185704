//! `risk --yearly` by step and zone.

use super::{TWO_SEASONS, json};
use crate::support::{Scratch, assert_near, csv_rows};

/// The town needs 400 in winter and 800 in summer, and its main brings at most 480 in summer. The
/// farm needs 200 and 100, from a river that brings 300 or nothing.
const TOWN_AND_FARM: &str = r#"years = 2
    zone = [
        { name = "town", demand = 1200, shape = [1, 2] },
        { name = "farm", demand = 300 },
        { name = "field" },
    ]
    link = [{ name = "main", from = "field", to = "town", monthly_max = 120 }]
    source = [{ name = "wells", zone = "field", cost = 9 }]
    bank = [{ name = "tank", zone = "town", initial = 100, withdraw = { max = 50, cost = 20 } }]
    shortage = [{ name = "ask", up_to = 0.1, cost = 500 }]
    [[allocation]]
    name = "river"
    zone = "farm"
    volume = { distribution = "discrete", values = [0, 300] }
"#;

#[test]
fn each_row_says_when_and_where_its_year_fell_short() {
    let scratch = Scratch::new();
    let model = scratch.write("m.toml", [TWO_SEASONS, TOWN_AND_FARM].concat());
    for way in ["foresight", "replan", "optimal"] {
        let path = scratch.path(&format!("{way}.csv"));
        json(
            "risk",
            &model,
            &["--samples=20", "--operate", way, "--yearly", &path],
        );
        let rows = csv_rows(&path);
        let dry = rows.iter().filter(|row| row["river.volume"] == 0.0).count();
        assert!(rows.len() == 40 && (5..35).contains(&dry));
        for row in rows {
            let dry = f64::from(row["river.volume"] == 0.0);
            let opening = if row["year"] == 2030.0 { 100.0 } else { 50.0 };
            for (heading, expected) in [
                ("town.unserved", 190.0),
                ("town.cut", 80.0),
                ("farm.unserved", 270.0 * dry),
                ("farm.cut", 30.0 * dry),
                ("unserved.winter", 180.0 * dry),
                ("unserved.summer", 190.0 + 90.0 * dry),
                ("cut.winter", 20.0 * dry),
                ("cut.summer", 80.0 + 10.0 * dry),
                ("tank.storage.winter", opening),
                ("tank.storage.summer", opening - 50.0),
            ] {
                assert_near(row[heading], expected, 1e-6);
            }
            assert!(!row.contains_key("field.unserved"));
        }
    }
}

#[test]
fn a_monthly_records_steps_sum_to_the_years_volume_even_where_that_is_announced() {
    let scratch = Scratch::new();
    let months = (2001..2004).flat_map(|year| (1..=12).map(move |month| (year, month)));
    let rows =
        months.map(|(year, month)| format!("{year}-{month:02},{}\n", year - 2000 + month / 9));
    scratch.write(
        "creek.csv",
        format!("month,creek\n{}", String::from_iter(rows)),
    );
    let model = "years = 2\ndemand.volume = 9\nsource = [{ name = 'wells' }]
        allocation = [{ name = 'creek', volume = { record = 'creek.csv' }, shape = 'record' }]";
    let model = scratch.write("m.toml", [TWO_SEASONS, model].concat());
    let state = scratch.write("s.toml", "year = 2030\nallocations.creek = 7");
    let path = scratch.path("years.csv");
    json("risk", &model, &["--state", &state, "--yearly", &path]);
    let rows = csv_rows(&path);
    // The average year has 16 in winter and 12 in summer.
    assert_near(rows[0]["creek.winter"], 4.0, 1e-9);
    for row in rows {
        assert_near(
            row["creek.winter"] + row["creek.summer"],
            row["creek.volume"],
            1e-9,
        );
    }
}
