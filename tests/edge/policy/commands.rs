//! `pack --operate optimal`, and the commands that take its bundle.

use super::STORED;
use crate::edge::{CASTAIC, POOLED};
use crate::support::{Scratch, assert_near, json, number, refused, text};

const OPTIMAL: [&str; 4] = ["--operate", "optimal", "--engine", "native"];

#[test]
fn castaics_policy_fits_16_kb_and_loses_under_a_thousandth() {
    let path = Scratch::new();
    let (path, price) = (&path.path("castaic.afb"), ["--shortage-price", "10000"]);
    let packed = json(&[&["pack", CASTAIC, "-o", path][..], &OPTIMAL, &price].concat());
    assert_eq!(packed["bytes"], std::fs::metadata(path).unwrap().len());
    assert!(number(&packed["bytes"]) <= 16_000.0 && number(&packed["loss"]["high"]) < 1e-3);
    // From HiGHS, on a separate encoding.
    assert_near(number(&packed["bound"]), 27_141_469.0, 5_000.0);
    assert_near(number(&packed["priced_total"]), 27_143_000.0, 30_000.0);
    let inspected = json(&["inspect", path]);
    for key in [
        "bundle_format",
        "operate",
        "shortage_price",
        "bound",
        "memory",
        "planes",
        "loss",
    ] {
        assert!(
            !packed[key].is_null() && packed[key] == inspected[key],
            "{key}"
        );
    }
    let shown = text(&["inspect", path]);
    for words in [
        "format 3",
        "optimal policy",
        "Bound",
        "no heap",
        "flex-ventura",
    ] {
        assert!(shown.contains(words), "no {words} in {shown}");
    }
}

#[test]
fn plan_and_risk_run_the_stored_policy_at_its_own_price() {
    let plan = json(&["plan", STORED, "--engine", "native"]);
    let risk = json(&["risk", STORED, "--samples", "4000", "--engine", "native"]);
    let stored = json(&["inspect", STORED]);
    for answer in [&plan, &risk] {
        assert_eq!(answer["operate"], "optimal");
        assert_eq!(answer["shortage_price"], stored["shortage_price"]);
    }
    assert_eq!(risk["bound"], stored["bound"]);
    assert!(number(&risk["gap"]).abs() < 2e-3);
    refused(
        &["plan", STORED, "--shortage-price", "500"],
        2,
        &["trained at 1500"],
    );
    refused(
        &["plan", STORED, "--demand-scale", "1.1"],
        2,
        &["--demand-scale"],
    );
}

#[test]
fn what_cannot_be_packed_leaves_no_file() {
    let scratch = Scratch::new();
    let path = &scratch.path("tree.afb");
    let pack = ["pack", "fixtures/models/small-tree.toml", "-o", path];
    let small = ["--max-bytes", "500"];
    refused(
        &[&pack[..], &OPTIMAL, &small].concat(),
        2,
        &["--max-bytes", "before any"],
    );
    refused(
        &[&pack[..], &POOLED, &small].concat(),
        2,
        &["--operate optimal"],
    );
    refused(
        &[&pack[..], &POOLED, &OPTIMAL].concat(),
        2,
        &["--reliability"],
    );
    refused(
        &[&pack[..], &["--operate", "foresight"]].concat(),
        2,
        &["optimal or replan"],
    );
    assert!(!std::path::Path::new(path).exists());
}
