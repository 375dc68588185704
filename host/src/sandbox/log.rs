//! What a plugin says, on its way to the user: bounded, escaped, and marked as the plugin's.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use crate::cli;
use crate::lock::lock;
use crate::report::format::escape;

const MAX_LINES: usize = 50;
const MAX_CHARS: usize = 500;
/// Room for a panic's message, after whatever came before it.
const MAX_PENDING: usize = 4096;
/// How Rust's standard library announces a panic.
const PANIC: &str = " panicked at ";

pub struct Log {
    file: Arc<str>,
    /// Printed output, held back so that a panic's message can go in the error.
    pending: Vec<u8>,
}

impl Log {
    pub fn new(file: Arc<str>) -> Self {
        let pending = Vec::new();
        Self { file, pending }
    }

    /// Shows each line once, since a million futures may all say the same.
    pub fn line(&self, line: &str) {
        static SHOWN: Mutex<BTreeMap<Arc<str>, BTreeSet<String>>> = Mutex::new(BTreeMap::new());
        let mut shown = lock(&SHOWN);
        let shown = shown.entry(Arc::clone(&self.file)).or_default();
        if shown.len() > MAX_LINES {
            return;
        }
        let mut line = quote(line);
        if shown.insert(line.clone()) {
            if shown.len() > MAX_LINES {
                line = format!("(no more than {MAX_LINES} lines are shown)");
            }
            cli::tell(&format!("plugin {} says: {line}", escape(&self.file)));
        }
    }

    pub fn print(&mut self, bytes: &[u8]) {
        let ends_a_line = self.pending.ends_with(b"\n");
        let is_panicking = || String::from_utf8_lossy(&self.pending).contains(PANIC);
        if ends_a_line && self.pending.len() > MAX_PENDING / 2 && !is_panicking() {
            self.flush();
        }
        let room = MAX_PENDING.saturating_sub(self.pending.len());
        self.pending.extend(bytes.iter().take(room));
        if bytes.len() > room && bytes.ends_with(b"\n") && !self.pending.ends_with(b"\n") {
            self.pending.push(b'\n');
        }
    }

    pub fn flush(&mut self) {
        if !self.pending.is_empty() {
            let text = self.take();
            self.lines(&text);
        }
    }

    /// Shows what was printed, but for the message of a Rust panic, which it returns.
    pub fn take_panic(&mut self) -> Option<String> {
        let text = self.take();
        let Some((before, panic)) = text.rsplit_once(PANIC) else {
            self.lines(&text);
            return None;
        };
        self.lines(
            before
                .rsplit_once('\n')
                .map_or("", |(lines, _thread)| lines),
        );
        let panic = panic.split("\nnote: run with").next().unwrap_or_default();
        Some(quote(&panic.trim_end().replacen('\n', " ", 1)))
    }

    fn take(&mut self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.pending)).into_owned()
    }

    fn lines(&self, text: &str) {
        let lines = text.lines().filter(|line| !line.trim().is_empty());
        lines.for_each(|line| self.line(line));
    }
}

/// A plugin's text, cut short and on one harmless line.
pub fn quote(text: &str) -> String {
    match text.char_indices().nth(MAX_CHARS) {
        Some((end, _)) => escape(&text[..end]) + "...",
        None => escape(text),
    }
}
