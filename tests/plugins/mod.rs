//! Plugins: the examples' answers, the sandbox, operators' decisions, and the author's tools.

mod authoring;
mod cache;
mod decisions;
mod examples;
mod filing;
mod futures;
mod sandbox;
mod seasonal;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use serde_json::Value;

use crate::answers::portfolio::{Portfolio, items};
use crate::support::{self, number};

const TOWN: &str = "fixtures/plugins/town.toml";
const CASTAIC: &str = "fixtures/models/castaic-2009.toml";

/// Builds a package for the sandbox, and returns the folder of what it built.
fn build(folder: &Path, flags: &[&str]) -> PathBuf {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("plugins");
    let output = Command::new(env!("CARGO"))
        .current_dir(folder)
        .args(["build", "--release"])
        .args(flags)
        .env("CARGO_TARGET_DIR", &target)
        .env("CARGO_BUILD_BUILD_DIR", &target)
        .env_remove("CARGO_BUILD_TARGET")
        .env_remove("CARGO_ENCODED_RUSTFLAGS")
        .env_remove("RUSTFLAGS")
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    target.join("wasm32-wasip2/release")
}

/// The path of an example, or of `examples/bad_KIND`.
fn plugin(name: &str) -> String {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    let workspace = support::root().join("plugins");
    let built = BUILT.get_or_init(|| build(&workspace, &["--locked", "--lib", "--examples"]));
    format!("{}/{name}.wasm", built.display())
}

/// A command line, with an example or a fixture attached.
fn with(command: &[&str], name: &str, parameters: &[&str]) -> Line {
    Line(command.iter().map(|&word| word.into()).collect()).and(name, parameters)
}

struct Line(Vec<String>);

impl Line {
    fn and(mut self, name: &str, parameters: &[&str]) -> Self {
        self.0.push(format!("--plugin={}", plugin(name)));
        (self.0).extend(parameters.iter().map(|it| format!("--plugin-param={it}")));
        self
    }

    fn words(&self) -> Vec<&str> {
        self.0.iter().map(String::as_str).collect()
    }

    #[track_caller]
    fn json(&self) -> Value {
        support::json(&self.words())
    }

    #[track_caller]
    fn total_cost(&self) -> f64 {
        number(&self.json()["total_cost"])
    }

    #[track_caller]
    fn refused(&self, code: i32, words: &[&str]) {
        support::refused(&self.words(), code, words);
    }
}

fn portfolio(path: &str) -> Portfolio {
    Portfolio::parse(&std::fs::read_to_string(support::root().join(path)).unwrap())
}

/// A figure of each year of a plan, by its JSON pointer.
fn yearly(plan: &Value, pointer: &str) -> Vec<f64> {
    let years = items(&plan["years"]).iter();
    years
        .map(|year| number(year.pointer(pointer).unwrap()))
        .collect()
}

#[track_caller]
fn assert_same(actual: f64, expected: f64) {
    support::assert_near(actual, expected, 1e-8 * expected.abs().max(1.0));
}

#[track_caller]
fn assert_years(plan: &Value, pointer: &str, expected: &[f64]) {
    let actual = yearly(plan, pointer);
    let near = actual
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(
        near && actual.len() == expected.len(),
        "{pointer}: {actual:?}, not {expected:?}"
    );
}
