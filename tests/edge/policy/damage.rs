//! Damaged and forged policy bundles.

use acrefoot_core::bundle::policy;
use acrefoot_core::device::policy::{Entry, Error, Kind, Policy};
use acrefoot_core::device::{self, Bundle};
use acrefoot_core::policy::Operate;
use acrefoot_core::progress::Progress;

use super::{DRY, STORED_BYTES, STORED_IN_4};
use crate::edge::{AMPLE, payload, sealed};

#[test]
fn every_truncation_and_flipped_bit_is_refused() {
    let mut bytes = STORED_BYTES.to_vec();
    for length in 0..bytes.len() {
        assert!(Policy::open_at_start(&bytes[..length]).is_err(), "{length}");
    }
    for bit in 0..8 * bytes.len() {
        bytes[bit / 8] ^= 1 << (bit % 8);
        let expected = match bit / 8 {
            0..4 => Error::NotABundle,
            6..10 => Error::WrongLength,
            _ => Error::WrongChecksum,
        };
        assert_eq!(Policy::open(&bytes).err(), Some(expected), "bit {bit}");
        bytes[bit / 8] ^= 1 << (bit % 8);
    }
    bytes.extend([0xff; 100]);
    assert_eq!(Policy::open(&bytes).err(), Some(Error::WrongLength));
    assert!(Policy::open_at_start(&bytes).is_ok());
}

#[test]
fn each_runtime_says_that_the_others_bundle_is_not_for_it() {
    let refusal = Policy::open(crate::edge::STORED_BYTES).err().unwrap();
    assert!(refusal.to_string().contains("--operate optimal"));
    for bytes in [STORED_BYTES, STORED_IN_4] {
        let refusal = Bundle::open(bytes, AMPLE).unwrap_err();
        assert!(
            matches!(refusal, device::Error::Invalid { cause, .. } if cause.contains("policy"))
        );
    }
}

#[test]
fn forged_bundles_with_sound_checksums_end_in_a_decision_or_an_error() {
    let (mut random, mut work) = (fastrand::Rng::with_seed(3), vec![0.0; 1 << 14]);
    let odd = [
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        0.0,
        -1.0,
        1e300,
        5e-324,
    ];
    let (mut decided, mut refused) = (0, 0);
    for round in 0..12_000 {
        let (format, stored) = [(3, STORED_BYTES), (4, STORED_IN_4)][round / 8 % 2];
        let mut forged = payload(stored).to_vec();
        for _ in 0..1 << random.u8(..4) {
            // The years' records and the root lie near the two ends.
            let (anywhere, near) = (random.usize(..forged.len()), random.usize(..2500));
            let place = [anywhere, near, forged.len() - 1 - near][random.usize(..3)];
            match (random.u8(..4), forged[place..].first_chunk_mut()) {
                (0, Some(bytes)) => *bytes = odd[random.usize(..odd.len())].to_le_bytes(),
                (1, _) => forged[place] = random.u8(..),
                _ => forged[place] ^= 1 << random.u8(..8),
            }
        }
        let bytes = sealed(format, &forged);
        if let Some(Ok((model, stored))) = (round % 8 == 0).then(|| policy::read(&bytes)) {
            // The desktop may refuse it too, but only with an error.
            drop(Operate::Optimal(stored.trained).policy(&model, &[], Progress::UNHEARD));
        }
        let Ok(device) = Policy::open(&bytes) else {
            refused += 1;
            continue;
        };
        let mut state = Vec::new();
        for year in device.years().take(5) {
            state.extend(DRY);
            let Ok(decision) = device.decide(year, state, &mut work, u32::MAX) else {
                refused += 1;
                break;
            };
            assert!(decision.entries().all(|entry| entry.value.is_finite()));
            let is_stored = |entry: &Entry| matches!(entry.kind, Kind::Storage | Kind::Carryover);
            state = decision.entries().filter(is_stored).collect();
            decided += 1;
        }
    }
    assert!(decided > 5000 && refused > 1000, "{decided}, {refused}");
}
