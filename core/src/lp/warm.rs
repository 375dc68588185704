//! Solves one point after another, each from the same basis, by the quickest means that will do.

use alloc::vec::Vec;

use super::problem::Problem;
use super::simplex::{Guess, Reached, Simplex, Snapshot, Start, Tableau};
use super::{Stop, solve_or_fall_back};

/// How many numbers the starts may hold, over all that are kept at once. Lean ones get half as many.
const STARTS_ROOM: usize = 1 << 22;

/// What found an optimum. Each takes over when the one before gives up.
#[derive(Clone, Copy, PartialEq)]
pub enum Means {
    Tableau,
    Simplex,
    Microlp,
}

pub struct Warm {
    pub simplex: Simplex,
    /// The typical optimum, for the tableau; None if it is too large or unsound to be written out.
    pub start: Option<Start>,
    /// Tried before that, where few points pay a penalty; and how many have had to go on from it.
    pub lean: Option<Start>,
    pub lean_misses: u64,
    pub tableau: Tableau,
    /// The same basis, for the simplex.
    home: Snapshot,
    /// Of the last optimum, by variable.
    pub values: Vec<f64>,
}

impl Warm {
    /// One of `count` that are kept at once. It leaves its own basis as the `guess`.
    pub fn new(
        count: usize,
        problem: &Problem,
        typical: &[f64],
        guess: &mut Guess,
    ) -> Result<Self, Stop> {
        let mut simplex = Simplex::new(problem);
        simplex.start_from(guess);
        let solved = simplex.solve(typical);
        if solved == Err(Stop::Unbounded) {
            return Err(Stop::Unbounded);
        }
        *guess = simplex.guess();
        // Any basis that a solve stops at is dual feasible, which is all that home must be.
        let (home, room) = (simplex.snapshot()?, STARTS_ROOM / count);
        let start = solved.ok().and_then(|()| Start::new(&mut simplex, room));
        Ok(Self {
            lean: (start.as_ref()).and_then(|start| start.lean(&mut simplex, room / 2)),
            lean_misses: 0,
            start,
            home,
            simplex,
            tableau: Tableau::default(),
            values: Vec::new(),
        })
    }

    pub fn solve(&mut self, problem: &Problem, point: &[f64]) -> Result<Means, Stop> {
        let simplex = &mut self.simplex;
        let mut from = |start| self.tableau.solve(simplex, start, point);
        let mut reached = self.lean.as_ref().map(&mut from);
        if reached != Some(Reached::Optimum) {
            self.lean_misses += u64::from(reached.is_some());
            reached = self.start.as_ref().map(from);
        }
        if reached == Some(Reached::Optimum) {
            simplex.values_into(&mut self.values);
            return Ok(Means::Tableau);
        }
        if reached == Some(Reached::Doubt) {
            simplex.restore(&self.home);
            self.tableau.hand_over(simplex);
            if simplex.solve(point).is_ok() {
                simplex.values_into(&mut self.values);
                return Ok(Means::Simplex);
            }
        }
        simplex.restore(&self.home);
        match solve_or_fall_back(simplex, problem, point, &mut self.values)? {
            true => Ok(Means::Microlp),
            false => Ok(Means::Simplex),
        }
    }

    /// The simplex on the last optimum's basis, where that is known.
    pub fn basis(&mut self, found_by: Means, point: &[f64]) -> Option<&mut Simplex> {
        match found_by {
            Means::Tableau => {
                self.tableau.hand_over(&mut self.simplex);
                self.simplex.solve(point).ok()?;
            }
            Means::Simplex => {}
            Means::Microlp => return None,
        }
        Some(&mut self.simplex)
    }
}
