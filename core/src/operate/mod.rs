//! Operating through futures: with foresight, re-planning every year, or on a fixed plan.

mod block;
pub mod decision;
mod fixed;
mod outcome;
mod pilot;
mod runner;
mod stage;
mod walk;

pub use fixed::FixedPlan;
pub use outcome::{Detail, Operate, Outcomes, Solver, flag};
pub use runner::Runner;
pub use walk::{forecast, walk};
