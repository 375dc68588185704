//! Monthly records: summed into the plan's years, whatever their layout and unit.

use serde_json::{Value, json};

use super::records::model_on;
use super::understood;
use crate::support::{self, Scratch, assert_near, number, public_data, refused, run};

const NAMES: [&str; 12] = [
    "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
];

/// October 1998 to September 2004, as a calendar year and a month from 1.
fn months() -> impl Iterator<Item = (usize, usize)> {
    (1998 * 12 + 9..2004 * 12 + 9).map(|index| (index / 12, index % 12 + 1))
}

/// Each month has a volume of its own, so that one out of place changes a sum.
fn volume(year: usize, month: usize) -> usize {
    100 * (year - 1990) + month * month
}

fn water_year(year: usize, month: usize) -> usize {
    year + usize::from(month >= 10)
}

/// A row a month, labelled by a pattern.
fn long(heading: &str, pattern: &str) -> String {
    let row = |(year, month): (usize, usize)| {
        let label = pattern
            .replace("{y}", &year.to_string())
            .replace("{yy}", &format!("{:02}", year % 100))
            .replace("{wy}", &water_year(year, month).to_string())
            .replace("{m}", &format!("{month:02}"))
            .replace("{name}", NAMES[month - 1]);
        format!("{label},{}\n", volume(year, month))
    };
    format!("{heading}\n{}", months().map(row).collect::<String>())
}

/// A row a water year, with its total.
fn wide() -> String {
    let months: Vec<_> = months().collect();
    let row = |year: &[(usize, usize)]| {
        let volumes = year.iter().map(|&(year, month)| volume(year, month));
        let cells: String = volumes.clone().map(|volume| format!(",{volume}")).collect();
        format!("{}{cells},{}\n", year[11].0, volumes.sum::<usize>())
    };
    let rows: String = months.chunks(12).map(row).collect();
    format!("Inflow\nWY,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Total\n{rows}")
}

fn turned(table: &str) -> String {
    let rows: Vec<Vec<_>> = table
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect();
    let column = |column: usize| {
        rows.iter()
            .map(|row| row[column])
            .collect::<Vec<_>>()
            .join(",")
            + "\n"
    };
    (0..rows[0].len()).map(column).collect()
}

fn fitted(record: &str, flags: &[&str]) -> Value {
    let scratch = Scratch::new();
    support::json(&[&["fit", &scratch.write("record", record)], flags].concat())["record"].take()
}

fn assert_refused(record: &str, words: &[&str]) {
    let scratch = Scratch::new();
    refused(
        &[
            "fit",
            &scratch.write("record", record),
            "--first-month",
            "10",
        ],
        2,
        words,
    );
}

#[test]
fn every_layout_gives_the_same_months() {
    let totals = long("month,flow", "{name} {y}")
        .replace("Oct 2000", "WY 2000 total,9999\n2000,9999\nOct 2000");
    let year_once: String = long("year,month,flow", "{y},{name}")
        .lines()
        .enumerate()
        .map(|(row, line)| {
            if row < 2 || line.contains("Jan") {
                line
            } else {
                &line[4..]
            }
            .to_owned()
                + "\n"
        })
        .collect();
    for record in [
        long("date,flow", "{y}-{m}"),
        long("date,flow", "{m}/01/{y}"),
        long("date,flow", "01/{m}/{y}"),
        long(
            "Gauge,North\nNumber,9072500\n,(ac-ft/month)",
            "{y}-{m}-28 23:59",
        ) + "\n1999-2004,1200",
        long("period,flow", "{name}-{yy}"),
        long(
            "STATION_ID,SENSOR_NUMBER,DATE TIME,VALUE",
            "XYZ,65,{y}{m}01 0000",
        ),
        long("year,month,flow", "{y},{m}"),
        long("Water Year,Month,flow", "{wy},{name}"),
        long("WY,Date,flow", "{wy},{y}-{m}-01"),
        long("date,flow", "{name} {y}").replace(',', "   "),
        totals,
        year_once,
        wide(),
        wide().replace("WY", "Year") + "Mean,1,2,3,4,5,6,7,8,9,10,11,12,78\n",
        wide().replace(
            "Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep",
            "10,11,12,1,2,3,4,5,6,7,8,9",
        ),
        wide().replace(',', " "),
        turned(&wide()),
    ] {
        for (first_month, skipped, first_year, years) in
            [("10", 0, 1999, 6), ("1", 3, 1999, 5), ("7", 9, 2000, 5)]
        {
            let volumes: Vec<_> = months()
                .skip(skipped)
                .map(|(year, month)| volume(year, month) as f64)
                .collect();
            let expected: Vec<_> = volumes.chunks(12).take(years).collect();
            let read = fitted(&record, &["--first-month", first_month]);
            assert_eq!(
                (&read["from"], &read["months"]),
                (&json!(first_year), &json!(expected)),
                "{record}"
            );
            assert_eq!(read["values"][0], expected[0].iter().sum::<f64>());
        }
    }
}

#[test]
fn a_named_column_of_a_monthly_table_is_still_yearly() {
    assert_eq!(
        fitted(&wide(), &["--column", "Jan"])["values"][0],
        volume(1999, 1) as f64
    );
    let by_title = fitted(&wide(), &["--column", "Inflow", "--first-month", "10"]);
    assert_eq!(
        fitted(&wide(), &["--column", "Total"])["values"],
        by_title["values"]
    );
}

#[test]
fn a_missing_month_is_named() {
    let rows = long("date,flow", "{y}-{m}");
    let june = format!("2001-06,{}\n", volume(2001, 6));
    for instead in [
        "",
        "2001-06,\n",
        "2001-06,-\n",
        "2001-06,n/a\n",
        "2001-06,-999\n",
    ] {
        assert_refused(&rows.replace(&june, instead), &["June 2001 is missing"]);
    }
    assert_refused(
        &rows.replace(&june, &june.repeat(2)),
        &["June 2001 is repeated"],
    );
    let november = format!(",{},", volume(2000, 11));
    assert_refused(
        &wide().replace(&november, ",,"),
        &["cell C5", "November 2000 is missing"],
    );
    assert_refused(&wide().replace("Jun", "Spring"), &["June 1999 is missing"]);
}

#[test]
fn a_part_year_is_dropped_with_a_note() {
    let scratch = Scratch::new();
    let path = scratch.write("record", wide() + "2005,1,2,---,,,,,,,,,,3\n");
    let said = run(&["fit", &path, "--first-month", "10"]);
    assert!(said.stdout.contains("1999 to 2004: 6 years"), "{said:?}");
    assert!(
        said.stderr.contains("2005 is only a part year")
            && said
                .stderr
                .contains("lacks December 2004 to September 2005")
    );
    assert_eq!(
        run(&["fit", &path, "--first-month", "10", "--to", "2004"]).stderr,
        ""
    );
    refused(
        &["fit", &path, "--first-month", "10", "--to", "2005"],
        2,
        &["whole years"],
    );
}

#[test]
fn a_rate_is_converted_by_each_months_length() {
    let scratch = Scratch::new();
    let rows: String = months()
        .map(|(year, month)| format!("{year}-{month:02},1\n"))
        .collect();
    let record = format!("date,flow\n,cfs\n{rows}");
    // The USGS's factors: acre-feet a day from 1 cfs, 1 mgd and 1 m3/s.
    for (unit, label, a_day) in [
        ("cfs", "af", 1.983471),
        ("mgd", "af", 3.068883),
        ("m3/s", "af", 70.04562),
        ("m3/s", "ML", 86.4),
    ] {
        let model = model_on(&scratch, &record, &format!("unit = '{unit}'"));
        let model = understood(&model, &["first_month=10", &format!("volume_unit={label}")]);
        let volumes = &model["allocations"][0]["volume"]["volumes"];
        assert_near(number(&volumes[0]) / a_day, 365.0, 1e-4);
        assert_near(number(&volumes[1]) / a_day, 366.0, 1e-4);
    }
    let thousands = fitted(&wide(), &["--unit", "taf"]);
    assert_eq!(thousands["months"][0][0], 1000.0 * volume(1999, 1) as f64);
    for record in [
        record.clone(),
        wide().replace("Inflow", "Mean discharge in cubic feet per second"),
    ] {
        assert_refused(&record, &["shows a rate", "--unit"]);
    }
    let model = model_on(&scratch, &record, "unit = 'cfs'");
    assert!(
        run(&["check", &model])
            .stdout
            .contains("summed into years that open in January")
    );
    for (change, cause) in [
        ("a.volume.unit=furlongs", "not a known unit"),
        ("volume_unit=buckets", "cannot convert"),
        ("first_month=13", "is not a month"),
    ] {
        refused(&["check", &model, "--set", change], 2, &[cause]);
    }
}

#[test]
fn the_colorado_at_glenwood_springs() {
    let Some(path) = public_data("colorado_natural_flows.xlsx") else {
        return;
    };
    let scratch = Scratch::new();
    let column = "column = 'Colorado River At Glenwood Springs, CO'";
    let model = model_on(&scratch, std::fs::read(path).unwrap(), column);
    let record = &understood(&model, &["first_month=10"])["allocations"][0]["volume"];
    let volumes: Vec<_> = record["volumes"]
        .as_array()
        .unwrap()
        .iter()
        .map(number)
        .collect();
    assert_eq!(
        (&record["from"], &record["to"], volumes.len()),
        (&json!(1906), &json!(1989), 84)
    );
    assert_near(volumes.iter().sum::<f64>() / 84.0, 2_149_251.08, 0.005);
    assert_eq!(volumes[1954 - 1906], 1_056_160.0);
    assert!(volumes.iter().all(|&volume| volume >= 1_056_160.0));
}

#[test]
fn whole_years_whose_dates_are_lost_are_named() {
    let scratch = Scratch::new();
    let rows = Vec::from_iter(long("date,flow", "{y}-{m}").lines().map(String::from));
    for (lost, place) in [(1..13, "cell A2"), (1..33, "cell A2"), (49..73, "cell A50")] {
        for label in ["", "########", "1-Jan", "36800"] {
            let mut rows = rows.clone();
            for row in &mut rows[lost.clone()] {
                row.replace_range(..7, label);
            }
            let count = format!("{} rows from here on have a volume but no date", lost.len());
            let unread = run(&["check", &model_on(&scratch, rows.join("\n"), "scale = 1")]).stderr;
            assert!(
                unread.contains(place) && unread.contains(&count),
                "{label}: {unread}"
            );
        }
    }
}

#[test]
fn a_yearly_date_on_the_first_of_a_month_opens_its_year_in_either_order() {
    for (pattern, from) in [("01.10.Y", 1999), ("10/01/Y", 1999), ("Y-01-10", 1998)] {
        let row = |year: usize| format!("{},{year}\n", pattern.replace('Y', &year.to_string()));
        let record = format!("date,flow\n{}", String::from_iter((1998..2004).map(row)));
        let flags = ["--first-month", "10", "--column", "flow"];
        assert_eq!(fitted(&record, &flags)["from"], from, "{pattern}");
    }
}

#[test]
fn years_that_may_be_named_for_their_start_are_warned_of() {
    let scratch = Scratch::new();
    for (heading, warns) in [
        ("Year beginning", true),
        ("Water year beginning October", false),
    ] {
        let path = scratch.write("record", wide().replace("WY", heading));
        let said = run(&["fit", &path, "--first-month", "10"]);
        assert!(said.stdout.contains("1999 to 2004"), "{said:?}");
        assert_eq!(said.stderr.contains("named for its end"), warns);
    }
}

#[test]
fn a_unit_is_known_however_it_is_spelled() {
    for unit in ["L/sec", "litres per second", "kL/day", "c.f.s.", "cumec"] {
        let record = long(&format!("date,Flow ({unit})"), "{y}-{m}");
        assert_refused(&record, &["shows a rate"]);
    }
    let in_unit = |unit| fitted(&wide(), &["--unit", unit])["values"].take();
    assert_eq!(in_unit("AF x 1000"), in_unit("taf"));
    assert_eq!(in_unit("kL/day"), in_unit("m3/day"));
    let scratch = Scratch::new();
    for title in ["TAF (thousands of acre-feet)", "TAF (1000s)", "AF x 1000"] {
        let path = scratch.write("record", wide().replace("Inflow", title));
        let said = |flag| run(&["fit", &path, "--first-month=10", flag]).stderr;
        assert!(said("--from=1999").contains("another unit"), "{title}");
        assert_eq!(said("--unit=taf"), "", "{title}");
    }
}
