//! What a device bundle is, as text and JSON.

use serde_json::{Value, json};

use super::format::{Table, count, counted};
use super::{json, words};
use crate::study::{Packed, Study};

pub fn table(study: &Study, packed: Packed) -> Table {
    let terms = &study.model.terms;
    let mut table = Table::default().words_in(&[0, 1]);
    let size = format!("{} bytes, in format {}", count(packed.bytes), packed.format);
    table.row(["Size", &size]);
    table.row(["Plans on", &words::reliability(packed.reliability)]);
    let memory = format!("at most {} bytes of heap", count(packed.memory as usize));
    table.row(["Needs", &memory]);
    if *terms != Default::default() {
        let prices = counted(terms.prices.len(), "yearly price");
        let rules = counted(terms.rules.len(), "rule");
        table.row(["From plugins", &format!("{prices} and {rules}")]);
    }
    table.row(["SHA-256", &study.inputs[0].sha256]);
    table
}

pub fn json(study: &Study, packed: Packed) -> Value {
    let terms = &study.model.terms;
    let figures = json!({
        "bundle_format": packed.format,
        "bytes": packed.bytes,
        "memory": packed.memory,
        "sha256": study.inputs[0].sha256,
        "baked": { "prices": terms.prices.len(), "rules": terms.rules.len() },
    });
    json::joined([figures, json::rule(Some(packed.reliability))])
}
