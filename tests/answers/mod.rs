//! Results against the paper, independent solvers and the rules of the model.

pub mod mps;
