//! `drought`, `explain`, `diff`, `report`, spreadsheets and the tutorial.

mod adopting;
mod diff;
mod drought;
mod explain;
mod filing;
mod report;
mod sheets;
mod tutorial;

use serde_json::Value;

use crate::support::number;

const CASTAIC: &str = "fixtures/models/castaic-2009.toml";
const AGENCY: &str = "fixtures/tutorial/agency.toml";
const HOSTILE: &str = "fixtures/models/hostile-names.toml";

/// One key of each year of a plan.
fn yearly(plan: &Value, key: &str) -> Vec<f64> {
    let years = plan["years"].as_array().unwrap().iter();
    years
        .map(|year| number(year.pointer(key).unwrap()))
        .collect()
}

/// The headings and the rows of a CSV file.
fn read_csv(path: &str) -> (Vec<String>, Vec<Vec<String>>) {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let cells = |record: &csv::StringRecord| record.iter().map(String::from).collect();
    let header = cells(reader.headers().unwrap());
    let rows = reader.records().map(|row| cells(&row.unwrap()));
    (header, rows.collect())
}

fn csv_column(path: &str, heading: &str) -> Vec<f64> {
    let (header, rows) = read_csv(path);
    let column = header.iter().position(|other| other == heading).unwrap();
    rows.iter()
        .map(|row| row[column].parse().unwrap())
        .collect()
}
