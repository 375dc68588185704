//! Policy bundles, and the runtime that reads them in place.

mod commands;
mod compare;
mod damage;
mod format;

use std::path::Path;

use acrefoot_core::bundle::policy;
use acrefoot_core::device::policy::{Entry, Error, Fault, Kind, Policy};
use acrefoot_core::model::Model;
use acrefoot_core::policy::optimal::{Course, Trained, Worker};
use acrefoot_study::Study;

use self::compare::device_follows_desktop;
use super::{model_in, model_of, with_terms};
use crate::answers::generate;
use crate::support::{assert_near, root};

const STORED: &str = "fixtures/bundles/v3/castaic-optimal.afb";
pub const STORED_BYTES: &[u8] = include_bytes!("../../../fixtures/bundles/v3/castaic-optimal.afb");
/// Castaic at 5% more demand, with slopes in bytes.
const STORED_IN_4: &[u8] = include_bytes!("../../../fixtures/bundles/v4/castaic-optimal.afb");
const DRY: [Entry; 1] = [Entry::new(Kind::Allocation, "swp", 0.0)];

/// After a few passes only, since the device must follow any planes.
fn packed(model: &Model) -> Vec<u8> {
    let price = 10.0 * model.dearest_price(&Default::default()).max(0.1);
    let (mut course, mut worker) = (Course::new(price), Worker::default());
    let solver = &mut |task| worker.work(model, task);
    for pass in 0..6 {
        let result = course.pass(pass, solver).unwrap();
        course.record(result.into_iter().collect());
    }
    let trained = course.policy(solver).unwrap().unwrap();
    policy::write(model, &trained, None, &mut |_| true).unwrap()
}

fn fixture(name: &str) -> Model {
    let path = root().join("fixtures").join(name);
    let study = Study::load(&acrefoot::Disk, Path::new(&path), &[]);
    study.unwrap().model
}

#[test]
fn the_stored_bundles_decide_as_the_desktop_does() {
    for bytes in [STORED_BYTES, STORED_IN_4] {
        let seen = device_follows_desktop(bytes, 300);
        assert!(seen.short > 20 && seen.iterations < 100, "{seen:?}");
    }
}

#[test]
fn slopes_go_into_bytes_only_where_room_is_short() {
    let model = policy::read(STORED_IN_4).unwrap().0;
    let trained = Trained::new(&model, 3000.0).unwrap();
    for (most, format) in [(8000, 4), (16_000, 3)] {
        let bytes = policy::write(&model, &trained, Some(most), &mut |_| true).unwrap();
        let stored = policy::read(&bytes).unwrap().1;
        assert!(bytes.len() <= most && stored.format == format, "{most}");
        assert!(
            stored.loss.mean < 1e-4 * stored.loss.full,
            "{:?}",
            stored.loss
        );
    }
}

#[test]
fn random_portfolios_decide_as_on_the_desktop() {
    let seen = |seed| device_follows_desktop(&packed(&model_of(&generate::portfolio(seed))), 12);
    let short: usize = (0..12).map(|seed| seen(seed).short).sum();
    assert!(
        short > 20,
        "only {short} years tried the order of what gives way"
    );
}

#[test]
fn months_zones_wetness_classes_and_plugins_rules_reach_the_device() {
    let castaic = with_terms(model_in(super::STORED_BYTES));
    let foothill = fixture("models/foothill-monthly.toml");
    for (model, futures) in [
        (castaic, 30),
        (fixture("models/two-rivers.toml"), 30),
        (foothill, 3),
    ] {
        let seen = device_follows_desktop(&packed(&model), futures);
        assert_eq!(seen.years, futures * model.years);
    }
}

#[test]
fn a_water_value_is_what_one_more_unit_saves() {
    let (model, stored) = policy::read(STORED_BYTES).unwrap();
    let (device, mut work) = (Policy::open(STORED_BYTES).unwrap(), [0.0; 1500]);
    let decision = device.decide(2009, DRY, &mut work, 1000).unwrap();
    let values = |kinds: &[Kind]| -> Vec<f64> {
        let entries = decision.entries().filter(|it| kinds.contains(&it.kind));
        entries.map(|entry| entry.value).collect()
    };
    let closing = values(&[Kind::Storage, Kind::Carryover]);
    let later = |closing: &[f64]| {
        stored.trained.years[0].planes[0]
            .highest(closing)
            .unwrap()
            .1
    };
    assert_near(values(&[Kind::LaterCost])[0], later(&closing), 1e-3);
    assert_eq!(closing.len(), model.stores().len());
    for (store, value) in values(&[Kind::WaterValue]).into_iter().enumerate() {
        let mut more = closing.clone();
        more[store] += 0.1;
        assert_near(value, (later(&closing) - later(&more)) / 0.1, 0.01);
    }
}

#[test]
fn a_bad_state_or_too_small_a_budget_is_an_error() {
    let device = Policy::open(STORED_BYTES).unwrap();
    let mut work = vec![0.0; device.work()];
    let storage = |name, volume| Entry::new(Kind::Storage, name, volume);
    for (year, more, name, expected) in [
        (
            2009,
            vec![storage("nowhere", 1.0)],
            "nowhere",
            Fault::Unknown,
        ),
        (2009, DRY.to_vec(), "swp", Fault::Twice),
        (
            2009,
            vec![storage("southern", -1.0)],
            "southern",
            Fault::NoVolume,
        ),
        (
            2009,
            vec![storage("southern", f64::NAN)],
            "southern",
            Fault::NoVolume,
        ),
        (
            2009,
            vec![storage("southern", 1e9)],
            "southern",
            Fault::OverCapacity,
        ),
        (2010, vec![], "flex-castaic", Fault::Missing),
    ] {
        let refusal = device.decide(year, DRY.into_iter().chain(more), &mut work, 1000);
        let Err(Error::State { entry, fault, .. }) = refusal else {
            panic!("{name} was not refused");
        };
        assert_eq!((entry.name, fault), (name, expected));
    }
    let taken = device
        .decide(2009, DRY, &mut work, 1000)
        .unwrap()
        .iterations();
    let mut refusal = |year, room: usize, iterations| {
        (device.decide(year, DRY, &mut work[..room], iterations)).err()
    };
    let room = device.work();
    assert_eq!(refusal(2009, room, taken), None);
    assert_eq!(refusal(2009, room, taken - 1), Some(Error::OutOfIterations));
    assert_eq!(refusal(2014, room, taken), Some(Error::NoSuchYear));
    let short = refusal(2009, room - 1, taken);
    assert!(matches!(short, Some(Error::NoRoom { needed, .. }) if needed == room));
}
