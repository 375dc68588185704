//! Recomputing the factors, values and reduced costs, which pivots only update.

use alloc::vec::Vec;

use super::basis::LEAST_REDUCED_COST;
use super::{FEASIBLE, LAST_REACH, Side, Simplex, larger};
use crate::lp::factor::Factor;
use crate::lp::sparse::Entry;
use crate::lp::{Stop, largest};

impl Simplex {
    /// Renumbers the positions. A singular basis has its dependent columns swapped for rows, and
    /// then the reduced costs must be recomputed.
    pub(super) fn refactor(&mut self) -> Result<(), Stop> {
        let basis = &mut self.basis;
        // A device has no room for two sets of factors.
        (basis.factor, basis.factored) = (Factor::default(), false);
        for _ in 0..3 {
            match Factor::new(&self.data.columns, &basis.variables) {
                Ok((factor, moved_to)) => {
                    (basis.factor, basis.factored) = (factor, true);
                    permute(&mut basis.variables, &moved_to);
                    permute(&mut basis.weights, &moved_to);
                    self.measure_all();
                    return Ok(());
                }
                Err(swaps) => {
                    for &(position, _) in &swaps {
                        basis.sides[basis.variables[position] as usize] = Side::Lower;
                    }
                    for (position, row) in swaps {
                        let variable = self.data.row_variable(row);
                        basis.sides[variable] = Side::Basic;
                        basis.variables[position] = variable as u32;
                    }
                    basis.weights.fill(1.0);
                    self.repriced = true;
                }
            }
        }
        Err(Stop::Inaccurate)
    }

    /// The reduced costs, then the sides, then the values. Returns what the first of those does.
    pub(super) fn recompute(&mut self, heed_preference: bool) -> bool {
        let accurate = self.compute_reduced_costs();
        self.choose_sides(heed_preference);
        self.compute_values();
        accurate
    }

    /// Returns whether the basic variables' reduced costs came out as 0.
    pub(super) fn compute_reduced_costs(&mut self) -> bool {
        let (data, basis, duals) = (&self.data, &mut self.basis, &mut self.column);
        let mut accurate = true;
        self.repriced = false;
        basis.live.clear();
        for (index, level) in data.levels.iter().enumerate() {
            let is_basic = |cost: &Entry| basis.sides[cost.index as usize] == Side::Basic;
            if index > data.cost_level() && !basis.has_ties {
                let is_tied = |j: usize| {
                    basis.sides[j] != Side::Basic
                        && !self.fixed[j]
                        && basis.leading(data, j, index) == 0.0
                };
                let (costs, tolerance) = (&basis.reduced[index - 1], basis.tolerances[index - 1]);
                basis.has_ties =
                    (0..costs.len()).any(|j| costs[j].abs() <= tolerance && is_tied(j));
            }
            if (index < data.cost_level() && !level.costs.iter().any(is_basic))
                || (index > data.cost_level() && !basis.has_ties)
            {
                basis.reduced[index].clear();
                basis.tolerances[index] = LEAST_REDUCED_COST;
                continue;
            }
            basis.spread(data, index);
            let reduced = &mut basis.reduced[index][..];
            for (position, &variable) in basis.variables.iter().enumerate() {
                if reduced[variable as usize] != 0.0 {
                    duals.add(position, reduced[variable as usize]);
                }
            }
            basis.factor.solve_transposed(duals);
            let mut largest = 0.0f64;
            duals.drain(|rank, dual| {
                if dual.abs() > largest {
                    largest = dual.abs();
                }
                for (variable, value) in data.rows.lines.iter(basis.factor.row_at(rank)) {
                    reduced[variable] -= dual * value;
                }
            });
            // Rounding follows the duals, so a prohibitive price blurs nothing until it is paid.
            basis.tolerances[index] = LEAST_REDUCED_COST.max(1e-14 * largest);
            let allowed = 100.0 * basis.tolerances[index];
            for &variable in &basis.variables {
                accurate &= core::mem::take(&mut reduced[variable as usize]).abs() <= allowed;
            }
        }
        accurate
    }

    /// Rests each nonbasic variable on the bound that its reduced cost pulls it to.
    pub(super) fn choose_sides(&mut self, heed_preference: bool) {
        let end = self.data.levels.len() - usize::from(!heed_preference);
        for j in 0..self.values.len() {
            self.basis.set_side(j, self.side_for(j, end));
        }
        self.row.values.fill(0.0);
    }

    #[inline]
    fn side_for(&self, j: usize, end: usize) -> Side {
        if self.basis.sides[j] == Side::Basic {
            return Side::Basic;
        }
        if self.fixed[j] {
            return Side::Fixed;
        }
        let pull = self.basis.leading(&self.data, j, end);
        if pull != 0.0 {
            return if pull > 0.0 { Side::Lower } else { Side::Upper };
        }
        match (self.lower[j].is_finite(), self.upper[j].is_finite()) {
            (true, true) if self.basis.sides[j] == Side::Upper => Side::Upper,
            (true, _) => Side::Lower,
            (false, true) => Side::Upper,
            (false, false) => Side::Free,
        }
    }

    /// The value of a nonbasic variable.
    #[inline]
    pub(super) fn resting(&self, j: usize) -> f64 {
        match self.basis.sides[j] {
            Side::Basic | Side::Free => 0.0,
            Side::Upper if self.upper[j] == f64::INFINITY => self.lower[j].max(0.0) + self.reach,
            Side::Upper => self.upper[j],
            _ if self.lower[j] == f64::NEG_INFINITY => self.upper[j].min(0.0) - self.reach,
            _ => self.lower[j],
        }
    }

    pub(super) fn is_artificial(&self, j: usize) -> bool {
        match self.basis.sides[j] {
            Side::Lower => self.lower[j] == f64::NEG_INFINITY,
            Side::Upper => self.upper[j] == f64::INFINITY,
            _ => false,
        }
    }

    /// Returns whether any variable rests on an artificial bound, which then lies further out.
    pub(super) fn move_artificial_bounds(&mut self) -> Result<bool, Stop> {
        if !(0..self.values.len()).any(|j| self.is_artificial(j)) {
            return Ok(false);
        }
        if self.reach >= LAST_REACH {
            return Err(Stop::Unbounded);
        }
        self.reach *= 1024.0;
        Ok(true)
    }

    pub(super) fn compute_values(&mut self) {
        for j in 0..self.values.len() {
            let value = match self.basis.sides[j] {
                Side::Basic => 0.0,
                Side::Lower | Side::Fixed if self.lower[j] > f64::NEG_INFINITY => self.lower[j],
                _ => self.resting(j),
            };
            self.values[j] = value;
            if value != 0.0 {
                self.load(j, -value);
            }
        }
        self.basis.factor.solve(&mut self.column);
        let (values, variables) = (&mut self.values, &self.basis.variables);
        self.column
            .drain(|position, value| values[variables[position] as usize] = value);
        self.measure_all();
    }

    fn measure_all(&mut self) {
        let mut all = core::mem::take(&mut self.change);
        self.move_basics(all.every_position(), 0.0);
        self.change = all;
    }

    pub(super) fn measure_excess(&mut self, position: usize) {
        self.move_basics(&[Entry::new(position, 0.0)], 0.0);
    }

    /// Moves basic variables by a multiple of a column.
    #[inline]
    pub(super) fn move_basics(&mut self, column: &[Entry], times: f64) {
        // Slices of one length share a bounds check.
        let (variables, values) = (&self.basis.variables[..], &mut self.values[..]);
        let (lower, upper) = (&self.lower[..values.len()], &self.upper[..values.len()]);
        let excess = &mut self.excess[..variables.len()];
        for (position, rate) in column.iter().map(|entry| entry.get()) {
            let j = variables[position] as usize;
            let value = values[j] + times * rate;
            values[j] = value;
            let worst = larger(lower[j] - value, value - upper[j]);
            excess[position] = worst;
            self.infeasible.set(position, worst > FEASIBLE);
        }
    }

    /// Adds a multiple of a variable's column to the work column.
    #[inline(always)]
    pub(super) fn load(&mut self, j: usize, times: f64) {
        let factor = &self.basis.factor;
        factor.load(&self.data.columns, j, times, &mut self.column);
    }

    /// Moves the basic variables to make up for the change that has been loaded.
    pub(super) fn follow_change(&mut self) {
        self.basis.factor.solve(&mut self.column);
        let mut change = core::mem::take(&mut self.change);
        self.column.pack(&mut change);
        self.move_basics(change.items(), 1.0);
        self.change = change;
    }

    /// The primal residual check. A value that is not a number fails it.
    pub(super) fn rows_hold(&self) -> bool {
        let rows = &self.data.rows.lines;
        (0..rows.len()).all(|row| {
            let residual = rows.dot(row, &self.values).abs();
            residual <= FEASIBLE || residual <= 1e-12 * largest(&self.values)
        })
    }
}

fn permute<T: Copy>(items: &mut [T], moved_to: &[u32]) {
    let old: Vec<T> = items.to_vec();
    for (item, &place) in old.into_iter().zip(moved_to) {
        items[place as usize] = item;
    }
}
