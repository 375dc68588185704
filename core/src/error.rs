//! Why the core gave no answer. A shortage is an answer, and is not here.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use serde::{Deserialize, Serialize};

use crate::lp::Stop;
use crate::model::{Bank, Model, Rule};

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

impl Error {
    /// Why a model's program stopped. It always has a solution, so to find none is a numerical fault.
    pub fn of_stop(stop: Stop, model: &Model) -> Self {
        match stop {
            Stop::Unbounded => {
                let endless = |bank: &Bank| {
                    bank.end_value > 0.0
                        && bank.deposit.is_some()
                        && bank.capacity.at(model.years) >= 1e15
                };
                Self::Unbounded {
                    bank: model.banks.iter().position(endless),
                }
            }
            Stop::Iterations => Self::Iterations,
            Stop::Infeasible | Stop::Inaccurate => Self::Numerical,
        }
    }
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
