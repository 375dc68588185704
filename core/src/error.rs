//! Why the core gave no answer. A shortage is an answer, and is not here.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use serde::{Deserialize, Serialize};

use crate::model::Rule;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Error {
    /// These rules cannot all hold in any future. `year` counts from 0.
    Conflict { year: usize, rules: Vec<Rule> },
    /// Cost falls without limit: this bank's `end_value` pays for endless deposits.
    Unbounded { bank: Option<usize> },
    /// The iteration budget ran out.
    Iterations,
    /// No solver's answer passed the residual check.
    Numerical,
    /// The request does not fit the model, or came out of turn.
    Request(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Conflict { .. } => f.write_str("the model's rules conflict in every future"),
            Self::Unbounded { .. } => f.write_str("the cost falls without limit"),
            Self::Iterations => f.write_str("the solver ran out of iterations"),
            Self::Numerical => f.write_str("no answer passed the solver's accuracy check"),
            Self::Request(cause) => f.write_str(cause),
        }
    }
}

impl core::error::Error for Error {}
