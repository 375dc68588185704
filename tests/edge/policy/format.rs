//! Formats 3 and 4, byte by byte. These bytes follow `docs/policy-bundle.md`, and may never change.

use acrefoot_core::device::policy::{Entry, Kind, Policy};

use super::{DRY, STORED_BYTES, STORED_IN_4};
use crate::edge::format::{Bytes, packed_text};
use crate::edge::{model_in, payload, sealed};
use crate::support::assert_near;

const NONE: f64 = f64::INFINITY;

#[derive(Default)]
struct Pool(Vec<u8>);

impl Pool {
    /// Returns the item's offset, as a varint.
    fn add(&mut self, item: Bytes) -> Vec<u8> {
        let offset = postcard::to_allocvec(&(self.0.len() as u32)).unwrap();
        self.0.extend(item.0);
        offset
    }

    fn list<const N: usize>(&mut self, items: [Bytes; N]) -> Vec<u8> {
        let offsets = items.map(|item| self.add(item)).concat();
        self.add(raw(&[N as u8]).raw(&offsets))
    }

    fn label(&mut self, kind: u8, name: &str) -> Bytes {
        raw(&[kind, 0]).raw(&self.add(raw(&[]).text(name).raw(&[0])))
    }
}

fn raw(bytes: &[u8]) -> Bytes {
    Bytes::default().raw(bytes)
}

fn form(terms: &[(u8, f64)]) -> Vec<u8> {
    let term = |bytes: Bytes, &(place, weight): &(u8, f64)| bytes.raw(&[place]).numbers(&[weight]);
    terms.iter().fold(raw(&[terms.len() as u8]), term).0
}

/// The year 2030. A well gives up to 100 at 5, for a demand and an empty tank. What the tank holds
/// saves 8 a unit up to 30, and 2 a unit beyond.
///
/// The values are: 1, the demand, its parameter; the columns well, tank, unserved and height; the
/// row; and the tank's water value.
fn by_hand(format: u16) -> Vec<u8> {
    let mut pool = Pool::default();
    let bounds = |lower: &[_], upper: &[_]| raw(&form(lower)).raw(&form(upper));
    let level = |costs: &[_]| raw(&[]).numbers(&[1e-9]).raw(&form(costs));
    let demand = pool.label(0, "").numbers(&[f64::NAN, NONE]);
    let parameter = bounds(&[(1, 1.0)], &[(1, 1.5)]).numbers(&[0.0]).raw(&[0]);
    let (slope_bytes, slopes): (u8, [&[u8]; 2]) = match format {
        // In units of 0.5: -4 shifted by 2 is -8, and -4 unshifted is -2.
        3 => (2, [&[0xc2, 0xff], &[0xc0, 0xff]]),
        // A scale of 1 shifted by 2, times 235 - 239; and one of 1 unshifted, times the same.
        _ => (1, [&[0x12, 0x00, 235], &[0x10, 0x00, 235]]),
    };
    let planes = raw(&500f32.to_le_bytes()).raw(slopes[0]);
    let planes = planes.raw(&320f32.to_le_bytes()).raw(slopes[1]).0;
    let class = raw(&[])
        .numbers(&[-NONE])
        .raw(&[slope_bytes])
        .numbers(&[0.5]);
    let class = class.raw(&[planes.len() as u8]).raw(&planes);
    let results = [
        (10, "well", 3),
        (12, "", 5),
        (15, "", 6),
        (16, "tank", 8),
        (5, "tank", 4),
    ];
    let results = results.map(|(kind, name, at)| pool.label(kind, name).raw(&form(&[(at, 1.0)])));
    let year = (raw(&[]).numbers(&[100.0]).raw(&pool.list([demand])))
        .raw(&[0])
        .numbers(&[0.0])
        .raw(&pool.list([parameter]))
        .raw(&pool.list([
            bounds(&[], &[(0, 100.0)]),
            bounds(&[], &[(0, NONE)]),
            bounds(&[], &[(0, NONE)]),
            bounds(&[], &[(0, NONE)]),
            bounds(&[(2, 1.0)], &[(0, NONE)]),
        ]))
        .raw(&pool.list([raw(&form(&[(0, 1.0), (1, -1.0), (2, 1.0)]))]))
        .raw(&pool.list([level(&[(2, 1.0)]), level(&[(0, 5.0), (3, 1.0)])]))
        .numbers(&[1.0])
        .raw(&pool.list([raw(&[1])]))
        .raw(&pool.add(raw(&form(&[]))))
        .raw(&pool.list([class]))
        .raw(&pool.list(results));
    let root = raw(&pool.add(raw(b"\x01T\0"))).raw(&[0xdc, 0x1f]);
    let root = root.raw(&pool.list([year])).raw(&pool.add(raw(&[0])));
    let offset = (pool.0.len() as u32).to_le_bytes();
    sealed(format, &[&pool.0[..], &root.0, &offset].concat())
}

#[test]
fn a_bundle_made_by_hand_decides_as_arithmetic_says() {
    decides_as_arithmetic_says(&by_hand(3));
    decides_as_arithmetic_says(&by_hand(4));
}

fn decides_as_arithmetic_says(bytes: &[u8]) {
    let (policy, mut work) = (Policy::open(bytes).unwrap(), [0.0; 100]);
    assert_eq!((policy.name(), policy.years()), ("T", 2030..=2030));
    // Well, unserved, later cost, water value and tank. Demand comes first, though it saves nothing.
    for (demand, expected) in [
        (50.0, [80.0, 0.0, 260.0, 2.0, 30.0]),
        (90.0, [100.0, 0.0, 420.0, 8.0, 10.0]),
        (120.0, [100.0, 20.0, 500.0, 8.0, 0.0]),
    ] {
        let state = [Entry::new(Kind::Demand, "", demand)];
        let decision = policy.decide(2030, state, &mut work, 20).unwrap();
        assert_eq!(
            (decision.entries().count(), decision.met()),
            (5, demand <= 100.0)
        );
        for (entry, expected) in decision.entries().zip(expected) {
            assert_near(entry.value, expected, 1e-9);
        }
    }
}

#[test]
fn pack_writes_these_items_once_for_years_that_are_alike() {
    let tables = "[demand]\nvolume = 50\n[[source]]\nname = \"well\"\nmax = 100\ncost = 5\n";
    let bytes = super::packed(&model_in(&packed_text(tables)));
    assert_eq!(bytes, sealed(3, payload(&bytes)));
    // The empty name; the demand as a reading, at 50 unless given; and the list of that one.
    let start = raw(&[0, 0])
        .raw(&[0, 0, 0])
        .numbers(&[50.0, NONE])
        .raw(&[1, 2]);
    // Its parameter, alike in a dry year, with no least value and no share.
    let start = start
        .raw(&form(&[(1, 1.0)]).repeat(2))
        .numbers(&[-NONE])
        .raw(&[0]);
    assert_eq!(payload(&bytes)[..start.0.len()], start.0);
    let bounds_of_well = [form(&[]), form(&[(0, 100.0)])].concat();
    for item in [&start.0[2..21], &bounds_of_well] {
        assert_eq!(
            bytes.windows(item.len()).filter(|at| at == &item).count(),
            1
        );
    }
}

#[test]
fn the_stored_bundles_open_and_decide_as_they_always_have() {
    for (bytes, need, saugus, cost) in [
        (STORED_BYTES, 78_800.0, 11_293.465, 4_061_563.11),
        (STORED_IN_4, 82_740.0, 25_000.0, 5_873_380.0),
    ] {
        let (policy, mut work) = (Policy::open(bytes).unwrap(), [0.0; 1500]);
        assert_eq!(policy.years(), 2009..=2013);
        let decision = policy.decide(2009, DRY, &mut work, 1000).unwrap();
        for (kind, name, expected) in [
            (Kind::Need, "", need),
            (Kind::Flow, "saugus", saugus),
            (Kind::Cost, "", cost),
        ] {
            let mut entries = decision.entries();
            let entry = entries.find(|it| (it.kind, it.name) == (kind, name));
            assert_near(entry.unwrap().value, expected, 0.01);
        }
    }
}
