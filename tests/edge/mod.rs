//! Device bundles, the device's interface and the typed component. `make edge` runs the targets.

mod additions;
mod commands;
mod component;
mod damage;
mod decisions;
mod format;
pub mod heap;
mod memory;
mod policy;

use acrefoot_core::bundle;
use acrefoot_core::chance::{Method, Reliability};
use acrefoot_core::device::{Budget, Bundle, State};
use acrefoot_core::model::{Amount, Flow, LinearRule, Model, Price, Slice, Term};

use crate::answers::portfolio::Portfolio;
use crate::chance::models::draw;
use crate::support::{self, Scratch};

const CASTAIC: &str = "fixtures/models/castaic-2009.toml";
const STORED: &str = "fixtures/bundles/v1/castaic-pooled.afb";
const STORED_BYTES: &[u8] = include_bytes!("../../fixtures/bundles/v1/castaic-pooled.afb");
const POOLED: [&str; 4] = ["--reliability", "0.95", "--method", "pooled"];
const METHODS: [Method; 3] = [Method::Annual, Method::Pooled, Method::Joint];
const AMPLE: Budget = Budget::new(usize::MAX);

/// The bundle that `pack` writes, on pooled 95%.
fn packed(model: &str, flags: &[&str]) -> Vec<u8> {
    let scratch = Scratch::new();
    let path = scratch.path("bundle.afb");
    let pack = ["pack", model, "-o", &path, "--engine", "native"];
    support::text(&[&pack[..], &POOLED, flags].concat());
    std::fs::read(path).unwrap()
}

fn model_in(bytes: &[u8]) -> Model {
    bundle::read(bytes, u64::MAX).unwrap().model
}

fn model_of(portfolio: &Portfolio) -> Model {
    model_in(&packed(&portfolio.write(&Scratch::new()), &[]))
}

fn at_95(method: Method) -> Reliability {
    Reliability {
        method,
        level: 0.95,
    }
}

fn opened(model: &Model, method: Method) -> Bundle {
    Bundle::open(&bundle::write(model, at_95(method)), AMPLE).unwrap()
}

/// Any payload in a sound envelope, with a checksum that owes nothing to the `crc` crate.
fn sealed(format: u16, payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u32).to_le_bytes();
    let mut bytes = [b"\x89AF\x1a", &format.to_le_bytes()[..], &length, payload].concat();
    let mut checksum = flate2::Crc::new();
    checksum.update(&bytes);
    bytes.extend(checksum.sum().to_le_bytes());
    bytes
}

fn payload(bytes: &[u8]) -> &[u8] {
    &bytes[10..bytes.len() - 4]
}

/// A sampled future, with its allocations scaled.
fn future(model: &Model, seed: u64, wetness: f64) -> Vec<f64> {
    let mut future = draw(model, seed, 0, 1).future(model, 0);
    for volume in &mut future[model.years..] {
        *volume *= wetness;
    }
    future.into()
}

/// Tells a state what its year brings in a future.
fn announce(model: &Model, future: &[f64], state: &mut State) {
    let year = (state.year - model.start) as usize;
    let mut volumes = future.chunks(model.years).map(|volumes| volumes[year]);
    state.demand = volumes.next();
    let names = (1..model.volume_count()).map(|each| model.quantity_name(each).to_owned());
    state.allocations = names.zip(volumes).collect();
}

/// Adds what plugins might bake in: tiered prices, and a rule on three years running.
fn with_terms(mut model: Model) -> Model {
    let flow = Flow::Source(model.sources.len() - 1);
    let slice = |up_to, cost| Slice { up_to, cost };
    for year in 0..model.years {
        model.terms.prices.push(Price {
            flow,
            year,
            slices: vec![slice(9_000.0, 140.0), slice(f64::INFINITY, 170.0)],
            dry_slices: Some(vec![slice(5_000.0, 150.0), slice(f64::INFINITY, 190.0)]),
            surcharge: acrefoot_core::model::Profile::ZERO,
        });
        let term = |year| Term {
            amount: Amount::Flow(flow),
            year,
            coefficient: 1.0,
        };
        model.terms.rules.push(LinearRule {
            name: "three-year".into(),
            year,
            terms: (year.saturating_sub(2)..=year).map(term).collect(),
            min: f64::NEG_INFINITY,
            max: 55_000.0,
        });
    }
    model
}
