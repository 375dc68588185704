//! Format 2, byte by byte. These bytes follow `docs/bundle.md`, and may never change.

use acrefoot_core::bundle;
use acrefoot_core::chance::Method;
use acrefoot_core::device::Bundle;

use super::format::{Bytes, opening, packed_text};
use super::{AMPLE, METHODS, at_95, model_in, packed, payload, sealed};
use crate::support::{self, Scratch, assert_near, number};

const RIVERS: &str = "fixtures/models/two-rivers.toml";
pub const STORED: &[u8] = include_bytes!("../../fixtures/bundles/v2/two-rivers-pooled.afb");

const TABLES: &str = r#"
demand.volume = { distribution = "discrete", values = [7, 3] }
correlation = [{ between = ["a", "demand"], value = 0.5 }]
allocation = [
  { name = "a", volume = { distribution = "uniform", max = 9 } },
  { name = "b", volume = { record = "record.csv", scale = [2, 4] } },
]
"#;

#[rustfmt::skip]
fn model() -> Bytes {
    opening(0.0)
        .raw(&[0, 1, 6, 2]).numbers(&[3.0, 7.0]).raw(&[2]).numbers(&[0.5, 0.5])
        .constants(&[0.0, f64::INFINITY]).numbers(&[0.0]).constants(&[1.0]).numbers(&[1.0])
        .raw(&[2]).text("a").raw(&[0, 1, 5]).constants(&[0.0, 9.0]).numbers(&[0.0]).constants(&[0.0]).raw(&[0, 0])
        .text("b").raw(&[0, 2, 0xa0, 0x1f, 3]).numbers(&[5.0, 7.0, 6.0]).raw(&[0]).constants(&[0.0]).raw(&[0, 0])
        .raw(&[0, 0, 0, 0, 0, 0, 0, 0])
}

#[test]
fn every_addition_has_its_bytes() {
    let correlations = model().raw(&[2, 0, 1, 0, 1]).numbers(&[0.5]);
    let expected = sealed(2, &correlations.raw(&[1, 2, 1, 2]).numbers(&[2.0, 4.0]).0);
    assert_eq!(packed_text(TABLES), expected);
    assert_eq!(
        bundle::write(&model_in(&expected), at_95(Method::Pooled)),
        expected
    );
}

#[test]
fn what_a_format_does_not_hold_is_refused() {
    for (format, rest, says) in [
        (1, &[][..], "do not follow the format"),
        (2, &[1, 127], "later release"),
        (2, &[1, 1, 1, 1, 0], "do not follow the format"),
        (2, &[1, 1, 9, 1, 0], "do not follow the format"),
        (
            2,
            &[1, 0, 1, 0, 9, 0, 0, 0, 0, 0, 0, 0, 0],
            "two different volumes",
        ),
    ] {
        let refusal = Bundle::open(&sealed(format, &model().raw(rest).0), AMPLE).unwrap_err();
        assert!(refusal.to_string().contains(says), "{refusal}");
    }
}

#[test]
fn the_stored_bundle_plans_as_its_model_does() {
    assert_eq!(payload(&packed(RIVERS, &[])), payload(STORED));
    let bundle = Bundle::open(STORED, AMPLE).unwrap();
    let mut state = bundle.first_state();
    let volumes = [("creek", 90.0), ("river", 250.0), ("state", 600.0)];
    state.allocations = volumes.map(|(name, volume)| (name.into(), volume)).into();
    let total_cost = bundle.plan(&state).unwrap().total_cost;

    let scratch = Scratch::new();
    let state = scratch.write(
        "state.toml",
        "year = 2030\n[allocations]\ncreek = 90\nriver = 250\nstate = 600\n",
    );
    let plan = support::json(&[&["plan", RIVERS, "--state", &state][..], &super::POOLED].concat());
    assert_near(number(&plan["total_cost"]), total_cost, 1e-9 * total_cost);
}

#[test]
fn a_value_that_a_bundle_lacks_is_noticed() {
    let mut model = model_in(STORED);
    assert!(bundle::holds(&model_in(STORED), &model));
    model.calendar.first_month = 10;
    assert!(bundle::holds(&model_in(STORED), &model));
    model.banks[0].end_value += 1.0;
    assert!(!bundle::holds(&model_in(STORED), &model));
}

#[test]
fn its_plans_stay_within_their_memory() {
    for method in METHODS {
        super::memory::assert_bounded("two rivers", &model_in(STORED), method, 4);
        for seed in 100..130 {
            let model = crate::chance::promises::random_model(seed).0;
            if acrefoot_core::model::validate::validate(&model).is_ok() {
                super::memory::assert_bounded(&format!("seed {seed}"), &model, method, 1);
            }
        }
    }
}
