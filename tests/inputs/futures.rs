//! `--futures` files.

use serde_json::Value;

use super::{CASTAIC, EVERY_KEY, HEAD, native, utf16};
use crate::support::{Scratch, json, refused, run, text};

const HEADINGS: &str = "swp.2009,swp.2010,swp.2011,swp.2012,swp.2013";
const ROWS: [&str; 2] = [
    "0,10836,5408,19829.1,6835.5",
    "0,4235.8,9727.7,29450.3,4142.1",
];

#[track_caller]
fn outcome(futures: impl AsRef<[u8]>) -> (Value, Value) {
    let scratch = Scratch::new();
    let mut risk = json(&native(&[
        "risk",
        CASTAIC,
        "--futures",
        &scratch.write("futures", futures),
    ]));
    (risk["samples"].take(), risk["overall"].take())
}

#[test]
fn a_members_file_reads_back_to_the_last_bit() {
    let scratch = Scratch::new();
    let odd = ["=1+1", "St. Mary, \\\"upper\\\"", "a", "A"].map(|name| {
        format!("[[allocation]]\nname = \"{name}\"\nvolume = {{ distribution = \"uniform\", max = 90 }}\n")
    });
    let odd = scratch.write("odd.toml", HEAD.to_owned() + &odd.concat());
    let volumes = |path: &str| {
        let rows = csv::Reader::from_path(path).unwrap().into_records();
        rows.map(|row| row.unwrap().iter().skip(5).collect::<Vec<_>>().join(","))
            .collect::<Vec<_>>()
    };
    for model in [EVERY_KEY, &odd] {
        let (first, second) = (scratch.path("first.csv"), scratch.path("second.csv"));
        text(&native(&[
            "risk",
            model,
            "--samples",
            "200",
            "--members",
            &first,
        ]));
        let again = run(&native(&[
            "risk",
            model,
            "--futures",
            &first,
            "--members",
            &second,
        ]));
        assert_eq!((again.code, again.stderr.as_str()), (0, ""));
        assert_eq!(
            (volumes(&first).len(), volumes(&first)),
            (200, volumes(&second))
        );
    }
}

#[test]
fn every_layout_gives_the_clean_files_result() {
    let [one, two] = ROWS;
    let clean = format!("{HEADINGS}\n{one}\n{two}\n");
    let expected = outcome(&clean);
    assert_eq!(expected.0, 2);
    let reversed = |line: &str| line.rsplit(',').collect::<Vec<_>>().join("\t") + "\r\n";
    for futures in [
        format!(
            "Traces for swp 2009\n\n{}\naf,af,af,af,af\n{one}\n\n{two}\n\nFrom a study",
            HEADINGS.to_uppercase()
        ),
        format!(
            "member,{HEADINGS}\n0,{one}\n1,{two}\nTotal,0,1,2,3,4\nAverage,0,1,2,3,4\nProvisional\n"
        ),
        format!("name,{HEADINGS}\ndry,{one}\naverage,{two}\nSource: a study\n"),
        format!(
            "{HEADINGS}\n{}\n{}\n",
            one.replace(',', ";").replace('.', ","),
            two.replace(',', ";").replace('.', ",")
        )
        .replace(",swp", ";swp"),
        clean.replace("10836", "\"10,836\""),
        clean.lines().map(reversed).collect(),
    ] {
        assert_eq!(outcome(&futures), expected, "{futures}");
    }
    assert_eq!(
        outcome(utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes)),
        expected
    );

    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, HEADINGS.split(',')).unwrap();
    let numbers = ROWS.map(|row| row.split(',').map(|cell| cell.parse::<f64>().unwrap()));
    sheet.write_row_matrix(1, 0, numbers).unwrap();
    assert_eq!(outcome(workbook.save_to_buffer().unwrap()), expected);
}

#[test]
fn a_fixed_quantity_may_be_given_and_a_known_year_left_out() {
    let scratch = Scratch::new();
    let tables = "[[allocation]]\nname = \"a\"\nvolume = { distribution = \"uniform\", max = 90, known = [7] }\n\
                  [[source]]\nname = \"market\"\ncost = 1\n";
    let model = scratch.write("model.toml", format!("{HEAD}{tables}"));
    let futures = scratch.write(
        "futures.csv",
        "a.2031,a.2032,demand.2030,demand.2031,demand.2032\n10,20,50,60,70\n",
    );
    let risk = json(&native(&["risk", &model, "--futures", &futures]));
    let cost = |key: &str| crate::support::number(&risk["overall"][key]["mean"]);
    crate::support::assert_near(cost("first_year_cost"), 50.0 - 7.0, 1e-9);
    crate::support::assert_near(
        cost("average_annual_cost"),
        (43.0 + 50.0 + 50.0) / 3.0,
        1e-9,
    );
}

#[test]
fn a_bad_cell_in_row_700_is_refused_with_its_row_and_column() {
    let scratch = Scratch::new();
    for (bad, cause) in [
        ("NaN", "not a number"),
        ("", "is empty"),
        ("-1", "negative"),
        ("inf", "not a number"),
    ] {
        let mut rows = vec![ROWS[0].to_owned(); 1000];
        rows[0] = HEADINGS.to_owned();
        rows[699] = ROWS[0].replace("5408", bad);
        let futures = scratch.write("futures.csv", rows.join("\r\n"));
        let words = ["futures.csv:700:", "row 700, column 3", "`swp.2011`", cause];
        refused(
            &native(&["risk", CASTAIC, "--futures", &futures]),
            2,
            &words,
        );
    }
}

#[test]
fn no_future_is_lost_or_invented_in_silence() {
    let scratch = Scratch::new();
    let [one, two] = ROWS;
    for (futures, words) in [
        (format!("{HEADINGS}\n{one}\nNaN,NaN,NaN,NaN,NaN\n"), "row 3"),
        (format!("{HEADINGS}\nNaN,NaN,NaN,NaN,NaN\n{one}\n"), "row 2"),
        (format!("{HEADINGS}\n{one}\n0,4235.8"), "row 3"),
        (format!("member,{HEADINGS}\n0,{one}\n1,,,,,\n"), "row 3"),
        (
            format!("name,{HEADINGS}\nwet,{one}\nvery dry,,,,,\n"),
            "row 3",
        ),
        (
            format!("{HEADINGS}\n{one}\nsee the note below\n{two}\n"),
            "row 3",
        ),
        (
            format!("{HEADINGS}\n0,10,836,5408,19829.1,6835.5\n"),
            "6 cells",
        ),
        (
            format!("{HEADINGS}\n{}3,6,9,12,15\n", "1,2,3,4,5\n".repeat(3)),
            "the sum of the rows",
        ),
        (format!("{HEADINGS},swp.2010\n{one},1\n"), "two columns"),
        (
            format!("{HEADINGS},demand.2009\n{one},1\n"),
            "no column for `demand.2010`",
        ),
        (
            format!("{}\n{one}\n", HEADINGS.replace("2013", "2014")),
            "no column for `swp.2013`",
        ),
        (format!("{HEADINGS}\n"), "no futures"),
        (format!("{one}\n"), "no headings such as `swp.2009`"),
    ] {
        let path = scratch.write("futures.csv", futures);
        refused(&native(&["risk", CASTAIC, "--futures", &path]), 2, &[words]);
    }
}

#[test]
fn summaries_under_named_futures_are_told_from_them() {
    let scratch = Scratch::new();
    let row = |name: &str, volume: u32| format!("{name}{}\n", format!(",{volume}").repeat(5));
    let models = row("a", 3000) + &row("b", 4000) + &row("c", 8000);
    for (rows, count, warning) in [
        (
            models.clone() + &row("Average", 5000) + &row("Std dev", 2646),
            3,
            "row 6 is taken for a summary",
        ),
        (
            models + &row("average", 6000),
            4,
            "row 5 is read as a future",
        ),
        (row("Minimum", 3000) + &row("Maximum", 8000), 2, ""),
        (
            row("dry", 3000) + &row("b", 4000) + &row("wet", 8000) + &row("average", 5000),
            4,
            "",
        ),
    ] {
        let path = scratch.write("futures.csv", format!("name,{HEADINGS}\n{rows}"));
        let args = native(&["risk", CASTAIC, "--futures", &path]);
        let said = run(&args).stderr;
        assert_eq!(json(&args)["samples"], count, "{rows}");
        assert!(
            said.contains(warning) && said.is_empty() == warning.is_empty(),
            "{said}"
        );
    }
}

#[test]
fn a_heading_in_another_unit_is_warned_of() {
    let scratch = Scratch::new();
    for (unit, warns) in [("ML", true), ("cfs", true), ("acre-feet", false)] {
        let headings = HEADINGS.replace("2010", &format!("2010 ({unit})"));
        let path = scratch.write("futures.csv", format!("{headings}\n{}\n", ROWS[0]));
        let said = run(&native(&["risk", CASTAIC, "--futures", &path])).stderr;
        assert_eq!(said.contains("shows another unit"), warns, "{said}");
    }
}

#[test]
fn a_states_volume_stands_for_its_year() {
    let scratch = Scratch::new();
    let tables = "[[allocation]]\nname = 'a'\nvolume = { distribution = 'uniform', max = 90 }
        [[source]]\nname = 'market'\ncost = 1";
    let model = scratch.write("model.toml", format!("{HEAD}{tables}"));
    let state = scratch.write("state.toml", "year = 2031\nallocations.a = 10");
    let futures = scratch.write("futures.csv", "a.2031,a.2032\n70,20\n");
    let args = native(&["risk", &model, "--state", &state, "--futures", &futures]);
    assert!(run(&args).stderr.contains("the state's volume"));
    assert_eq!(json(&args)["overall"]["first_year_cost"]["mean"], 90.0);
}
