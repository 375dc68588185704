//! Results against the paper, independent solvers and the rules of the model.

mod faults;
mod generate;
mod invariance;
mod margins;
pub mod mps;
mod portfolio;
mod published;
mod random;
mod rules;
