//! Model files, records and futures files: what is read, and what is refused.

mod changes;
mod fit;
mod futures;
mod layouts;
mod model;
mod months;
mod records;
mod refusals;
mod starting;
mod uncertainty;
mod validate;

use serde_json::Value;

use crate::support::json;

const CASTAIC: &str = "fixtures/models/castaic-2009.toml";
const EVERY_KEY: &str = "fixtures/inputs/every-key.toml";

/// Six lines, so that a table that follows starts on line 7.
const HEAD: &str = "format = 1\nstart = 2030\nyears = 3\n\n[demand]\nvolume = 100\n";

/// The engine plays no part in reading, and the native one starts sooner.
fn native<'a>(args: &[&'a str]) -> Vec<&'a str> {
    [args, &["--engine", "native"]].concat()
}

fn understood(model: &str, changes: &[&str]) -> Value {
    let mut args = native(&["check", model]);
    args.extend(changes.iter().flat_map(|change| ["--set", change]));
    json(&args)
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}
