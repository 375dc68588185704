//! The line to the solver, in the component or native, on one thread or many.

pub mod pages;
mod progress;
mod solver;
pub mod threads;

use std::sync::{Arc, Mutex};

pub use progress::Progress;
pub use solver::Solver;

use crate::error::Result;
use crate::lock::lock;
use crate::study::Study;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    #[default]
    Wasm,
    Native,
}

/// A pool of solvers with one model loaded. It grows to one a thread, and keeps them across runs.
pub struct Engine {
    kind: Kind,
    study: Arc<Study>,
    idle: Mutex<Vec<Solver>>,
}

impl Engine {
    pub fn new(kind: Kind, study: Arc<Study>) -> Self {
        Self {
            kind,
            study,
            idle: Mutex::default(),
        }
    }

    /// Lends a solver. One that failed is not kept, since a trap leaves an instance unusable.
    pub fn with<T>(&self, work: impl FnOnce(&mut Solver) -> Result<T>) -> Result<T> {
        let idle = || lock(&self.idle);
        let kept = idle().pop();
        let mut solver = match kept {
            Some(solver) => solver,
            None => Solver::start(self.kind, Arc::clone(&self.study))?,
        };
        let answer = work(&mut solver)?;
        idle().push(solver);
        Ok(answer)
    }
}
