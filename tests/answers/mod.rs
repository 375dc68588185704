//! Results against the paper, independent solvers and the rules of the model.

mod faults;
pub mod generate;
mod invariance;
mod margins;
pub mod mps;
pub mod portfolio;
mod published;
mod random;
pub mod rules;
