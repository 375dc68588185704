//! The bases that solves start from.
//!
//! Each basis bounds the cost from below, by an affine function of the parameters. The one whose
//! bound is highest at a point is likely to be the fewest pivots from its optimum.

use alloc::vec;
use alloc::vec::Vec;

use super::Stop;
use super::problem::Problem;
use super::region::{LANES, Lanes};
use super::simplex::{Shift, Simplex, Snapshot};

/// A solve of fewer pivots gains less from a nearer start than the choice costs.
const LONG_SOLVE: usize = 40;
/// Summed over the starts, which bounds their memory.
const MOST_VARIABLES: usize = 1 << 18;

pub struct Starts(Vec<Start>);

struct Start {
    basis: Snapshot,
    constant: f64,
    /// By parameter.
    slopes: Vec<f64>,
}

impl Starts {
    /// With the basis at which `simplex` has just stopped.
    pub fn new(simplex: &mut Simplex, problem: &Problem, parameters: &[f64]) -> Result<Self, Stop> {
        Ok(Self(vec![Start::new(simplex, problem, parameters)?]))
    }

    /// Keeps the basis that `simplex` has just found, if it is worth keeping.
    pub fn offer(
        &mut self,
        simplex: &mut Simplex,
        problem: &Problem,
        parameters: &[f64],
    ) -> Result<(), Stop> {
        // Where penalties are paid, the cost bounds nothing.
        if simplex.iterations >= LONG_SOLVE && !simplex.bears_penalties() && self.have_room(problem)
        {
            self.0.push(Start::new(simplex, problem, parameters)?);
        }
        Ok(())
    }

    /// Whether solves are long, and more starts would be kept.
    pub fn want_more(&self, problem: &Problem) -> bool {
        self.0.len() > 1 && self.have_room(problem)
    }

    fn have_room(&self, problem: &Problem) -> bool {
        self.0.len() * problem.variable_count().max(1024) < MOST_VARIABLES
    }

    pub fn nearest(&self, parameters: &[f64]) -> &Snapshot {
        let (mut nearest, mut highest) = (&self.0[0], f64::NEG_INFINITY);
        for start in self.0.iter().filter(|_| self.0.len() > 1) {
            let (eights, rest) = parameters.as_chunks::<LANES>();
            let (slopes, other_slopes) = start.slopes.as_chunks::<LANES>();
            let terms = slopes.iter().zip(eights);
            let sums = terms.fold(Lanes::ZERO, |sums, (&slopes, &values)| {
                sums + Lanes::from_array(slopes) * Lanes::from_array(values)
            });
            let others = other_slopes
                .iter()
                .zip(rest)
                .map(|(slope, value)| slope * value);
            let bound = start.constant + sums.to_array().into_iter().chain(others).sum::<f64>();
            if bound > highest {
                (nearest, highest) = (start, bound);
            }
        }
        &nearest.basis
    }
}

impl Start {
    fn new(simplex: &mut Simplex, problem: &Problem, parameters: &[f64]) -> Result<Self, Stop> {
        let mut slopes = vec![0.0; parameters.len()];
        for link in &problem.links {
            let shift = Shift {
                variable: link.variable,
                end: link.end,
                step: link.factor,
            };
            slopes[link.parameter as usize] += simplex.rate(problem.penalties.len(), shift);
        }
        let cost: f64 = problem
            .variables()
            .map(|at| problem.cost[at.index()] * simplex.value(at))
            .sum();
        let constant = match simplex.bears_penalties() {
            true => f64::NEG_INFINITY,
            false => slopes
                .iter()
                .zip(parameters)
                .fold(cost, |sum, (slope, value)| sum - slope * value),
        };
        Ok(Self {
            basis: simplex.snapshot()?,
            constant,
            slopes,
        })
    }
}
