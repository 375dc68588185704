//! The memory that a bundle declares, against a counting allocator.

use acrefoot_core::bundle;
use acrefoot_core::chance::Method;
use acrefoot_core::device::{Budget, Bundle, Error};
use acrefoot_core::model::{Model, Variation};

use super::heap::measured;
use super::{
    AMPLE, METHODS, STORED_BYTES, announce, at_95, future, model_in, model_of, with_terms,
};
use crate::answers::generate::{portfolio, sized};
use crate::answers::portfolio::Portfolio;

/// Plans the first years of a usual future, of a drought and of a flood, within the declared memory.
pub fn assert_bounded(label: &str, model: &Model, method: Method, years: usize) {
    let bytes = bundle::write(model, at_95(method));
    let declared = Bundle::open(&bytes, AMPLE).unwrap().memory();
    let mut most = 0;
    for (seed, wetness) in [(1, 1.0), (2, 0.0), (3, 3.0)] {
        let future = future(model, seed, wetness);
        let mut state = Bundle::open(&bytes, AMPLE).unwrap().first_state();
        for _ in 0..years.min(model.years) {
            announce(model, &future, &mut state);
            let plan = || Bundle::open(&bytes, Budget::new(declared))?.plan(&state);
            let (decision, peak) = measured(plan);
            state = decision.unwrap().next;
            most = most.max(peak);
        }
    }
    println!("{label} {method:?}: took {most} of {declared}");
    assert!(most <= declared, "{label} {method:?}: {most} > {declared}");
}

#[test]
fn castaic_fits_the_firmware_by_every_method() {
    let model = model_in(STORED_BYTES);
    for method in METHODS {
        assert_bounded("castaic", &model, method, 5);
        assert_bounded("castaic with terms", &with_terms(model.clone()), method, 5);
        assert!(super::opened(&model, method).memory() <= 80 * 1024);
    }
}

#[test]
fn networks_stay_within_their_bound() {
    for path in [crate::network::EVERY_KEY, crate::network::FOOTHILL] {
        let model = model_in(&super::packed(path, &[]));
        assert_bounded(path, &model, Method::Annual, 2);
    }
}

#[test]
fn random_models_stay_within_their_bound() {
    let seeds = std::env::var("ACREFOOT_SEEDS").map_or(28, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let mut model = model_of(&portfolio(seed));
        if seed % 4 == 3 {
            model = with_terms(model);
        }
        for method in METHODS {
            assert_bounded(&format!("seed {seed}"), &model, method, 2);
        }
    }
}

#[test]
fn long_wide_and_recorded_models_stay_within_their_bound() {
    let mut long_record = model_of(&sized(2, 6, [2, 2, 1]));
    for allocation in &mut long_record.allocations {
        if let Variation::Record(record) = &mut allocation.volume.variation {
            record.values = (0..3000)
                .map(|year| (year * 7919 % 50_021) as f64)
                .collect();
        }
    }
    long_record.demand.volume = model_in(STORED_BYTES).demand.volume;
    long_record.demand.volume.variation = Variation::Fixed(crate::chance::models::constant(9e4));
    for (label, model) in [
        ("long", model_of(&sized(4, 40, [1, 2, 2]))),
        ("wide", model_of(&sized(6, 4, [5, 15, 12]))),
        ("blocks", model_of(&sized(22, 20, [3, 2, 2]))),
        ("long record", long_record),
        ("regional", model_of(&Portfolio::fixture("regional-30y"))),
    ] {
        for method in METHODS {
            assert_bounded(label, &model, method, 1);
        }
    }
}

#[test]
fn a_budget_that_is_too_small_is_an_error_and_is_kept() {
    let declared = Bundle::open(STORED_BYTES, AMPLE).unwrap().memory();
    for memory in (0..declared).step_by(97).chain([declared - 1]) {
        let (refusal, peak) = measured(|| Bundle::open(STORED_BYTES, Budget::new(memory)).err());
        let Some(Error::OutOfMemory { needed, budget, .. }) = refusal else {
            panic!("{memory}: {refusal:?}");
        };
        assert!(budget == memory as u64 && needed > budget && needed <= declared as u64);
        assert!(peak <= memory, "{peak} > {memory}");
    }
}
