//! Damaged, newer and forged bundles.

use acrefoot_core::bundle;
use acrefoot_core::device::{Budget, Bundle, Error};
use fastrand::Rng;

use super::heap::measured;
use super::{
    AMPLE, METHODS, STORED_BYTES, announce, at_95, model_in, model_of, payload, sealed, with_terms,
};
use crate::answers::generate::sized;

fn refusal(bytes: &[u8]) -> Error {
    let (refusal, heap) = measured(|| Bundle::open(bytes, AMPLE).unwrap_err());
    assert_eq!(heap, 0, "damage is found before anything is allocated");
    refusal
}

#[test]
fn every_truncation_and_any_extra_byte_is_refused() {
    assert_eq!(refusal(&[]), Error::NotABundle);
    for length in 1..STORED_BYTES.len() {
        assert_eq!(refusal(&STORED_BYTES[..length]), Error::WrongLength);
    }
    assert_eq!(refusal(&[STORED_BYTES, &[0]].concat()), Error::WrongLength);
}

#[test]
fn every_flipped_bit_is_refused() {
    for bit in 0..8 * STORED_BYTES.len() {
        let mut bytes = STORED_BYTES.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        let expected = match bit / 8 {
            0..4 => Error::NotABundle,
            6..10 => Error::WrongLength,
            _ => Error::WrongChecksum,
        };
        assert_eq!(refusal(&bytes), expected, "bit {bit}");
        assert!(bundle::resembles(&bytes), "bit {bit}");
    }
}

#[test]
fn another_format_is_refused_by_its_number() {
    for newer in [0, 5, 256, u16::MAX] {
        let refusal = refusal(&sealed(newer, payload(STORED_BYTES)));
        assert!(matches!(refusal, Error::UnknownFormat { format, .. } if format == newer));
    }
}

#[test]
fn a_payload_that_is_cut_short_or_runs_on_is_refused_under_a_sound_checksum() {
    let whole = payload(STORED_BYTES);
    let longer = [whole, &[0]].concat();
    for payload in (0..whole.len()).map(|end| &whole[..end]).chain([&*longer]) {
        let refusal = Bundle::open(&sealed(1, payload), AMPLE).unwrap_err();
        assert!(matches!(refusal, Error::Invalid { .. }), "{refusal}");
    }
}

const ODD_NUMBERS: [f64; 14] = [
    0.0,
    -0.0,
    -1.0,
    1.0,
    5e-324,
    1e-300,
    1e-9,
    0.999_999_999_999_999_9,
    1e9,
    9.9e14,
    1e300,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
];

/// Where a payload seems to hold a number, so that mutants get past the decoder to the solver.
fn numbers(payload: &[u8]) -> Vec<usize> {
    let plausible = |&at: &usize| {
        let number = f64::from_le_bytes(payload[at..at + 8].try_into().unwrap());
        (1e-3..1e7).contains(&number) || number == f64::INFINITY || payload[at..at + 8] == [0; 8]
    };
    (0..payload.len() - 8).filter(plausible).collect()
}

fn mutant(rng: &mut Rng, payload: &[u8], numbers: &[usize]) -> Vec<u8> {
    let mut bytes = payload.to_vec();
    for _ in 0..rng.usize(0..=3) {
        let number = ODD_NUMBERS[rng.usize(..ODD_NUMBERS.len())];
        bytes[numbers[rng.usize(..numbers.len())]..][..8].copy_from_slice(&number.to_le_bytes());
    }
    let at = rng.usize(..bytes.len());
    match rng.u8(..8) {
        0 => bytes[at] = rng.u8(..),
        1 => bytes[at] ^= 1 << rng.u8(..8),
        2 => bytes[at] = rng.u8(..6),
        3 => drop(bytes.splice(at..=at, [0xff, 0xff, 0xff, 0xff, rng.u8(..16)])),
        4 => drop(bytes.drain(at..rng.usize(at..=bytes.len()))),
        5 => drop(bytes.splice(at..at, payload[rng.usize(..=at)..at].to_vec())),
        _ => {}
    }
    bytes
}

#[test]
fn forged_bundles_neither_panic_nor_outgrow_their_bounds() {
    let mut models = vec![
        with_terms(model_in(STORED_BYTES)),
        model_in(super::additions::STORED),
    ];
    models.extend([0, 2, 3, 7, 8, 11].map(|seed| model_of(&sized(seed, 3, [2, 2, 2]))));
    let rounds = std::env::var("ACREFOOT_SEEDS").map_or(150, |seeds| seeds.parse().unwrap());
    let (mut rng, mut planned) = (Rng::with_seed(6), 0);
    for (model, method) in models.iter().flat_map(|each| METHODS.map(|m| (each, m))) {
        let original = bundle::write(model, at_95(method));
        let numbers = numbers(payload(&original));
        for _ in 0..rounds {
            let bytes = sealed(
                original[4].into(),
                &mutant(&mut rng, payload(&original), &numbers),
            );
            let (opened, heap) = measured(|| Bundle::open(&bytes, AMPLE));
            assert!(heap <= 4096 + 100 * bytes.len(), "{heap}: {bytes:02x?}");
            let Ok(bundle) = opened else { continue };

            let (model, mut state) = (model_in(&bytes), bundle.first_state());
            announce(&model, &model.average_future(), &mut state);
            let plan = || Bundle::open(&bytes, Budget::new(bundle.memory()))?.plan(&state);
            let outcome = std::panic::catch_unwind(|| measured(plan));
            let (decision, heap) = outcome.unwrap_or_else(|_| panic!("{method:?} {model:?}"));
            assert!(heap <= bundle.memory(), "{heap}: {method:?} {model:?}");
            if let Ok(decision) = decision {
                let sound = |(_, volume): &(String, f64)| (0.0..f64::INFINITY).contains(volume);
                assert!(decision.flows.iter().all(sound), "{method:?} {model:?}");
                planned += 1;
            }
        }
    }
    assert!(planned > 2 * rounds, "only {planned} reached the solver");
}

#[test]
fn noise_is_refused() {
    let mut rng = Rng::with_seed(7);
    for round in 0..20_000 {
        // Small bytes make plausible tags and lengths.
        let top = if round % 2 == 0 { 3 } else { u8::MAX };
        let noise: Vec<u8> = (0..rng.usize(..400)).map(|_| rng.u8(..=top)).collect();
        for bytes in [sealed(1, &noise), noise] {
            let (opened, heap) = measured(|| Bundle::open(&bytes, AMPLE));
            assert!(opened.is_err() && heap <= 4096 + 100 * bytes.len());
        }
    }
}
