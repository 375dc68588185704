//! What a plugin says, on its way to the user: bounded, escaped, and marked as the plugin's.

use std::sync::Arc;

use acrefoot_analysis::user::User;
use acrefoot_study::words::shortened;

/// Room for a panic's message, after whatever came before it.
const MAX_PENDING: usize = 4096;
/// How Rust's standard library announces a panic.
const PANIC: &str = " panicked at ";

#[derive(Clone)]
pub struct Log {
    user: User,
    file: Arc<str>,
    /// Printed output, held back so that a panic's message can go in the error.
    pending: Vec<u8>,
}

impl Log {
    pub fn new(user: User, file: &str) -> Self {
        let pending = Vec::new();
        Self {
            user,
            file: file.into(),
            pending,
        }
    }

    pub fn line(&self, line: &str) {
        self.user.plugin_says(&self.file, &shortened(line));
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
        Some(shortened(&panic.trim_end().replacen('\n', " ", 1)))
    }

    fn take(&mut self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.pending)).into_owned()
    }

    fn lines(&self, text: &str) {
        let lines = text.lines().filter(|line| !line.trim().is_empty());
        lines.for_each(|line| self.line(line));
    }
}
