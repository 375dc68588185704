//! The iterations of the dual simplex.

use super::ratio::LEAST_PIVOT;
use super::{FEASIBLE, Side, Simplex};
use crate::lp::Stop;
use crate::lp::sparse::{Entry, NEGLIGIBLE};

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
            let weight = self.compute_pivot_row(position);
            let (bounds, excess) = ((&self.lower[..], &self.upper[..]), self.excess[position]);
            let pivoted = match self.ratio.run(
                (&self.data, &self.basis),
                bounds,
                self.pivot_row.items(),
                excess,
            ) {
                Ok(entering) => self.pivot(position, entering, weight, fresh),
                Err(left) if self.is_rounding(left) => {
                    self.infeasible.set(position, false);
                    continue;
                }
                Err(_) if !fresh => false,
                Err(_) => self.prove_infeasible(position).map(|()| false)?,
            };
            (worked, fresh) = (true, false);
            if !pivoted || self.basis.factor.is_worn() {
                self.refactor()?;
                if !pivoted || self.repriced || self.iterations >= refreshed + REFRESH {
                    self.compute_reduced_costs();
                    self.choose_sides(self.iterations < self.budget / 2);
                    self.compute_values();
                    (refreshed, fresh) = (self.iterations, true);
                }
            }
        }
        Ok(worked)
    }

    /// The steepest edge, by the weights' estimates.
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

    /// Returns the position's exact weight.
    fn compute_pivot_row(&mut self, position: usize) -> f64 {
        self.column.add(position, 1.0);
        self.basis.factor.solve_transposed(&mut self.column);
        let (factor, sides) = (&self.basis.factor, &self.basis.sides[..]);
        let mut weight = 0.0;
        self.column.drain(|rank, value| {
            weight += value * value;
            self.row
                .add_line(self.data.rows.line(factor.row_at(rank)), value);
        });
        let mut entries = self.pivot_row.refill();
        self.row.drain(|j, value| {
            entries.offer(
                Entry {
                    index: j as u32,
                    value,
                },
                (value.abs() > NEGLIGIBLE) & (sides[j] != Side::Basic),
            );
        });
        weight
    }

    /// Whether an excess that no pivot can remove is within the rounding of its row's terms.
    fn is_rounding(&self, excess: f64) -> bool {
        let terms = self
            .pivot_row
            .items()
            .iter()
            .map(|entry| entry.value * self.values[entry.index as usize]);
        excess <= 4.0 * FEASIBLE + 1e-14 * terms.map(f64::abs).sum::<f64>()
    }

    /// Ends the solve, unless only an artificial bound stands in the way.
    fn prove_infeasible(&mut self, position: usize) -> Result<(), Stop> {
        let sign = -self.excess[position].signum();
        let row = self.pivot_row.items().iter().map(|entry| entry.get());
        let row = row.chain([(self.basis.variables[position] as usize, 1.0)]);
        self.proof = row
            .filter(|term| term.1.abs() > LEAST_PIVOT)
            .map(|(j, entry)| (j, sign * entry))
            .collect();
        let bounded = |&(j, weight): &(usize, f64)| {
            if weight > 0.0 {
                self.lower[j]
            } else {
                self.upper[j]
            }
            .is_finite()
        };
        if self.proof.iter().all(bounded) {
            return Err(Stop::Infeasible);
        }
        match self.move_artificial_bounds() {
            Ok(true) => Ok(()),
            _ => Err(Stop::Inaccurate),
        }
    }

    /// Returns false, with nothing changed, if worn factors make the pivot doubtful.
    fn pivot(
        &mut self,
        position: usize,
        (entering, by_row): (usize, f64),
        weight: f64,
        fresh: bool,
    ) -> bool {
        self.basis
            .factor
            .load(&self.data.columns, entering, 1.0, &mut self.column);
        self.basis.factor.solve(&mut self.column);
        let pivot = self.column.get(position);
        self.column.pack(&mut self.pivot_column);
        let sound = (pivot - by_row).abs() <= 1e-9 * by_row.abs() && by_row.abs() > 1e-7;
        if pivot / by_row <= 0.5 || !(sound || fresh) {
            return false;
        }
        let leaving = self.basis.variables[position] as usize;
        let (side, bound) = match self.excess[position] < 0.0 {
            true => (Side::Lower, self.lower[leaving]),
            false => (Side::Upper, self.upper[leaving]),
        };
        self.update_reduced_costs(entering, by_row, leaving);
        self.flip();

        // Devex's update, from the leaving row's exact weight. Exact weights for all would cost
        // a further solve at each pivot, and save too few pivots to pay for it.
        let (step, weight) = (
            (self.values[leaving] - bound) / pivot,
            weight / (pivot * pivot),
        );
        let column = core::mem::take(&mut self.pivot_column);
        for (at, value) in column.items().iter().map(|entry| entry.get()) {
            let (old, new) = (self.basis.weights[at], value * value * weight);
            self.basis.weights[at] = f64::from_bits(old.to_bits().max(new.to_bits()));
            self.move_basic(at, -step * value);
        }
        self.basis.weights[position] = weight;
        self.basis.factor.update(position, pivot, column.items());
        self.pivot_column = column;

        self.values[leaving] = bound;
        self.values[entering] += step;
        self.basis.sides[leaving] = if self.fixed[leaving] {
            Side::Fixed
        } else {
            side
        };
        self.basis.sides[entering] = Side::Basic;
        self.basis.variables[position] = entering as u32;
        self.measure_excess(position);
        true
    }

    #[inline(always)]
    pub(super) fn move_basic(&mut self, position: usize, by: f64) {
        self.values[self.basis.variables[position] as usize] += by;
        self.measure_excess(position);
    }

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
                for entry in self.pivot_row.items() {
                    reduced[entry.index as usize] -= step * entry.value;
                }
            }
            (reduced[entering], reduced[leaving]) = (0.0, -step);
        }
    }

    /// Moves the variables that the ratio test passed over to their other bounds.
    fn flip(&mut self) {
        if self.ratio.flips.is_empty() {
            return;
        }
        for &j in &self.ratio.flips {
            let j = j as usize;
            let (side, value) = match self.basis.sides[j] {
                Side::Lower => (Side::Upper, self.upper[j]),
                _ => (Side::Lower, self.lower[j]),
            };
            self.basis.factor.load(
                &self.data.columns,
                j,
                self.values[j] - value,
                &mut self.column,
            );
            (self.basis.sides[j], self.values[j]) = (side, value);
        }
        self.move_basics();
    }

    /// Moves the basic variables to make up for the change that has been loaded.
    pub(super) fn move_basics(&mut self) {
        let mut change = core::mem::take(&mut self.column);
        self.basis.factor.solve(&mut change);
        change.drain(|position, value| self.move_basic(position, value));
        self.column = change;
    }
}
