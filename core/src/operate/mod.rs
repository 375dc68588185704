//! Operating through futures: with foresight, re-planning every year, or on a fixed plan.

pub mod decision;
mod outcome;

pub use outcome::{Detail, Operate, Outcomes, Solver, flag};
