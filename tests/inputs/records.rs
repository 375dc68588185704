//! Records as people save them.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};
use serde_json::{Value, json};

use super::{HEAD, native, understood, utf16};
use crate::support::{Scratch, public_data, refused, run};

const CLEAN: &str = "year,flow,other\n2001,950,1\n2002,12500.5,2\n2003,40,3\n";

pub fn model_on(scratch: &Scratch, record: impl AsRef<[u8]>, keys: &str) -> String {
    scratch.write("record", record);
    let volume = format!("volume = {{ record = \"record\", {keys} }}");
    scratch.write(
        "model.toml",
        format!("{HEAD}[[allocation]]\nname = \"a\"\n{volume}"),
    )
}

/// The first year and the volumes.
#[track_caller]
pub fn read(record: impl AsRef<[u8]>, keys: &str) -> Value {
    let scratch = Scratch::new();
    let model = understood(&model_on(&scratch, record, keys), &[]);
    let volume = &model["allocations"][0]["volume"];
    json!([volume["from"], volume["volumes"]])
}

pub fn warnings(record: impl AsRef<[u8]>, keys: &str) -> String {
    let scratch = Scratch::new();
    run(&native(&["check", &model_on(&scratch, record, keys)])).stderr
}

#[track_caller]
pub fn assert_refused(record: impl AsRef<[u8]>, keys: &str, words: &[&str]) {
    let scratch = Scratch::new();
    refused(&["check", &model_on(&scratch, record, keys)], 2, words);
}

#[test]
fn every_layout_gives_the_clean_files_volumes() {
    let expected = json!([2001, [950.0, 12500.5, 40.0]]);
    for record in [
        CLEAN,
        "Flow\nUpdated,2024\nColumn,flow\n\nyear,other,flow\n,af,af\n2001,1,950\n2002,2,12500.5\n2003,3,40",
        "year,flow\n2001,950\n\n,\n2002,12500.5\n2003,40\nTotal,13490.5\nAverage 2001-2003,4496.8\n\nSource: a gauge, 2004\n1,estimated\n12/24/2026",
        "year,flow\n2001,950\n2002,12500.5\n2003,40\n,13490.5\n",
        "sep=;\r\nYear;Flow\r\n2001;950\r\n2002;12.500,5\r\n2003;40\r\n",
        "year;flow\n2001;950\n2002;12\u{a0}500,5\n2003;40\n",
        "WY\tFLOW (af)\r2003\t40\r2002\t12,500.5\r2001\t950\r",
        "\u{feff}\"\",\"flow\"\n\"2001\",\"950\"\n\"2002\",\"12,500.5\"\n\"2003\",\"40\"\n",
        ",year,flow\n0,2001.0,950%\n1,2002.0,12500.5 %\n2,2003.0,4e1%\n",
        " flow , season\n950, 2000-01\n12500.5, 2001/2002\n40, WY 2003*\n",
        "date,flow\n9/30/2001,950\n2002-09-30,12500.5\n30 Sep 2003,40\n",
        "year,old,,year,flow\n1990,1,,2001,950\n1991,2,,2002,12500.5\n1992,3,,2003,40\n",
        "| year | flow |\n|---|---|\n| 2001 | 950 |\n| 2002 | 12500.5 |\n| 2003 | 40 |\n",
    ] {
        assert_eq!(read(record, "column = 'flow'"), expected, "{record}");
    }
    let accented = CLEAN.replace("flow", "Año húmedo");
    for bytes in [
        utf16(&format!("\u{feff}{accented}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{accented}"), u16::to_be_bytes),
        accented.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(read(bytes, "column = 'AÑO HÚMEDO'"), expected);
    }
    for record in [
        "2001,950\n2002,12500.5\n2003,40\n",
        "Title\nyear,kind,af\n2001,dry,950\n2002,wet,12500.5\n2003,dry,40",
    ] {
        assert_eq!(read(record, "scale = 1"), expected, "{record}");
    }
}

#[test]
fn volumes_that_look_like_years_are_not_taken_for_them() {
    assert_eq!(
        read("flow,year\n2001,1990\n2002,1991\n", "column = 'flow'"),
        json!([1990, [2001.0, 2002.0]])
    );
    assert_eq!(
        read("year,flow\n1,2001\n2,2002\n", "column = 'flow'"),
        json!([1, [2001.0, 2002.0]])
    );
}

#[test]
fn a_doubtful_decimal_mark_is_settled_by_evidence_or_refused() {
    for (record, keys, volumes) in [
        ("year,flow\n2001,1.234\n2002,2.345\n", "", [1.234, 2.345]),
        (
            "year,flow\n2001,\"1,234\"\n2002,\"2,345\"\n",
            "",
            [1234.0, 2345.0],
        ),
        ("year;flow\n2001;1,234\n2002;2,345\n", "", [1.234, 2.345]),
        ("year;flow\n2001;1.234\n2002;2,5\n", "", [1234.0, 2.5]),
        ("year;flow\n2001;1.234\n2002;2.5\n", "", [1.234, 2.5]),
        ("year;flow\n2001;1.200\n2002;950\n", "", [1200.0, 950.0]),
        ("year;flow\n2001;1,200\n2002;950\n", "", [1200.0, 950.0]),
        (
            "year;flow;b\n2001;1.234;0,5\n2002;2.345;1\n",
            "",
            [1234.0, 2345.0],
        ),
        (
            "year;flow\n2001;1.234\n2002;2.345\n",
            ", decimal = ','",
            [1234.0, 2345.0],
        ),
    ] {
        assert_eq!(
            read(record, &format!("column = 'flow'{keys}")),
            json!([2001, volumes]),
            "{record}"
        );
    }
    assert_refused(
        "year;flow\n2001;1.234\n2002;2.345\n",
        "scale = 1",
        &["B2", "`1.234`", "`decimal = "],
    );
}

#[test]
fn what_is_ambiguous_names_its_cell() {
    for (from, to, words) in [
        ("2002,12500.5,2\n", "", ["A3", "2002 is missing"]),
        (
            "2003",
            "2002",
            ["A4", "2002 is repeated: it is also in row 3"],
        ),
        ("2003", "20O3", ["A4", "`20O3` is not a year"]),
        ("2003", "", ["A4", "a volume but no year"]),
        (
            "2002,12500.5",
            "\r\n\r\n2002,n/a",
            ["record:5: cell B5", "`flow` in 2002 is `n/a`"],
        ),
        (
            "1\n2002,12500.5",
            "\"a\nb\"\n2002,NaN",
            ["B4", "not a number"],
        ),
        ("40", "", ["B4", "is empty"]),
        ("40", "-999", ["B4", "negative"]),
        ("40", "\"4,5\"", ["B4", "the same decimal mark"]),
        ("12500.5", "12,500.5", ["D3", "4 cells"]),
        (",2\n", ",\"2\n", ["C3", "never closes"]),
        (
            "950,1\n2002,12500.5",
            "65%,1\n2002,0.5",
            ["B3", "among percentages"],
        ),
        ("other", "flow", ["C1", "two columns"]),
        (
            "flow",
            "flows",
            ["no column `flow`", "did you mean `flows`"],
        ),
    ] {
        assert_refused(CLEAN.replacen(from, to, 1), "column = 'flow'", &words);
    }
    assert_refused(CLEAN, "scale = 1", &["several columns", "`flow`, `other`"]);
    assert_refused(
        CLEAN,
        "column = 'flow', from = 2000",
        &["runs from 2001 to 2003"],
    );
    assert_refused(
        CLEAN,
        "column = 'flow', block = 2",
        &["only for a bootstrap"],
    );
    assert_refused(
        CLEAN,
        "column = 'flow', sampling = 'bootstrap', block = 4",
        &["from 1 to 3"],
    );
    assert_refused("", "scale = 1", &["it is empty", "model.toml:9:"]);
    assert_refused(
        b"PK\x03\x04 and no more",
        "scale = 1",
        &["cannot read the workbook"],
    );
}

#[test]
fn faults_outside_the_chosen_years_do_not_matter() {
    let record = "year,flow\n1990,n/a\n2001,5\n2002,6\n2003,\n2003,1\n";
    assert_eq!(
        read(record, "from = 2001, to = 2002"),
        json!([2001, [5.0, 6.0]])
    );
}

fn fill(sheet: &mut Worksheet, volumes: [f64; 2], format: &str) {
    sheet.write(0, 0, "A title").unwrap();
    sheet.write_row(2, 1, ["Date", "Flow"]).unwrap();
    for (row, volume) in (3..).zip(volumes) {
        let date = ExcelDateTime::from_ymd(1998 + row as u16, 9, 30).unwrap();
        sheet
            .write_with_format(row, 1, date, &Format::new().set_num_format("yyyy-mm-dd"))
            .unwrap();
        sheet
            .write_with_format(row, 2, volume, &Format::new().set_num_format(format))
            .unwrap();
    }
}

#[test]
fn a_workbook_reads_as_it_shows() {
    for (format, volumes) in [
        ("0%", [7.0, 123.4]),
        ("0.00\"%\"", [0.07, 1.234]),
        ("#,##0", [0.07, 1.234]),
    ] {
        let mut workbook = Workbook::new();
        workbook
            .add_worksheet()
            .write(1_000_000, 16_000, "A stray note")
            .unwrap();
        fill(workbook.add_worksheet(), [0.07, 1.234], format);
        fill(workbook.add_worksheet().set_hidden(true), [8.0, 9.0], "0");
        assert_eq!(
            read(workbook.save_to_buffer().unwrap(), "column = 'flow'"),
            json!([2001, volumes])
        );
    }
}

#[test]
fn several_sheets_that_fit_need_a_choice() {
    let mut workbook = Workbook::new();
    fill(
        workbook.add_worksheet().set_name("Draft").unwrap(),
        [1.0, -2.0],
        "0",
    );
    fill(
        workbook.add_worksheet().set_name("Final").unwrap(),
        [3.0, 4.0],
        "0",
    );
    let bytes = workbook.save_to_buffer().unwrap();
    assert_refused(
        &bytes,
        "column = 'flow'",
        &["several sheets fit: `Draft`, `Final`"],
    );
    assert_refused(&bytes, "sheet = 'Finale'", &["did you mean `Final`"]);
    assert_refused(&bytes, "sheet = 'Draft'", &["sheet `Draft`, cell C5"]);
    assert_eq!(read(&bytes, "sheet = 'final'"), json!([2001, [3.0, 4.0]]));
}

#[test]
fn records_share_their_years_and_their_sampling() {
    let scratch = Scratch::new();
    scratch.write("later.csv", "year,af\n2002,7\n2003,8\n2004,9\n");
    let first = std::fs::read_to_string(model_on(&scratch, CLEAN, "column = 'other'")).unwrap();
    let with = |keys: &str| {
        let second =
            format!("[[allocation]]\nname = \"b\"\nvolume = {{ record = \"later.csv\"{keys} }}");
        scratch.write("model.toml", format!("{first}\n{second}"))
    };
    let model = understood(&with(""), &[]);
    let volumes = [0, 1].map(|index| &model["allocations"][index]["volume"]["volumes"]);
    assert_eq!(json!(volumes), json!([[2.0, 3.0], [7.0, 8.0]]));
    assert!(
        run(&native(&["check", &with("")]))
            .stderr
            .contains("only 2002 to 2003 are used")
    );
    refused(
        &["check", &with(", from = 2004")],
        2,
        &["no year in common"],
    );
    refused(
        &["check", &with(", sampling = 'bootstrap'")],
        2,
        &["the same `sampling`"],
    );
}

#[test]
fn the_states_workbook() {
    let Some(path) = public_data("pct_allocations.xlsx") else {
        return;
    };
    let volumes = read(
        std::fs::read(path).unwrap(),
        "column = 'mi', from = 2020, scale = 2",
    );
    assert_eq!(
        volumes,
        json!([2020, [40.0, 10.0, 10.0, 200.0, 80.0, 100.0]])
    );
}

#[test]
fn a_number_does_not_run_into_the_notes() {
    let record = |row| format!("year,flow,notes\n2001,950,wet\n{row}\n2003,40,dry\n");
    for row in ["2002,12,500,wet", "2002,12,500"] {
        assert_refused(record(row), "column = 'flow'", &["cell B3", "`12,500`"]);
    }
    let beside_numbers = "year,flow,banked\n2001,950,not built\n2002,12,500\n2003,40,shut\n";
    assert_eq!(
        read(beside_numbers, "column = 'flow'"),
        json!([2001, [950.0, 12.0, 40.0]])
    );
}

#[test]
fn first_years_that_cannot_be_read_are_not_lost() {
    let record = "year,flow\n####,950\n2002,12500\n2003,40\n";
    assert_refused(record, "scale = 1", &["cell A2", "is not a year"]);
    let record = format!("year,flow\n{}2002,12500\n2003,40\n", ",950\n".repeat(4));
    assert_refused(record, "scale = 1", &["a volume but no year"]);
}
