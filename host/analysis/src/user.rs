//! The line to whoever asked: warnings, progress and cancelling.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use acrefoot_core::progress::Listener;
use acrefoot_study::error::{Error, Result};

use crate::lock::lock;

const MAX_PLUGIN_LINES: usize = 50;

/// Hears what happens on the way to an answer, and may stop it. It is called from any thread.
pub trait Observer: Send + Sync {
    /// Something is allowed, but is more often a slip than meant. Each warning comes once.
    fn warn(&self, _warning: &str) {}

    /// A line that the plugin in `file` printed. Each comes once, and at most 50 from a plugin.
    fn plugin_says(&self, _file: &str, _line: &str) {}

    /// `step` is under way. `done` estimates the share of the whole question that is behind, from 0
    /// to 1.
    fn progress(&self, _step: &str, _done: f64) {}

    /// Asked between solves. Once it is true, the question ends with `Error::Interrupted`.
    fn cancelled(&self) -> bool {
        false
    }
}

/// Hears nothing.
impl Observer for () {}

/// An observer that is told nothing twice, however often a question reopens its model.
#[derive(Clone)]
pub struct User {
    observer: Arc<dyn Observer>,
    warnings: Arc<Mutex<BTreeSet<String>>>,
    plugin_lines: Arc<Mutex<BTreeMap<String, BTreeSet<String>>>>,
}

impl User {
    pub fn new(observer: Arc<dyn Observer>) -> Self {
        Self {
            observer,
            warnings: Arc::default(),
            plugin_lines: Arc::default(),
        }
    }

    pub fn warn(&self, warning: &str) {
        let is_new = lock(&self.warnings).insert(warning.to_owned());
        if is_new {
            self.observer.warn(warning);
        }
    }

    /// A million futures may all say the same.
    pub fn plugin_says(&self, file: &str, line: &str) {
        let mut lines = lock(&self.plugin_lines);
        let said = lines.entry(file.to_owned()).or_default();
        if said.len() <= MAX_PLUGIN_LINES && said.insert(line.to_owned()) {
            let last = format!("(no more than {MAX_PLUGIN_LINES} lines are shown)");
            let is_last = said.len() > MAX_PLUGIN_LINES;
            self.observer
                .plugin_says(file, if is_last { &last } else { line });
        }
    }

    /// `share` of this step is done.
    pub fn progress(&self, step: Step, share: f64) {
        if let Some(label) = step.label {
            self.observer.progress(label, step.from + step.size * share);
        }
    }

    pub fn check_cancelled(&self) -> Result<()> {
        match self.observer.cancelled() {
            true => Err(Error::Interrupted),
            false => Ok(()),
        }
    }
}

/// Passes a solver's progress on to the user, and the user's cancelling back.
#[derive(Clone)]
pub(crate) struct Relay {
    user: User,
    request: Arc<Mutex<Request>>,
}

struct Request {
    step: Step,
    done: f64,
    stopped: bool,
}

impl Relay {
    pub fn to(user: &User) -> Self {
        Self {
            user: user.clone(),
            request: Arc::new(Mutex::new(Request::during(Step::UNTOLD))),
        }
    }

    pub fn listener(&self) -> Listener {
        let Self { user, request } = self.clone();
        Arc::new(move |done| {
            let mut request = lock(&request);
            if done >= request.done && !request.stopped {
                request.done = done;
                user.progress(request.step, done);
            }
            request.stopped |= user.observer.cancelled();
            !request.stopped
        })
    }

    pub fn begin(&self, step: Step) {
        *lock(&self.request) = Request::during(step);
    }

    /// A search that was stopped may still reply, with the best that it had found.
    pub fn end(&self) -> Result<()> {
        let stopped = lock(&self.request).stopped;
        self.begin(Step::UNTOLD);
        match stopped {
            true => Err(Error::Interrupted),
            false => Ok(()),
        }
    }
}

impl Request {
    fn during(step: Step) -> Self {
        Self {
            step,
            done: 0.0,
            stopped: false,
        }
    }
}

/// A stretch of a question's work, so that progress is told as a share of the whole.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    label: Option<&'static str>,
    from: f64,
    size: f64,
}

impl Step {
    pub const WHOLE: Self = Self {
        label: Some("Running"),
        from: 0.0,
        size: 1.0,
    };
    /// For work that is too small a part of its question to count.
    pub const UNTOLD: Self = Self {
        label: None,
        ..Self::WHOLE
    };

    pub fn named(self, label: &'static str) -> Self {
        Self {
            label: self.label.and(Some(label)),
            ..self
        }
    }

    /// One of `count` equal parts.
    pub fn part(self, place: usize, count: usize) -> Self {
        let size = self.size / count as f64;
        Self {
            from: self.from + size * place.min(count - 1) as f64,
            size,
            ..self
        }
    }

    /// One of the parts whose work is in these proportions.
    pub fn weighted(self, place: usize, work: &[f64]) -> Self {
        let unit = self.size / work.iter().sum::<f64>();
        let from = self.from + unit * work[..place].iter().sum::<f64>();
        Self {
            from,
            size: unit * work[place],
            ..self
        }
    }

    pub fn split<const N: usize>(self, work: [f64; N]) -> [Self; N] {
        std::array::from_fn(|place| self.weighted(place, &work))
    }
}
