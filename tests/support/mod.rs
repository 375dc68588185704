//! Running the binary as a user does.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub fn root() -> PathBuf {
    let host = Path::new(env!("CARGO_MANIFEST_DIR"));
    host.parent().unwrap().to_owned()
}

/// A file of the public data, which is not in the repository. Without it a test says that it
/// was skipped, or fails if `ACREFOOT_REQUIRE_DATA` is set.
pub fn public_data(name: &str) -> Option<PathBuf> {
    let folder =
        std::env::var_os("ACREFOOT_DATA").map_or(root().join("../shared/data"), PathBuf::from);
    let path = folder.join(name);
    if !path.exists() {
        let test = std::thread::current();
        let (test, path) = (test.name().unwrap_or("a test"), path.display());
        assert!(
            std::env::var_os("ACREFOOT_REQUIRE_DATA").is_none(),
            "{test} needs {path}"
        );
        // The harness hides what `eprintln!` prints in a test that passes.
        let _ = writeln!(std::io::stderr(), "skipped {test}: there is no {path}");
    }
    path.exists().then_some(path)
}

/// The binary, to be run from the repository's root with a cache of the tests' own.
pub fn command() -> Command {
    at_root(Command::new(env!("CARGO_BIN_EXE_acrefoot")))
}

/// The same, in a process that a shell has first set up.
#[cfg(unix)]
pub fn after_shell(setup: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!(r#"{setup}; exec "$0" "$@""#),
        env!("CARGO_BIN_EXE_acrefoot"),
    ]);
    at_root(shell)
}

fn at_root(mut command: Command) -> Command {
    command.current_dir(root());
    command.env(
        "ACREFOOT_CACHE",
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"),
    );
    command
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn run(args: &[&str]) -> Run {
    let output = command().args(args).output().unwrap();
    Run {
        code: output.status.code().unwrap_or(-1),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// The stdout of a command that must succeed.
#[track_caller]
pub fn text(args: &[&str]) -> String {
    let run = run(args);
    assert_eq!(run.code, 0, "{args:?}: {}", run.stderr);
    run.stdout
}

#[track_caller]
pub fn json(args: &[&str]) -> Value {
    serde_json::from_str(&text(&[args, &["--format", "json"]].concat())).unwrap()
}

/// Asserts that a command exits with `code`, prints nothing on stdout, and says each of `words`.
#[track_caller]
pub fn refused(args: &[&str], code: i32, words: &[&str]) {
    let run = run(args);
    assert_eq!(
        (run.code, run.stdout.as_str()),
        (code, ""),
        "{args:?}: {}",
        run.stderr
    );
    for word in words {
        assert!(
            run.stderr.contains(word),
            "{args:?}: no {word:?} in {}",
            run.stderr
        );
    }
}

/// The figures of a CSV file, by row and heading.
pub fn csv_rows(path: &str) -> Vec<BTreeMap<String, f64>> {
    let text = std::fs::read_to_string(path).unwrap();
    let mut lines = text.lines().map(|line| line.split(','));
    let header = Vec::from_iter(lines.next().unwrap().map(String::from));
    let figure = |cell: &str| cell.parse().unwrap_or(f64::NAN);
    lines
        .map(|cells| header.iter().cloned().zip(cells.map(figure)).collect())
        .collect()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is no number"))
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}

/// A folder that is removed when the test ends.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file, and returns its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        std::fs::write(&path, contents).unwrap();
        path
    }
}
