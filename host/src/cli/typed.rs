//! The command that made a file, for the file to carry.

use std::ffi::OsString;
use std::sync::OnceLock;

use acrefoot_study::words::shell_quoted;

/// Under Python, the process's own arguments are the interpreter's.
pub static ARGUMENTS: OnceLock<Vec<OsString>> = OnceLock::new();

/// The flags that change no figure, and the seed, which a file states by itself. Each takes a value.
const LEFT_OUT: [&str; 7] = [
    "-o",
    "--output",
    "--members",
    "--threads",
    "--format",
    "--engine",
    "--seed",
];

/// This run's command, ready for a shell, with `added` in place of the flags that are left out.
pub fn as_typed(added: &[&str]) -> String {
    let typed = ARGUMENTS.get().into_iter().flatten().skip(1);
    let mut typed = typed.map(|word| word.to_string_lossy().into_owned());
    let mut kept = Vec::new();
    while let Some(word) = typed.next() {
        let flag = word.split('=').next().unwrap_or_default();
        if word == "--" {
            kept.push(word);
            kept.extend(typed.by_ref());
        } else if LEFT_OUT.contains(&&*word) {
            typed.next();
        } else if !LEFT_OUT.contains(&flag) && !word.starts_with("-o") {
            kept.push(word);
        }
    }
    let end = kept.iter().position(|word| word == "--");
    let end = end.unwrap_or(kept.len());
    kept.splice(end..end, added.iter().map(|&word| word.to_owned()));
    let words: Vec<String> = kept.iter().map(|word| shell_quoted(word)).collect();
    format!("acrefoot {}", words.join(" "))
}
