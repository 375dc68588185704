//! The iterations of the dual simplex.

use alloc::vec::Vec;

use super::ratio::{Choice, LEAST_PIVOT};
use super::{FEASIBLE, LEAST_SOUND_PIVOT, Side, Simplex, larger};
use crate::lp::Stop;

/// Values and reduced costs are recomputed at a factorisation once this many pivots have passed.
const REFRESH: usize = 250;

impl Simplex {
    /// Pivots until every basic variable is within its bounds. Returns whether that took any work.
    pub(super) fn iterate(&mut self) -> Result<bool, Stop> {
        let mut worked = false;
        // The iteration at which everything last came straight from fresh factors.
        let (mut refreshed, mut fresh) = (self.iterations, false);
        while let Some(position) = self.choose_leaving() {
            if self.iterations >= self.budget {
                return Err(Stop::Iterations);
            }
            self.iterations += 1;
            let sign = self.excess_sign(position);
            let weight = self.add_tableau_row(position, sign);
            self.ratio.load(&self.basis, &mut self.row, sign);
            let (bounds, excess) = ((&self.lower[..], &self.upper[..]), self.excess[position]);
            let pivoted = match self.ratio.run(&self.data, &self.basis, bounds, excess) {
                Choice::Enters(entering, entry) => {
                    self.pivot(position, (entering, entry), weight, fresh)
                }
                Choice::Tied => {
                    self.basis.has_ties = true;
                    self.compute_reduced_costs();
                    continue;
                }
                Choice::None { left } if self.is_rounding(position, left) => {
                    self.infeasible.set(position, false);
                    continue;
                }
                Choice::None { .. } if !fresh => false,
                Choice::None { .. } => self.prove_infeasible(position).map(|()| false)?,
            };
            (worked, fresh) = (true, false);
            if !pivoted || self.basis.factor.is_worn() {
                self.refactor()?;
                if !pivoted || self.repriced || self.iterations >= refreshed + REFRESH {
                    self.recompute(self.iterations < self.budget / 2);
                    (refreshed, fresh) = (self.iterations, true);
                }
            }
        }
        Ok(worked)
    }

    /// The steepest edge, by the weights' estimates.
    #[inline(never)]
    fn choose_leaving(&self) -> Option<usize> {
        let (excess, weights) = (&self.excess[..], &self.basis.weights[..]);
        // A positive number's bits order as it does, and whole numbers compare without a branch.
        let mut best = 0;
        self.infeasible.for_each(|position| {
            let merit = excess[position] * excess[position] / weights[position];
            best = best.max((merit.to_bits() >> 32 << 32) | (position as u64 + 1));
        });
        (best as u32 as usize).checked_sub(1)
    }

    /// -1 below the lower bound, and 1 above the upper.
    fn excess_sign(&self, position: usize) -> f64 {
        let j = self.basis.variables[position] as usize;
        let is_below = self.values[j] < self.lower[j];
        if is_below { -1.0 } else { 1.0 }
    }

    /// Adds the position's row of the tableau, signed, to the work row. Returns its exact weight.
    #[inline(never)]
    fn add_tableau_row(&mut self, position: usize, sign: f64) -> f64 {
        self.column.add(position, sign);
        self.basis.factor.solve_transposed(&mut self.column);
        let mut weight = 0.0;
        self.column.drain(|rank, value| {
            weight += value * value;
            self.row
                .add_marked(&self.data.rows, self.basis.factor.row_at(rank), value);
        });
        weight
    }

    /// Replaces the weights' estimates, which only ever grow, with exact ones.
    pub(super) fn measure_weights(&mut self) {
        for position in 0..self.excess.len() {
            self.column.add(position, 1.0);
            self.basis.factor.solve_transposed(&mut self.column);
            let mut weight = 0.0;
            self.column.drain(|_, value| weight += value * value);
            self.basis.weights[position] = weight;
        }
    }

    /// The position's row of the tableau with all its variables, basic and fixed ones too.
    #[cold]
    fn whole_row(&mut self, position: usize) -> Vec<(usize, f64)> {
        self.row.values.fill(0.0);
        self.add_tableau_row(position, 1.0);
        let mut terms = Vec::new();
        self.row
            .drain(|j, entry| terms.extend((entry.abs() > LEAST_PIVOT).then_some((j, entry))));
        terms
    }

    /// Whether an excess that no pivot can remove is within the rounding of its row's terms.
    fn is_rounding(&mut self, position: usize, excess: f64) -> bool {
        let terms = self.whole_row(position).into_iter();
        let size: f64 = terms.map(|(j, entry)| (entry * self.values[j]).abs()).sum();
        excess <= 4.0 * FEASIBLE + 1e-14 * size
    }

    /// Ends the solve, unless only an artificial bound stands in the way.
    fn prove_infeasible(&mut self, position: usize) -> Result<(), Stop> {
        let sign = -self.excess_sign(position);
        self.proof = self.whole_row(position);
        self.proof
            .iter_mut()
            .for_each(|(_, weight)| *weight *= sign);
        let bounded = |&(j, weight): &(usize, f64)| match weight > 0.0 {
            true => self.lower[j].is_finite(),
            false => self.upper[j].is_finite(),
        };
        if self.proof.iter().all(bounded) {
            return Err(Stop::Infeasible);
        }
        match self.move_artificial_bounds() {
            Ok(true) => Ok(()),
            _ => Err(Stop::Inaccurate),
        }
    }

    /// Makes a variable's the pivot column, and returns its entry at a position.
    #[inline]
    pub(super) fn solve_column(&mut self, variable: usize, position: usize) -> f64 {
        self.load(variable, 1.0);
        self.basis.factor.solve(&mut self.column);
        let entry = self.column.values[position];
        self.column.pack(&mut self.pivot_column);
        entry
    }

    /// Returns false, with nothing changed, if worn factors make the pivot doubtful.
    #[inline(never)]
    fn pivot(
        &mut self,
        position: usize,
        (entering, by_row): (usize, f64),
        weight: f64,
        fresh: bool,
    ) -> bool {
        let pivot = self.solve_column(entering, position);
        let sound =
            (pivot - by_row).abs() <= 1e-9 * by_row.abs() && by_row.abs() > LEAST_SOUND_PIVOT;
        if pivot / by_row <= 0.5 || !(sound || fresh) {
            return false;
        }
        let leaving = self.basis.variables[position] as usize;
        let (side, bound) = match self.excess_sign(position) < 0.0 {
            true => (Side::Lower, self.lower[leaving]),
            false => (Side::Upper, self.upper[leaving]),
        };
        self.update_reduced_costs(entering, by_row, leaving);
        self.flip();

        // Devex's update, from the leaving row's exact weight. Exact weights for all would cost
        // a further solve at each pivot, and save too few pivots to pay for it.
        let weight = weight / (pivot * pivot);
        let step = (self.values[leaving] - bound) / pivot;
        let column = core::mem::take(&mut self.pivot_column);
        let weights = &mut self.basis.weights[..];
        for (at, value) in column.items().iter().map(|entry| entry.get()) {
            weights[at] = larger(weights[at], value * value * weight);
        }
        self.move_basics(column.items(), -step);
        self.basis.weights[position] = weight;
        self.basis.factor.update(position, pivot, column.items());
        self.pivot_column = column;

        self.values[leaving] = bound;
        self.values[entering] += step;
        let fixed = self.fixed[leaving];
        self.basis
            .set_side(leaving, if fixed { Side::Fixed } else { side });
        self.basis.set_side(entering, Side::Basic);
        self.row.values[leaving] = 0.0;
        self.basis.variables[position] = entering as u32;
        self.measure_excess(position);
        true
    }

    #[inline(never)]
    fn update_reduced_costs(&mut self, entering: usize, pivot: f64, leaving: usize) {
        let (data, basis) = (&self.data, &mut self.basis);
        for level in data.first_level[entering] as usize..data.cost_level() {
            if basis.reduced[level].is_empty() && data.levels[level].cost(entering) != 0.0 {
                basis.spread(data, level);
            }
        }
        for place in 0..basis.live.len() {
            let level = basis.live[place];
            let step = basis.reduced(data, level, entering) / pivot;
            let reduced = &mut basis.reduced[level][..];
            if step != 0.0 {
                self.ratio.subtract(reduced, step);
            }
            (reduced[entering], reduced[leaving]) = (0.0, -step);
        }
    }

    /// Moves the variables that the ratio test passed over to their other bounds.
    fn flip(&mut self) {
        if self.ratio.flips().is_empty() {
            return;
        }
        for flip in 0..self.ratio.flips().len() {
            let j = self.ratio.flips()[flip].index as usize;
            let (side, value) = match self.basis.sides[j] {
                Side::Lower => (Side::Upper, self.upper[j]),
                _ => (Side::Lower, self.lower[j]),
            };
            self.load(j, self.values[j] - value);
            (self.basis.sides[j], self.values[j]) = (side, value);
        }
        self.follow_change();
    }
}
