//! Linear programs, and their fast re-solution. Knows nothing of water.
//!
//! A [`Problem`] has ranked objectives, and bounds that are affine in a list of parameters.
//! [`Simplex`] solves it for one set of parameters, and [`Resolver`] for many: from cached
//! bases, or else with a [`Tableau`]. An [`Outer`] adds to a problem's cost the highest of some
//! [`Planes`], and [`Dense`] solves that.

mod cache;
mod eliminate;
mod facets;
mod factor;
pub mod mps;
mod planes;
mod problem;
#[cfg(feature = "microlp")]
pub mod reference;
mod region;
mod resolver;
mod scaled;
mod simplex;
mod sparse;
mod vector;
mod warm;

use alloc::vec::Vec;

pub use planes::Planes;
pub use problem::{End, Form, Link, Problem, Variable, evaluate, largest};
pub use resolver::{Resolver, Tally};
pub use simplex::{Dense, Guess, Home, Outer, Shift, Simplex, Snapshot, Tableau};

/// Why a solve ended without an optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// [`Simplex::certificate`] proves it.
    Infeasible,
    Unbounded,
    /// The iteration budget ran out.
    Iterations,
    /// The answer failed the residual check.
    Inaccurate,
}

/// Solves from wherever `simplex` stands, and leaves every variable's value in `values`. An
/// answer that the simplex cannot stand behind goes to microlp, and then this returns true.
pub fn solve_or_fall_back(
    simplex: &mut Simplex,
    problem: &Problem,
    parameters: &[f64],
    values: &mut Vec<f64>,
) -> Result<bool, Stop> {
    match simplex.solve(parameters) {
        Ok(()) => {
            simplex.values_into(values);
            Ok(false)
        }
        Err(Stop::Iterations | Stop::Inaccurate) if cfg!(feature = "microlp") => {
            *values = by_microlp(problem, parameters)?;
            Ok(true)
        }
        Err(stop) => Err(stop),
    }
}

/// microlp's answer. A build without microlp has none that it can stand behind.
#[cfg_attr(not(feature = "microlp"), expect(unused_variables))]
pub fn by_microlp(problem: &Problem, parameters: &[f64]) -> Result<Vec<f64>, Stop> {
    #[cfg(feature = "microlp")]
    return reference::solve(problem, parameters);
    #[cfg(not(feature = "microlp"))]
    Err(Stop::Inaccurate)
}
