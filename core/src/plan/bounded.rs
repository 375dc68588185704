//! One plan on a device's budget: little memory, a count of pivots, and no other solver.

use alloc::vec::Vec;

use super::{Plan, read};
use crate::encode::{Situation, Varying, encode};
use crate::error::Error;
use crate::lp::Simplex;

/// As [`super::solve`], in at most so many pivots.
#[inline(never)] // So that its frame is not on a device's stack beneath the forecast.
pub fn solve_within(situation: Situation, pivots: usize) -> Result<Plan, Error> {
    let mut encoded = encode(situation.checked()?, Varying::NOTHING);
    let mut simplex = Simplex::new(&encoded.problem);
    simplex.budget = simplex.budget.min(pivots);
    // The simplex has its own copy, and a plan is read with the costs alone.
    let cost = core::mem::take(&mut encoded.problem.cost);
    drop(encoded.problem);

    simplex
        .solve(&[])
        .map_err(|stop| Error::of_stop(stop, situation.model))?;
    let mut values = Vec::new();
    simplex.values_into(&mut values);
    drop(simplex);
    Ok(read(situation, &cost, &encoded.layout, &values))
}
