//! The dual simplex for very many solves of one problem, each from a [`Start`].
//!
//! Writing out a basis's whole tableau costs about as much as a solve, and then makes every pivot
//! from there a few sums in vector instructions. The tableau has a row for each *position*, which
//! holds a basic variable, and a column for each *slot*, which holds a nonbasic one.
//!
//! It only ever finds optima. Whatever is in doubt, such as a small pivot, a residual or an
//! infeasible problem, it gives up to the [`Simplex`].

mod basics;
mod check;
mod columns;
mod nonbasics;
mod pivots;
mod ratio;
mod rows;
mod start;
mod strips;

use self::basics::Basics;
use self::nonbasics::Nonbasics;
use self::pivots::{Pivot, Pivots};
use self::ratio::RatioTest;
use self::start::Place;
pub use self::start::Start;
use self::strips::{Strips, Touched, add_entries};
use super::{FEASIBLE, LEAST_SOUND_PIVOT, Side, Simplex};

/// The most numbers that a solve's pivots may keep.
const MOST_KEPT: usize = 1 << 22;

/// How far a solve got.
#[derive(Clone, Copy, PartialEq)]
pub enum Reached {
    /// It has passed a check of its primal and dual residuals.
    Optimum,
    /// A basis that failed that check. The optimum is seldom more than a few pivots from it.
    Doubt,
    Nothing,
}

/// Room for a solve. Nothing of one solve reaches the next, so any problems may share it.
#[derive(Default)]
pub struct Tableau {
    basics: Basics,
    nonbasics: Nonbasics,
    pivots: Pivots,
    ratio: RatioTest,
    /// Room to work, by slot.
    residuals: Strips,
    undecided: Strips,
}

impl Tableau {
    /// `simplex` is the one that `start` came from. It gets the values and the count of pivots, but
    /// not the basis.
    pub fn solve(&mut self, simplex: &mut Simplex, start: &Start, parameters: &[f64]) -> Reached {
        simplex.set_parameters(parameters);
        if !self.restart(simplex, start) {
            return Reached::Nothing;
        }
        while let Some(position) = self.basics.leaving() {
            let spent = self.pivots.list.len() >= simplex.budget || self.pivots.size() > MOST_KEPT;
            if spent || self.pivot(simplex, start, position).is_none() {
                return Reached::Nothing;
            }
        }
        simplex.iterations = self.pivots.list.len();
        for (&j, &value) in self.basics.variables.iter().zip(self.basics.values.iter()) {
            simplex.values[j as usize] = value;
        }
        match self.basics.are_within_bounds() && simplex.rows_hold() && self.is_optimal(start) {
            true => Reached::Optimum,
            false => Reached::Doubt,
        }
    }

    /// Puts `simplex` on the basis that the last solve found, for its next solve to start from.
    pub fn hand_over(&self, simplex: &mut Simplex) {
        let basis = &mut simplex.basis;
        basis.variables.clone_from(&self.basics.variables);
        basis.weights.fill(1.0);
        basis.sides.fill(Side::Lower);
        for &j in &self.basics.variables {
            basis.sides[j as usize] = Side::Basic;
        }
        let ways = self.nonbasics.ways.iter();
        for (&j, &way) in self.nonbasics.variables.iter().zip(ways) {
            basis.sides[j as usize] = if way < 0.0 { Side::Upper } else { Side::Lower };
        }
        (basis.factored, simplex.repriced) = (false, true);
    }

    /// Returns to the start, at the simplex's bounds. False if any of those cross.
    #[inline(never)]
    fn restart(&mut self, simplex: &mut Simplex, start: &Start) -> bool {
        let (positions, slots) = (start.rows.len(), start.columns.len());
        self.basics.copy_from(&start.basics);
        self.nonbasics.restart(&start.nonbasics);
        self.pivots.clear(positions, slots);
        self.ratio.resize(slots);
        simplex.values.copy_from_slice(&start.values);
        for (line, j) in start.linked.iter().map(|&j| j as usize).enumerate() {
            let (lower, upper) = (simplex.lower[j], simplex.upper[j]);
            let value = match start.places[j] {
                _ if lower > upper + FEASIBLE => return false,
                Place::Position(position) => {
                    self.basics.set_bounds(position as usize, lower, upper);
                    continue;
                }
                Place::Slot(slot) if start.nonbasics.ways[slot as usize] < 0.0 => upper,
                Place::Slot(_) | Place::Fixed => lower,
            };
            let shift = value - core::mem::replace(&mut simplex.values[j], value);
            if shift != 0.0 {
                let column = start.linked_columns.line(line);
                add_entries(&mut self.basics.values, column, shift);
            }
        }
        true
    }

    /// The nonbasic variables' values are kept in `simplex`.
    #[inline(never)]
    fn pivot(&mut self, simplex: &mut Simplex, start: &Start, position: usize) -> Option<()> {
        let (basics, nonbasics) = (&mut self.basics, &mut self.nonbasics);
        let (pivots, ratio) = (&mut self.pivots, &mut self.ratio);
        let (lower, upper, values) = (&simplex.lower, &simplex.upper, &mut simplex.values);
        let leaving = basics.variables[position] as usize;
        let (sign, bound) = match basics.values[position] < lower[leaving] {
            true => (1.0, lower[leaving]),
            false => (-1.0, upper[leaving]),
        };
        let excess = |basics: &Basics| sign * (bound - basics.values[position]);
        let length = Basics::length(pivots.open(start, position, sign));
        let (slot, entry) = ratio
            .run(start, pivots, nonbasics, (lower, upper), excess(basics))
            .filter(|(_, entry)| entry.abs() > LEAST_SOUND_PIVOT)?;
        if !ratio.flips.is_empty() {
            basics.stale |= pivots.add_columns(start, &ratio.flips, &mut basics.values);
            for &(slot, _) in &ratio.flips {
                let (j, way) = (nonbasics.variables[slot] as usize, nonbasics.ways[slot]);
                values[j] = if way > 0.0 { upper[j] } else { lower[j] };
                nonbasics.set_way(slot, -way);
            }
        }
        let excess = excess(basics);
        let pivot = Pivot {
            position,
            slot,
            sign,
            entry,
        };
        nonbasics.follow(pivots.row(pivots.list.len()), pivot);
        let (column, touched) = pivots.close(start, pivot)?;
        basics.step(column, -excess, 1.0 / length);
        basics.stale |= touched;
        basics.stale |= Touched::at(position);

        let entering = nonbasics.variables[slot] as usize;
        basics.variables[position] = entering as u32;
        basics.values[position] = values[entering] + excess / entry;
        basics.set_bounds(position, lower[entering], upper[entering]);
        basics.steepness[position] = entry.abs() / length;
        nonbasics.variables[slot] = leaving as u32;
        nonbasics.set_way(slot, if simplex.fixed[leaving] { 0.0 } else { sign });
        values[leaving] = bound;
        Some(())
    }
}
