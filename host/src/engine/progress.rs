//! A progress bar, for a terminal and a long wait only.

use std::io::{self, IsTerminal};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::report::format::escape;

/// A command that answers sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);
const LAYOUT: &str = "{msg} [{bar:24}] {human_pos} of {human_len} futures, {eta} left";

static FIRST_RUN: LazyLock<Instant> = LazyLock::new(Instant::now);

pub struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn new(label: &str, futures: usize) -> Self {
        LazyLock::force(&FIRST_RUN);
        let style = ProgressStyle::with_template(LAYOUT).ok();
        let progress = Self(style.filter(|_| io::stderr().is_terminal()).map(|style| {
            ProgressBar::with_draw_target(Some(futures as u64), ProgressDrawTarget::hidden())
                .with_style(style.progress_chars("=> "))
                .with_message(escape(label))
        }));
        progress.advance(0);
        progress
    }

    pub fn advance(&self, futures: usize) {
        if let Some(bar) = &self.0 {
            if bar.is_hidden() && FIRST_RUN.elapsed() > PATIENCE {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            bar.inc(futures as u64);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.0 {
            bar.finish_and_clear();
        }
    }
}
