//! `fit`: it recovers what was drawn, and its lines load.

use serde_json::Value;

use super::{HEAD, native, understood};
use crate::support::{Scratch, assert_near, json, number, refused, text};

fn record(scratch: &Scratch, values: impl IntoIterator<Item = f64>) -> String {
    let rows = values
        .into_iter()
        .zip(1001..)
        .map(|(value, year)| format!("{year},{value}\n"));
    scratch.write(
        "record.csv",
        format!("year,flow\n{}", rows.collect::<String>()),
    )
}

/// A thousand years of a distribution, drawn by `risk` in five runs.
fn drawn(scratch: &Scratch, keys: &str) -> Vec<f64> {
    let model = HEAD
        .replace("years = 3", "years = 200")
        .replace("volume = 100", &format!("volume = {{ {keys} }}"));
    let (model, members) = (
        scratch.write("model.toml", model + "[[source]]\nname = \"a\""),
        scratch.path("members.csv"),
    );
    text(&native(&[
        "risk",
        &model,
        "--samples",
        "5",
        "--members",
        &members,
    ]));
    let rows = csv::Reader::from_path(members).unwrap().into_records();
    rows.flat_map(|row| {
        row.unwrap()
            .iter()
            .skip(5)
            .map(|cell| cell.parse().unwrap())
            .collect::<Vec<_>>()
    })
    .collect()
}

fn fit_named<'a>(fitted: &'a Value, name: &str) -> &'a Value {
    fitted["fits"]
        .as_array()
        .unwrap()
        .iter()
        .find(|fit| fit["distribution"] == name)
        .unwrap()
}

#[test]
fn a_clipped_normal_is_recovered_through_its_clips() {
    let scratch = Scratch::new();
    let values = drawn(
        &scratch,
        "distribution = 'normal', mean = 60, sd = 45, max = 100, autocorrelation = 0.4",
    );
    let fitted = json(&["fit", &record(&scratch, values)]);
    let normal = fit_named(&fitted, "normal");
    // The record's own sd is about 34. The margins are three standard errors.
    assert_near(number(&normal["parameters"]["mean"]), 60.0, 7.0);
    assert_near(number(&normal["parameters"]["sd"]), 45.0, 5.0);
    assert_eq!(normal["parameters"]["max"], 100.0);
    assert_near(number(&fitted["autocorrelation"]), 0.4, 0.1);
    assert_near(
        number(&normal["mean"]),
        number(&fitted["record"]["mean"]),
        0.01,
    );
}

#[test]
fn the_true_shape_fits_the_dry_tail_best() {
    let scratch = Scratch::new();
    // The exact quantiles of a lognormal whose logarithm has an sd of 0.5.
    let score = |rank| acrefoot_core::sample::normal::score((f64::from(rank) + 0.5) / 400.0);
    let fitted = json(&[
        "fit",
        &record(
            &scratch,
            (0..400).map(|rank| 100.0 * (0.5 * score(rank)).exp()),
        ),
    ]);
    let best = &fitted["fits"][0];
    assert_eq!(best["distribution"], "lognormal");
    assert_near(
        number(&best["reached"][0]["volume"]),
        100.0 * (-0.5f64 * 1.644854).exp(),
        0.5,
    );
    assert!(number(&fit_named(&fitted, "normal")["dry_error"]) > 10.0 * number(&best["dry_error"]));
    assert_eq!(fitted["shifted"], true);
}

#[test]
fn the_records_own_figures_are_the_plain_ones() {
    let scratch = Scratch::new();
    let path = record(
        &scratch,
        [3.0, 1.0, 4.0, 10.0, 5.0, 9.0, 2.0, 6.0, 8.0, 7.0],
    );
    let fitted = json(&["fit", &path, "--scale", "10"]);
    assert_eq!(fitted["record"]["mean"], 55.0);
    let reached = [0, 1, 2, 3].map(|level| &fitted["record"]["reached"][level]["volume"]);
    assert_eq!(reached, [10.0, 20.0, 30.0, 60.0]);
    // From SciPy: norm.ppf(rankdata(x) / 11), then the lag-one autocorrelation.
    assert_near(
        number(&fitted["sample_autocorrelation"]),
        -0.0157812528,
        1e-9,
    );
}

#[test]
fn persistence_is_not_understated_on_thirty_years() {
    let scratch = Scratch::new();
    let mut random = fastrand::Rng::with_seed(1);
    let mut shock = || acrefoot_core::sample::normal::score(random.f64());
    // Uncorrected, a true 0.5 averages 0.385. The margin is under three standard errors.
    const RECORDS: u32 = 120;
    let fitted = (0..RECORDS).map(|_| {
        let mut score = shock();
        let years = (0..30).map(|_| {
            score = 0.5 * score + 0.75f64.sqrt() * shock();
            1000.0 + 100.0 * score
        });
        number(&json(&["fit", &record(&scratch, years)])["autocorrelation"])
    });
    assert_near(fitted.sum::<f64>() / f64::from(RECORDS), 0.5, 0.05);
}

#[test]
fn every_printed_line_loads() {
    let scratch = Scratch::new();
    for values in [
        vec![35.0, 5.0, 20.0, 60.0, 100.0, 100.0, 75.0],
        vec![0.0, 100.0, 0.0, 100.0, 100.0, 0.0],
        vec![0.0, 0.0, 0.0, 0.0, 0.0, 0.0123456789],
        vec![1e11, 1.00001e11, 1.00003e11, 1.00002e11, 1.00003e11],
    ] {
        let printed = text(&["fit", &record(&scratch, values)]);
        let lines: Vec<_> = printed
            .lines()
            .filter(|line| line.starts_with("  volume = "))
            .collect();
        assert_eq!(lines.len(), 7, "{printed}");
        assert!(printed.contains("Or run the record itself, with its real droughts"));
        let tables = lines
            .iter()
            .zip(1..)
            .map(|(line, name)| format!("[[allocation]]\nname = \"{name}\"\n{line}\n"));
        let model = scratch.write("model.toml", HEAD.to_owned() + &tables.collect::<String>());
        assert_eq!(
            understood(&model, &[])["allocations"]
                .as_array()
                .unwrap()
                .len(),
            7
        );
    }
}

#[test]
fn what_cannot_be_fitted_is_refused() {
    let scratch = Scratch::new();
    refused(&["fit", &record(&scratch, [1.0, 2.0])], 2, &["at least 5"]);
    refused(&["fit", &record(&scratch, [4.0; 6])], 2, &["volume = 4"]);
    refused(
        &[
            "fit",
            &record(&scratch, [1.0, 2.0, 3.0, 4.0, 5.0]),
            "--max",
            "4",
        ],
        2,
        &["--max", "reaches 5"],
    );
    refused(
        &[
            "fit",
            &scratch.write("two.csv", "year,a,b\n2001,1,2\n2002,3,4\n"),
        ],
        2,
        &["--column"],
    );
}

#[test]
fn of_the_fits_that_match_a_dry_stream_the_nearest_overall_comes_first() {
    let scratch = Scratch::new();
    let wet = (1..20).map(|rank| f64::from(4 * rank * rank));
    let values = wet.flat_map(|volume| [0.0, volume]).chain([0.0; 2]);
    let fitted = json(&["fit", &record(&scratch, values)]);
    // A clipped normal has as many dry years, but its mean is well over the record's 247.
    assert!(number(&fit_named(&fitted, "normal")["mean"]) > 270.0);
    assert_near(number(&fitted["fits"][0]["mean"]), 247.0, 1.0);
}
