//! Tables as agencies lay them out: stacked, grouped, turned, dated in every way.

use serde_json::{Value, json};

use super::records::{assert_refused, model_on, read, warnings};
use super::{HEAD, native};
use crate::support::{self, Scratch, assert_near, number, root};

const FLOWS: [f64; 6] = [820.0, 410.0, 150.0, 600.0, 930.0, 700.0];

fn stored(name: &str) -> Vec<u8> {
    std::fs::read(root().join("fixtures/inputs/records").join(name)).unwrap()
}

/// A line for each of 1996 to 2001.
fn rows(line: impl Fn(usize, f64) -> String) -> String {
    (1996..)
        .zip(FLOWS)
        .map(|(year, flow)| line(year, flow) + "\n")
        .collect()
}

fn flows() -> Value {
    json!([1996, FLOWS])
}

#[test]
fn the_main_job_runs_on_each_stored_file() {
    for (name, keys, mean) in [
        ("two-tables.csv", "column = 'Flow'", 601.67),
        ("two-tables.csv", "scale = 1", 601.67),
        (
            "grouped-headings.csv",
            "column = 'North Valley WYsum'",
            601.67,
        ),
        ("renamed-styles.xlsx", "scale = 1", 60.17),
        ("percent.xls", "column = 'Flow', percent = 'shown'", 60.17),
        ("percent.xlsb", "column = 'Flow', scale = 1000", 601.67),
        ("percent.ods", "percent = 'shown', from = 2005", 51.0),
        ("error-cell.ods", "from = 2002", 65.0),
        ("uncalculated.xlsx", "to = 2004", 75.0),
        ("station-export.csv", "scale = 1", 601.67),
        ("two-digit-years.csv", "scale = 1", 601.67),
        ("note-below.csv", "column = 'North Fork'", 601.67),
        (
            "space-aligned.txt",
            "column = 'North Valley WYsum', scale = 100",
            601.67,
        ),
    ] {
        let scratch = Scratch::new();
        let on_record = std::fs::read_to_string(model_on(&scratch, stored(name), keys)).unwrap();
        // Demand is above every year's water, so all of it is taken and the rest is bought.
        let model = on_record
            .replace("volume = 100\n", "volume = 1000\n")
            .replace("years = 3", "years = 1");
        let model = scratch.write("model.toml", model + "\n[[source]]\nname = 'b'\ncost = 1");
        let cost = |command: &[&str], pointer| {
            let answer = support::json(&native(&[command, &[&model]].concat()));
            number(
                answer
                    .pointer(pointer)
                    .unwrap_or_else(|| panic!("{answer}")),
            )
        };
        assert_near(cost(&["plan"], "/total_cost"), 1000.0 - mean, 0.005);
        assert_near(
            cost(&["risk"], "/overall/first_year_cost/mean"),
            1000.0 - mean,
            0.005,
        );
        let advice = support::json(&native(&["advise", &model, "--max-risk", "0.5"]));
        assert!(advice["status"].is_string(), "{name}: {advice}");
    }
}

#[test]
fn a_second_table_is_not_joined_to_the_first() {
    let first = "Year,Flow\n".to_owned() + &rows(|year, flow| format!("{year},{flow}"));
    let later = rows(|year, flow| format!("{},{}", year + 6, flow + 5000.0));
    for between in [
        "Year,Demand\n",
        "\nProjected\nFY,Demand (af)\n",
        "\nPeriod,Demand\n",
        ",Demand\n",
        "Total,3610\n\nYear,Demand\n,af\n",
    ] {
        let record = format!("{first}{between}{later}");
        assert_eq!(read(&record, "column = 'flow'"), flows(), "{between}");
        assert_eq!(read(&record, "column = 'demand'")[0], 2002, "{between}");
        assert_eq!(read(&record, "scale = 1"), flows(), "{between}");
        assert!(warnings(&record, "scale = 1").contains("only the first table"));
    }
    let titled = format!("Observed\n{first}\nProjected\nYear,Flow\n{later}");
    assert_refused(&titled, "column = 'flow'", &["two tables", "A3", "A12"]);
    assert_eq!(read(&titled, "column = 'Observed flow'"), flows());
    assert_eq!(read(&titled, "to = 2001"), flows());
    let untitled = format!("{first}\nProjected\n{later}");
    assert!(warnings(untitled, "scale = 1").contains("the years below `Projected`"));
    for page in [
        "Year,Flow\n",
        "\nPage 2\nYear,Flow\n",
        "Gauge moved, see note\n",
    ] {
        let volumes = read(format!("{first}{page}{later}"), "column = 'flow'");
        assert_eq!(volumes[1].as_array().unwrap().len(), 12, "{page}");
    }
}

#[test]
fn a_group_of_columns_needs_one_of_them_named() {
    let grouped = String::from_utf8(stored("grouped-headings.csv")).unwrap();
    let centred = grouped.replace(
        ",North Valley,,,South Valley,,",
        ",,North Valley,,,South Valley,",
    );
    let filled = grouped.replace("North Valley,,", "North Valley,North Valley,North Valley");
    for record in [&grouped, &centred, &filled] {
        assert_refused(
            record,
            "column = 'North Valley'",
            &["`North Valley Oct-Mar`", "`North Valley WYsum`"],
        );
        assert_refused(
            record,
            "column = 'WYsum'",
            &["`North Valley WYsum`, `South Valley WYsum`"],
        );
        assert_eq!(read(record, "column = 'north valley wysum'"), flows());
        assert_eq!(read(record, "column = 'South Valley Oct-Mar'")[1][0], 492.0);
    }
}

#[test]
fn a_year_is_read_however_it_is_spelled() {
    for spelling in [
        "YYYY0930",
        "YYYY0930 2400",
        "YYYY09",
        "YYYY-09",
        "09/YYYY",
        "YYYYM09",
        "Sep YYYY",
        "Sep-YY",
        "30-Sep-YY",
        "9/30/YY",
        "30.09.YYYY",
        "30SEPYYYY",
        "\"September 30th, YYYY\"",
        "YYYY-09-30T23:59:00Z",
        "9/30/YYYY 12:00 AM",
        "Water Year YYYY",
        "YYYY WY",
        "WY'YY",
        "YY",
        "PP-YY",
        "FY PP/YY",
    ] {
        let record = rows(|year, flow| {
            let short = |year: usize| format!("{:02}", year % 100);
            let label = spelling
                .replace("YYYY", &year.to_string())
                .replace("YY", &short(year));
            format!("{},{flow}", label.replace("PP", &short(year - 1)))
        });
        assert_eq!(
            read(format!("date,flow\n{record}"), "scale = 1"),
            flows(),
            "{spelling}"
        );
    }
    assert!(
        warnings(stored("two-digit-years.csv"), "scale = 1")
            .contains("`FY96` is taken to be in 1996")
    );
    assert_refused(
        "date,flow\n35338,5\n35703,6\n",
        "scale = 1",
        &["A2", "`35338`, which is not a year or a date"],
    );
}

#[test]
fn other_usual_layouts_are_read() {
    let plain = rows(|year, flow| format!("{year},{flow}"));
    for record in [
        format!(
            ",year,flow\n{}",
            rows(|year, flow| format!("{},{year},{flow}", year - 1996))
        ),
        format!(
            "Unnamed: 0,year,flow\n{}",
            rows(|year, flow| format!("{},{year},{flow}", year - 1990))
        ),
        format!(
            "{}year;flow\n{}",
            "A note, and more\n".repeat(1500),
            plain.replace(',', ";")
        ),
        "Deliveries\nYear,1996,1997,1998,1999,2000,2001,Total\nFlow,820,410,150,600,930,700,3610\n"
            .to_owned(),
        format!("Water Year Flow (af)\n{}", plain.replace(',', " ")),
        format!("year,flow\n{plain}\nNotes\n1998,drought\n"),
        format!(
            "WY,flow\n{}",
            rows(|year, flow| format!("\nWY {year},{flow}"))
        ),
        format!("Title\n,flow\n{plain}"),
        format!("# year flow\n{}", plain.replace(',', " ")),
        format!(
            "Water Year   Flow (af)\n{}",
            rows(|year, flow| format!("WY {year} {flow:14}"))
        ),
    ] {
        assert_eq!(read(&record, "scale = 1"), flows(), "{record}");
        assert_eq!(read(&record, "column = 'flow'"), flows(), "{record}");
    }
    let like_months = rows(|year, _| format!("{year},{}", 198_005 + year));
    assert_eq!(read(like_months, "scale = 1")[0], 1996);
    let titled = "Flow\nWY,Flow\n2001,9\n2002,10\nNote,dry year\n";
    assert_eq!(read(titled, "column = 'flow'"), json!([2001, [9.0, 10.0]]));
    let across = ",1996,1997,1998\nNorth,1,2,3\nSouth,4,n/a,6\n";
    assert_eq!(
        read(across, "column = 'North'"),
        json!([1996, [1.0, 2.0, 3.0]])
    );
    assert_refused(across, "column = 'South'", &["cell C3", "`South` in 1997"]);
    let gap = "Year  North  South\n1996     10     20\n1997            21\n1998     12     22\n";
    assert_eq!(
        read(gap, "column = 'South'"),
        json!([1996, [20.0, 21.0, 22.0]])
    );
    assert_refused(gap, "column = 'North'", &["B3", "is empty"]);
    assert_refused(
        "year a b\n1996 10 20\n1997 21\n1998 1200 2\n",
        "column = 'a'",
        &["B3"],
    );
}

#[test]
fn what_is_left_out_or_taken_for_zero_is_said() {
    for last in ["2003 total to date", "2003 YTD", "Total 2003"] {
        let record = format!("year,flow\n2001,5\n2002,6\n{last},2\n");
        assert_eq!(read(&record, "scale = 1"), json!([2001, [5.0, 6.0]]));
        assert!(warnings(&record, "scale = 1").contains(&format!("`{last}` is not read")));
    }
    assert!(
        warnings("year,flow\n2001,5\n2002 (to date),6\n", "scale = 1")
            .contains("read as a whole year")
    );
    assert_eq!(
        warnings(stored("note-below.csv"), "column = 'North Fork'"),
        ""
    );
    let dashed = "year,flow\n2001,5\n2002, -   \n2003,7\n";
    assert_eq!(read(dashed, "scale = 1"), json!([2001, [5.0, 0.0, 7.0]]));
    assert!(warnings(dashed, "scale = 1").contains("`-` is read as 0"));
    assert_refused(
        dashed.replace('7', "0"),
        "scale = 1",
        &["B3", "may mean \"missing\""],
    );
}

#[test]
fn a_column_that_is_not_found_gets_the_nearest_names() {
    let names: String = (0..40).map(|gauge| format!(",Gauge {gauge}")).collect();
    let figures = rows(|year, flow| format!("{year}{}", format!(",{flow}").repeat(41)));
    let record = format!("year{names},Green River At Ouray\n{figures}");
    assert_refused(
        record,
        "column = 'ouray'",
        &["nearest columns are `Green River At Ouray`"],
    );
}

#[test]
fn a_percentage_is_settled_by_its_key_in_every_format() {
    let shown = json!([1996, FLOWS.map(|flow| flow / 10.0)]);
    let fractions = json!([1996, FLOWS.map(|flow| flow / 1000.0)]);
    let text = format!(
        "year,flow\n{}",
        rows(|year, flow| format!("{year},{}%", flow / 10.0))
    );
    for (record, column, by_default) in [
        (text.into_bytes(), "flow", &shown),
        (stored("renamed-styles.xlsx"), "flow", &shown),
        (stored("percent.xls"), "flow", &fractions),
        (stored("percent.xls"), "custom", &fractions),
        (stored("percent.xlsb"), "flow", &fractions),
        (stored("percent.xlsb"), "custom", &fractions),
    ] {
        let keys = format!("column = '{column}'");
        assert_eq!(&read(&record, &keys), by_default);
        assert_eq!(
            warnings(&record, &keys).contains("percent = "),
            by_default == &fractions
        );
        for (percent, volumes) in [("shown", &shown), ("fraction", &fractions)] {
            let keys = format!("{keys}, percent = '{percent}'");
            assert_eq!(&read(&record, &keys), volumes);
            assert!(!warnings(&record, &keys).contains("percent = "));
        }
    }
    for name in ["percent.xls", "percent.xlsb"] {
        assert_eq!(
            read(stored(name), "column = 'label', percent = 'shown'"),
            fractions
        );
    }
    assert_eq!(
        read(stored("percent.ods"), "from = 2008"),
        json!([2008, [0.05, 0.65]])
    );
    assert!(warnings(stored("percent.ods"), "from = 2008").contains("is read as `0.05`"));
}

#[test]
fn a_formula_without_a_result_is_no_dry_year() {
    assert_refused(
        stored("error-cell.ods"),
        "scale = 1",
        &["E11", "`#DIV/0!`", "mend the formula"],
    );
    for (name, keys, cell) in [
        ("uncalculated.xlsx", "scale = 1", "B11"),
        ("no-results.xlsx", "scale = 1", "B2"),
        ("percent.xls", "column = 'formula'", "E2"),
        ("percent.xlsb", "column = 'formula'", "E2"),
    ] {
        assert_refused(
            stored(name),
            keys,
            &[cell, "no saved result", "recalculate"],
        );
    }
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet
        .write_row(0, 0, ["year", "flow"])
        .unwrap()
        .write_column(1, 0, [2001, 2002])
        .unwrap();
    for (row, result) in [(1, "0"), (2, "7")] {
        sheet
            .write(
                row,
                1,
                rust_xlsxwriter::Formula::new(result).set_result(result),
            )
            .unwrap();
    }
    assert_eq!(
        read(workbook.save_to_buffer().unwrap(), "scale = 1"),
        json!([2001, [0.0, 7.0]])
    );
}

#[test]
fn futures_files_get_the_same_care() {
    let scratch = Scratch::new();
    let river = "[[allocation]]\nname = 'a'\nvolume = { distribution = 'uniform', max = 100 }";
    let head = HEAD.replace("years = 3", "years = 2");
    let model = scratch.write(
        "model.toml",
        format!("{head}{river}\n[[source]]\nname = 'b'\ncost = 1"),
    );
    for futures in [
        "a.2030  a.2031\n    10      20\n     0      50\n".to_owned(),
        format!("{}a.2030,a.2031\n10,20\n-,50\n", "A note\n".repeat(1000)),
    ] {
        let path = scratch.write("futures", futures);
        let risk = support::json(&native(&["risk", &model, "--futures", &path]));
        assert_eq!(risk["overall"]["average_annual_cost"]["mean"], 80.0);
    }
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet
        .write_row(0, 0, ["a.2030", "a.2031"])
        .unwrap()
        .write(1, 0, 5)
        .unwrap();
    sheet.write_formula(1, 1, "A2*2").unwrap();
    for (futures, words) in [
        (
            b"a.2030,a.2031\n1,2\n\nWet\na.2030,a.2031\n3,4\n".to_vec(),
            ["A5", "a second table"],
        ),
        (
            workbook.save_to_buffer().unwrap(),
            ["B2", "no saved result"],
        ),
    ] {
        support::refused(
            &[
                "risk",
                &model,
                "--futures",
                &scratch.write("futures", futures),
            ],
            2,
            &words,
        );
    }
}
