//! One plan on a device's budget: little memory, a count of pivots, and no other solver.

use alloc::vec::Vec;

use super::{Plan, read};
use crate::encode::{Brief, Varying, encode};
use crate::error::Error;
use crate::lp::{Problem, Simplex};

/// As [`super::solve`], in at most so many pivots.
pub fn solve_within(brief: Brief, pivots: usize) -> Result<Plan, Error> {
    let mut encoded = encode(brief.checked()?, Varying::NOTHING);
    let mut simplex = Simplex::new(&encoded.problem);
    simplex.budget = simplex.budget.min(pivots);
    // The simplex has its own copy, and a plan is read with the costs alone.
    let cost = core::mem::take(&mut encoded.problem.cost);
    encoded.problem = Problem::default();
    encoded.problem.cost = cost;

    simplex
        .solve(&[])
        .map_err(|stop| Error::of_stop(stop, brief.model))?;
    let mut values = Vec::new();
    simplex.values_into(&mut values);
    drop(simplex);
    Ok(read::plan(brief, &encoded, &values))
}
