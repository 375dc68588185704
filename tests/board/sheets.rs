//! Workbooks and CSV files, read back by other libraries than those that wrote them.

use calamine::{Data, Reader, Xlsx, open_workbook};

use super::{CASTAIC, HOSTILE, csv_column, read_csv, yearly};
use crate::support::{Scratch, json, number, refused, text};

/// A sheet's rows. No sheet of the workbook may hold a formula.
pub fn sheet(path: &str, name: &str) -> Vec<Vec<Data>> {
    let mut workbook: Xlsx<_> = open_workbook(path).unwrap();
    for name in workbook.sheet_names() {
        let formulas = workbook.worksheet_formula(&name).unwrap();
        assert_eq!(formulas.used_cells().count(), 0, "{name}");
    }
    let range = workbook.worksheet_range(name).unwrap();
    range.rows().map(<[Data]>::to_vec).collect()
}

fn column(rows: &[Vec<Data>], heading: &str) -> Vec<Data> {
    let place = rows[0].iter().position(|cell| cell == heading).unwrap();
    rows[1..].iter().map(|row| row[place].clone()).collect()
}

fn floats(values: Vec<f64>) -> Vec<Data> {
    values.into_iter().map(Data::Float).collect()
}

#[test]
fn a_plan_has_the_jsons_numbers_to_the_last_bit_and_its_names_as_text() {
    let scratch = Scratch::new();
    let [book, csv] = ["plan.XLSX", "plan.csv"].map(|name| scratch.path(name));
    let plan = json(&[
        "plan",
        HOSTILE,
        "--demand-scale",
        "1.0123456789",
        "-o",
        &book,
    ]);
    text(&[
        "plan",
        HOSTILE,
        "--demand-scale",
        "1.0123456789",
        "-o",
        &csv,
    ]);
    let rows = sheet(&book, "Plan");
    for (heading, key) in [("year", "/year"), ("demand", "/demand"), ("cost", "/cost")] {
        assert_eq!(column(&rows, heading), floats(yearly(&plan, key)));
        assert_eq!(csv_column(&csv, heading), yearly(&plan, key));
    }
    assert_eq!(column(&rows, "=1+1"), floats(yearly(&plan, "/flows/=1+1")));
    assert_eq!(csv_column(&csv, "'=1+1"), yearly(&plan, "/flows/=1+1"));
    let total = column(&sheet(&book, "Totals"), "total_cost");
    assert_eq!(total, [Data::Float(number(&plan["total_cost"]))]);

    let (header, _) = read_csv(&csv);
    assert!(header.contains(&"'@x,\"y\";z".to_owned()));
    assert!(
        !header
            .iter()
            .any(|cell| cell.starts_with(['=', '+', '-', '@']))
    );
}

#[test]
fn a_plan_that_does_not_exist_says_so_on_every_row() {
    let scratch = Scratch::new();
    let csv = scratch.path("plan.csv");
    let promise = ["--reliability", "0.95", "--method", "annual"];
    text(
        &[
            &["plan", CASTAIC, "--demand-scale", "1.05", "-o", &csv],
            &promise[..],
        ]
        .concat(),
    );
    assert!(read_csv(&csv).1.iter().all(|row| row[1] == "unreachable"));
}

#[test]
fn sweeps_and_comparisons_match_their_json() {
    let scratch = Scratch::new();
    let book = scratch.path("out.xlsx");
    let runs = [
        ("sweep", "--demand-scale", "1:1.1:0.05", "Sweep", "points"),
        ("compare", "--demand-scale", "1.05", "Comparison", "rows"),
    ];
    for (command, flag, value, name, key) in runs {
        let answer = json(&[
            command,
            CASTAIC,
            flag,
            value,
            "--samples",
            "100",
            "-o",
            &book,
        ]);
        let rows = sheet(&book, name);
        for heading in ["failure.rate", "overall.average_annual_cost.mean"] {
            let pointer = format!("/{}", heading.replace('.', "/"));
            let expected = answer[key].as_array().unwrap().iter().map(|row| {
                match row["status"] == "unreachable" {
                    true => Data::Empty,
                    false => Data::Float(number(row.pointer(&pointer).unwrap())),
                }
            });
            assert_eq!(column(&rows, heading), Vec::from_iter(expected));
        }
    }
}

#[test]
fn futures_read_back_from_either_format() {
    let scratch = Scratch::new();
    let [book, csv] = ["futures.xlsx", "futures.csv"].map(|name| scratch.path(name));
    for file in [&book, &csv] {
        let drawn = json(&["risk", HOSTILE, "--samples", "200", "--members", file]);
        let again = json(&["risk", HOSTILE, "--futures", file]);
        assert_eq!(drawn["failure"], again["failure"]);
        assert_eq!(drawn["overall"], again["overall"]);
    }
    let volumes = column(&sheet(&book, "Futures"), "=1+1.2031");
    assert_eq!(volumes, floats(csv_column(&csv, "'=1+1.2031")));
}

#[test]
fn what_cannot_be_written_leaves_every_file_as_it_was() {
    let scratch = Scratch::new();
    let book = scratch.write("old.xlsx", "earlier");
    let too_many = ["risk", CASTAIC, "--samples", "1048576", "--members", &book];
    refused(&too_many, 2, &["1,048,576 rows", ".csv"]);
    refused(
        &["plan", CASTAIC, "--trace", "nothing=1", "-o", &book],
        2,
        &["nothing"],
    );
    refused(
        &["plan", CASTAIC, "-o", &scratch.path("old.xls")],
        2,
        &[".xlsx or .csv"],
    );
    assert_eq!(std::fs::read(&book).unwrap(), b"earlier");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);

    let futures = scratch.path("futures.csv");
    text(&["risk", CASTAIC, "--samples", "5", "--members", &futures]);
    refused(
        &["compare", CASTAIC, "--futures", &futures, "-o", &futures],
        2,
        &["overwrite"],
    );
}

#[test]
fn a_workbook_says_which_question_it_answers() {
    let scratch = Scratch::new();
    let book = scratch.path("plan.xlsx");
    text(&["plan", CASTAIC, "-o", &book, "--trace", "swp=1,2,3,4,5"]);
    let about = sheet(&book, "About");
    let command = about.iter().find(|row| row[0] == "command").unwrap();
    let asked = format!("acrefoot plan {CASTAIC} --trace swp=1,2,3,4,5");
    assert_eq!(command[1], Data::String(asked));
}

#[test]
fn a_sweeps_rows_give_the_shortage_price_that_each_was_run_at() {
    let scratch = Scratch::new();
    let model =
        "start = 2027\nyears = 1\ndemand.volume = 1\nsource = [{ name = 'wells', cost = 1 }]";
    let (model, path) = (scratch.write("m.toml", model), scratch.path("sweep.csv"));
    let flags = [
        "--operate=optimal",
        "--set=wells.cost=10:20:10",
        "--samples=9",
    ];
    text(&[&["sweep", &model, "-o", &path], &flags[..]].concat());
    let rows = crate::support::csv_rows(&path);
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| row["shortage_price"])),
        [100.0, 200.0]
    );
}
