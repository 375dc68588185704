//! Standard error: warnings, and one progress bar for the whole command.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use acrefoot_analysis::lock::lock;
use acrefoot_study::text::{escape, escape_page};
use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::pace::Pace;
use crate::Observer;

/// A command that answers sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(600);
const TICK: Duration = Duration::from_millis(200);
const STEPS: u64 = 1000;

static BAR: LazyLock<ProgressBar> =
    LazyLock::new(|| ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden()));
/// The step that last told its progress, and the share of the command that was then done.
static LATEST: Mutex<(String, f64)> = Mutex::new((String::new(), 0.0));

pub struct Terminal;

impl Observer for Terminal {
    fn warn(&self, warning: &str) {
        tell(&format!("warning: {warning}"));
    }

    fn plugin_says(&self, file: &str, line: &str) {
        tell(&format!("plugin {} says: {line}", escape(file)));
    }

    fn progress(&self, step: &str, done: f64) {
        let mut latest = lock(&LATEST);
        step.clone_into(&mut latest.0);
        latest.1 = done;
    }
}

/// Writes a line to stderr, escaped. Unlike `eprintln!`, it survives a closed pipe.
pub fn tell(message: &str) {
    let _ = BAR.suspend(|| writeln!(io::stderr(), "{}", escape_page(message)));
}

/// On a terminal, a thread of its own draws the progress, so that one long solve shows some too.
pub fn with_progress<T>(work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (working, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let (start, mut wait, mut pace) = (Instant::now(), PATIENCE, Pace::default());
            while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                draw(start.elapsed(), &mut pace);
                wait = TICK;
            }
            BAR.finish_and_clear();
        });
        let _ends_the_drawing = working;
        work()
    })
}

fn draw(elapsed: Duration, pace: &mut Pace) {
    let (step, done) = lock(&LATEST).clone();
    let layout = if let Some(left) = pace.time_left(elapsed, done) {
        BAR.set_message(format!("about {} left", HumanDuration(left)));
        BAR.set_prefix(step);
        "{prefix} [{bar:24}] {percent}%, {msg}"
    } else {
        // One solve gives no sign of how much of it is left.
        BAR.set_message(format!("{} so far", HumanDuration(elapsed)));
        BAR.set_prefix(if done > 0.5 { "Finishing" } else { "Working" });
        "{prefix} {spinner} {msg}"
    };
    if let Ok(style) = ProgressStyle::with_template(layout) {
        BAR.set_style(style.progress_chars("=> ").tick_chars(r"-\|/ "));
    }
    if BAR.is_hidden() {
        BAR.set_draw_target(ProgressDrawTarget::stderr());
    }
    BAR.set_position((done * STEPS as f64) as u64);
    BAR.tick();
}
