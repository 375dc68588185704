//! The iterations of the dual simplex.

use super::ratio::LEAST_PIVOT;
use super::{FEASIBLE, Side, Simplex};
use crate::lp::Stop;

impl Simplex {
    /// Pivots until every basic variable is within its bounds. Returns whether that took any work.
    pub(super) fn iterate(&mut self) -> Result<bool, Stop> {
        let mut worked = false;
        // Whether values and reduced costs come straight from fresh factors.
        let mut fresh = false;
        while let Some(position) = self.choose_leaving() {
            if self.iterations >= self.budget {
                return Err(Stop::Iterations);
            }
            self.iterations += 1;
            let weight = self.compute_pivot_row(position);
            let bounds = (&self.lower[..], &self.upper[..]);
            let excess = self.excess[position];
            let outcome =
                match self
                    .ratio
                    .run((&self.data, &self.basis), bounds, &self.pivot_row, excess)
                {
                    Ok(entering) => Ok(self.pivot(position, entering, weight, fresh)),
                    Err(left) if self.is_rounding(left) => {
                        self.infeasible.set(position, false);
                        self.clear_rows();
                        continue;
                    }
                    Err(_) if !fresh => Ok(false),
                    Err(_) => self.prove_infeasible(excess).map(|()| false),
                };
            self.clear_rows();
            worked = true;
            fresh = !outcome? || self.basis.factor.is_worn();
            if fresh {
                self.refactor()?;
                self.compute_reduced_costs();
                self.choose_sides(self.iterations < self.budget / 2);
                self.compute_values();
            }
        }
        Ok(worked)
    }

    fn clear_rows(&mut self) {
        self.inverse_row.clear();
        self.pivot_row.clear();
    }

    /// By dual steepest edge.
    fn choose_leaving(&self) -> Option<usize> {
        let (mut chosen, mut best) = (None, 0.0);
        self.infeasible.for_each(|position| {
            let merit =
                self.excess[position] * self.excess[position] / self.basis.weights[position];
            if merit > best || chosen.is_none() {
                (chosen, best) = (Some(position), merit);
            }
        });
        chosen
    }

    /// Returns the position's exact weight.
    fn compute_pivot_row(&mut self, position: usize) -> f64 {
        let factor = &self.basis.factor;
        self.inverse_row.add(position, 1.0);
        factor.solve_transposed(&mut self.inverse_row);
        let mut weight = 0.0;
        self.inverse_row.for_each(|rank, value| {
            weight += value * value;
            self.pivot_row
                .add_line(self.data.rows.line(factor.row_at(rank)), value);
        });
        weight
    }

    /// Whether an excess that no pivot can remove is within the rounding of its row's terms.
    fn is_rounding(&self, excess: f64) -> bool {
        let mut size = 0.0;
        self.pivot_row
            .for_each(|j, entry| size += (entry * self.values[j]).abs());
        excess <= 4.0 * FEASIBLE + 1e-14 * size
    }

    /// Ends the solve, unless only an artificial bound stands in the way.
    fn prove_infeasible(&mut self, excess: f64) -> Result<(), Stop> {
        self.proof.clear();
        let mut sound = true;
        self.pivot_row.for_each(|j, entry| {
            if entry.abs() > LEAST_PIVOT {
                let weight = -entry * excess.signum();
                sound &= if weight > 0.0 {
                    self.lower[j]
                } else {
                    self.upper[j]
                }
                .is_finite();
                self.proof.push((j, weight));
            }
        });
        if sound {
            return Err(Stop::Infeasible);
        }
        match self.move_artificial_bounds() {
            Ok(true) => Ok(()),
            _ => Err(Stop::Inaccurate),
        }
    }

    /// Returns false, with nothing changed, if worn factors make the pivot doubtful.
    fn pivot(&mut self, position: usize, entering: usize, weight: f64, fresh: bool) -> bool {
        self.basis
            .factor
            .load(&self.data.columns, entering, 1.0, &mut self.column);
        self.basis.factor.solve(&mut self.column);
        let (by_column, by_row) = (
            self.column.values[position],
            self.pivot_row.values[entering],
        );
        let sound = (by_column - by_row).abs() <= 1e-9 * by_row.abs() && by_row.abs() > 1e-7;
        if by_column * by_row <= 0.0 || !(sound || fresh) {
            self.column.clear();
            return false;
        }
        let leaving = self.basis.variables[position] as usize;
        let (side, bound) = match self.excess[position] < 0.0 {
            true => (Side::Lower, self.lower[leaving]),
            false => (Side::Upper, self.upper[leaving]),
        };
        self.update_reduced_costs(entering, leaving);
        self.update_weights(position, weight);
        self.flip();

        let step = (self.values[leaving] - bound) / by_column;
        self.basis.factor.update(position, &self.column);
        let mut column = core::mem::take(&mut self.column);
        column.drain(|at, value| self.move_basic(at, -step * value));
        self.column = column;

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

    fn update_reduced_costs(&mut self, entering: usize, leaving: usize) {
        let (data, basis) = (&self.data, &mut self.basis);
        for level in data.first_level[entering] as usize..data.cost_level() {
            if basis.reduced[level].is_empty() && data.levels[level].cost(entering) != 0.0 {
                basis.spread(data, level);
            }
        }
        for place in 0..basis.live.len() {
            let level = basis.live[place];
            let step = basis.reduced(data, level, entering) / self.pivot_row.values[entering];
            let reduced = &mut basis.reduced[level][..];
            if step != 0.0 {
                self.pivot_row
                    .for_each(|j, entry| reduced[j] -= step * entry);
            }
            (reduced[entering], reduced[leaving]) = (0.0, -step);
        }
    }

    /// Forrest and Goldfarb's recurrence. It uses up the row of the inverse.
    fn update_weights(&mut self, position: usize, weight: f64) {
        self.basis.factor.solve(&mut self.inverse_row);
        let (weights, products) = (&mut self.basis.weights[..], &self.inverse_row.values[..]);
        let reciprocal = 1.0 / self.column.values[position];
        self.column.for_each(|at, value| {
            let ratio = value * reciprocal;
            let updated = weights[at] + ratio * (ratio * weight - 2.0 * products[at]);
            weights[at] = if updated > 1e-4 { updated } else { 1e-4 };
        });
        weights[position] = weight * reciprocal * reciprocal;
    }

    /// Moves the variables that the ratio test passed over to their other bounds.
    fn flip(&mut self) {
        if self.ratio.flips.is_empty() {
            return;
        }
        let mut change = core::mem::take(&mut self.inverse_row);
        change.clear();
        for &j in &self.ratio.flips {
            let j = j as usize;
            let (side, value) = match self.basis.sides[j] {
                Side::Lower => (Side::Upper, self.upper[j]),
                _ => (Side::Lower, self.lower[j]),
            };
            self.basis
                .factor
                .load(&self.data.columns, j, self.values[j] - value, &mut change);
            (self.basis.sides[j], self.values[j]) = (side, value);
        }
        self.basis.factor.solve(&mut change);
        change.drain(|at, value| self.move_basic(at, value));
        self.inverse_row = change;
    }
}
