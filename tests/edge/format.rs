//! Format 1, byte by byte. These bytes follow `docs/bundle.md`, and may never change.

use acrefoot_core::bundle;
use acrefoot_core::chance::Method;
use acrefoot_core::device::Bundle;
use acrefoot_core::model::{Amount, Flow, LinearRule, Price, Slice, Term};

use super::{AMPLE, CASTAIC, STORED_BYTES, at_95, model_in, packed, payload, sealed};
use crate::support::{Scratch, assert_near};

const UNLIMITED: f64 = f64::INFINITY;

/// Bytes, put together by hand.
#[derive(Default)]
pub struct Bytes(pub Vec<u8>);

impl Bytes {
    pub fn raw(mut self, bytes: &[u8]) -> Self {
        self.0.extend(bytes);
        self
    }

    pub fn text(self, text: &str) -> Self {
        self.raw(&[text.len() as u8]).raw(text.as_bytes())
    }

    pub fn numbers(self, numbers: &[f64]) -> Self {
        (numbers.iter()).fold(self, |bytes, number| bytes.raw(&number.to_le_bytes()))
    }

    /// A series for each, of one number for every year.
    pub fn constants(self, numbers: &[f64]) -> Self {
        (numbers.iter()).fold(self, |bytes, &number| bytes.raw(&[0]).numbers(&[number]))
    }
}

/// A bundle on pooled 95% of the two years from 2030, up to its demand.
pub fn opening(discount_rate: f64) -> Bytes {
    let reliability = Bytes::default().raw(&[1]).numbers(&[0.95]);
    let horizon = reliability.text("T").raw(&[0xdc, 0x1f, 2]);
    horizon.numbers(&[discount_rate]).text("af").text("$")
}

pub fn packed_text(tables: &str) -> Vec<u8> {
    let scratch = Scratch::new();
    scratch.write("record.csv", "year,v\n2000,5\n2001,7\n2002,6\n");
    let top = "format = 1\nname = \"T\"\nstart = 2030\nyears = 2\n";
    packed(&scratch.write("model.toml", top.to_owned() + tables), &[])
}

const EVERY_TABLE: &str = r#"
discount_rate = 0.03
demand = { volume = [100, 110], dry_factor = 1.1 }
dry_years = { when = "a", below = 20 }
limit = [{ name = "l", flows = ["b.deposit", "b.withdraw"], max = 90 }]
shortage = [{ name = "c", up_to = 0.1, cost = 900 }]
[[allocation]]
name = "a"
volume = 40
cost = 2
must_take = true
carryover = { initial = 3, capacity = 4, holding_cost = 5 }
[[source]]
name = "s"
min = 6
max = 70
total_max = 120
tiers = [{ up_to = 8, cost = 9 }, { cost = 10 }]
dry = { min = 1, max = 60 }
[[bank]]
name = "b"
initial = 11
capacity = 12
floor = [1.5, 0]
holding_cost = 13
loss = 0.01
end_value = 14
deposit = { from = ["a", "s"], max = 15, cost = 16, loss = 0.02 }
withdraw = { max = 17, cost = 18 }
full_by = 2030
empty_by = 2031
"#;

#[rustfmt::skip]
fn every_table() -> Bytes {
    opening(0.03)
        .raw(&[0, 0, 1, 2]).numbers(&[100.0, 110.0]).constants(&[1.1]).numbers(&[1.0])
        // The allocation.
        .raw(&[1]).text("a").raw(&[0, 0]).constants(&[40.0, 2.0]).raw(&[1])
        .raw(&[1]).numbers(&[3.0]).constants(&[4.0, 5.0])
        // The source.
        .raw(&[1]).text("s").constants(&[6.0, 70.0, 0.0])
        .raw(&[2]).constants(&[8.0, 9.0, UNLIMITED, 10.0]).numbers(&[120.0])
        .raw(&[1]).constants(&[1.0]).raw(&[1]).constants(&[60.0]).raw(&[0])
        // The bank.
        .raw(&[1]).text("b").numbers(&[11.0]).constants(&[12.0]).raw(&[1, 2]).numbers(&[1.5, 0.0])
        .constants(&[13.0, 0.01]).numbers(&[14.0])
        .raw(&[1, 2, 0, 0, 1, 0]).constants(&[15.0, 16.0, 0.02, 17.0, 18.0]).raw(&[1, 1, 1, 0])
        // The limit, the stage and the dry years.
        .raw(&[1]).text("l").raw(&[2, 2, 0, 3, 0]).constants(&[90.0])
        .raw(&[1]).text("c").constants(&[0.1, 900.0])
        .raw(&[1, 0]).constants(&[20.0])
}

#[test]
fn every_table_has_its_bytes() {
    let expected = sealed(1, &every_table().raw(&[0, 0]).0);
    assert_eq!(packed_text(EVERY_TABLE), expected);
    let again = bundle::write(&model_in(&expected), at_95(Method::Pooled));
    assert_eq!(again, expected);
}

#[test]
fn every_kind_of_quantity_has_its_bytes() {
    let drawn = |tag, series: &[f64]| {
        let shape = Bytes::default().raw(&[1, tag]).constants(series);
        shape.constants(&[1.0, 9.0]).numbers(&[0.25])
    };
    let of = |name, keys| {
        format!("distribution = \"{name}\", min = 1, max = 9, autocorrelation = 0.25{keys}")
    };
    let moments = ", mean = 5, sd = 2";
    let record = Bytes::default().raw(&[2, 0xa0, 0x1f, 3]);
    for (keys, variation) in [
        (of("normal", moments), drawn(0, &[5.0, 2.0])),
        (of("lognormal", moments), drawn(1, &[5.0, 2.0])),
        (of("gamma", moments), drawn(2, &[5.0, 2.0])),
        (of("beta", moments), drawn(3, &[5.0, 2.0])),
        (of("triangular", ", mode = 4"), drawn(4, &[4.0])),
        (of("uniform", ""), drawn(5, &[])),
        (
            r#"record = "record.csv", column = "v", sampling = "bootstrap", block = 2"#.into(),
            record.numbers(&[5.0, 7.0, 6.0]).raw(&[1, 2]),
        ),
    ] {
        let tables = format!("demand.volume = {{ known = [3], {keys} }}\ndry_years.years = [2031]");
        let quantity = opening(0.0).raw(&[1]).numbers(&[3.0]).raw(&variation.0);
        let demand = quantity.constants(&[1.0]).numbers(&[1.0]);
        let expected = sealed(1, &demand.raw(&[0, 0, 0, 0, 0, 0, 1, 1, 0, 0]).0);
        assert_eq!(packed_text(&tables), expected, "{keys}");
    }
}

#[test]
fn methods_prices_and_rules_have_their_bytes() {
    let price = Bytes::default().raw(&[1, 1, 0, 1, 1]);
    let prices = (price.numbers(&[UNLIMITED, 21.0]).raw(&[1, 1])).numbers(&[UNLIMITED, 22.0]);
    let flow = (prices.raw(&[1]).text("r").raw(&[1, 2, 0, 3, 0, 0])).numbers(&[2.0]);
    let terms = flow.raw(&[1, 0, 1]).numbers(&[-1.0, -UNLIMITED, 23.0]);
    let mut expected = every_table().raw(&terms.0).0;

    let mut model = model_in(&sealed(1, &every_table().raw(&[0, 0]).0));
    let flat = |cost| {
        let up_to = UNLIMITED;
        vec![Slice { up_to, cost }]
    };
    let term = |amount, year, coefficient| Term {
        amount,
        year,
        coefficient,
    };
    model.terms.prices.push(Price {
        flow: Flow::Source(0),
        year: 1,
        slices: flat(21.0),
        dry_slices: Some(flat(22.0)),
        surcharge: acrefoot_core::model::Profile::ZERO,
    });
    model.terms.rules.push(LinearRule {
        name: "r".into(),
        year: 1,
        terms: vec![
            term(Amount::Flow(Flow::Withdraw(0)), 0, 2.0),
            term(Amount::Storage(0), 1, -1.0),
        ],
        min: -UNLIMITED,
        max: 23.0,
    });
    for (tag, method) in [(0, Method::Annual), (1, Method::Pooled), (2, Method::Joint)] {
        expected[0] = tag;
        assert_eq!(payload(&bundle::write(&model, at_95(method))), expected);
        assert_eq!(model_in(&sealed(1, &expected)), model);
    }
}

#[test]
fn the_stored_bundle_opens_and_plans() {
    assert_eq!(STORED_BYTES[..10], *b"\x89AF\x1a\x01\x00\xfe\x03\x00\x00");
    let bundle = Bundle::open(STORED_BYTES, AMPLE).unwrap();
    assert_eq!(bundle.name(), "Castaic Lake Water Agency, 2009-2013");
    assert_eq!(bundle.years(), 2009..=2013);
    let mut state = bundle.first_state();
    state.allocations.push(("swp".into(), 0.0));
    // With nothing allocated in 2009 this is the pooled 95% plan, whose cost HiGHS gives.
    let total_cost = bundle.plan(&state).unwrap().total_cost;
    assert_near(total_cost, 27_789_772.0, 2e-4 * total_cost);
}

#[test]
fn castaic_packs_to_the_stored_bundle_within_2_kb() {
    assert_eq!(packed(CASTAIC, &[]), STORED_BYTES);
    assert!(STORED_BYTES.len() <= 2000);
}
