//! Checking a dense tableau's optimum against the problem's own numbers.

use core::mem::take;

use super::super::FEASIBLE;
use super::grid::Part;
use super::{Dense, Outer};
use crate::lp::Planes;

impl Dense {
    /// Also fills in the duals. A number that is not one fails.
    pub(super) fn is_optimal(&mut self, outer: &Outer, planes: &Planes) -> bool {
        // They belong to the basis, whatever the bounds are.
        self.has_duals = self.has_duals
            || ((0..self.levels - 1).all(|level| self.duals_hold(outer, planes, level))
                && self.none_gains(outer));
        self.has_duals && self.rows_hold(outer, planes)
    }

    #[inline(never)]
    fn rows_hold(&mut self, outer: &Outer, planes: &Planes) -> bool {
        let (values, mut holds) = (&self.vertex.values, true);
        for (_, number) in self.binding_planes() {
            let mut activity = 0.0;
            let lower = outer.row_of(planes.plane(number), |j, entry| {
                activity += entry * values[j];
            });
            holds &= (activity - lower).abs() <= 10.0 * FEASIBLE + 1e-13 * lower.abs();
        }
        let rows = &outer.data.rows.lines;
        for row in 0..rows.len() {
            let sum = rows.dot(row, values).abs();
            let size = || rows.iter(row).map(|(j, _)| values[j].abs()).sum::<f64>();
            holds &= sum <= 10.0 * FEASIBLE || sum <= 10.0 * FEASIBLE + 1e-13 * size();
        }
        self.grid.work += 4 * rows.entries.len() as u64;
        holds
    }

    /// The slot and the number of each.
    #[inline(always)]
    fn binding_planes(&self) -> impl Iterator<Item = (usize, usize)> {
        let (count, slots) = (self.vertex.values.len(), self.vertex.nonbasics.iter());
        (slots.enumerate())
            .filter_map(move |(slot, &j)| Some((slot, (j as usize).checked_sub(count)?)))
    }

    /// What rounding may leave in a level's reduced costs.
    #[inline(always)]
    fn allowed(&self, outer: &Outer, level: usize) -> f64 {
        let duals = self.grid.parts(level).iter();
        let largest = duals.fold(Part::ONE, |most, duals| most.fast_max(duals.abs()));
        let (largest, least) = (largest.fast_reduce_max(), self.least_reduced(outer, level));
        // A pivot on rounding makes vast duals, which must not excuse themselves.
        100.0 * least + (1e-11 * largest).min(1e4 * least)
    }

    /// Leaves the level's duals.
    #[inline(never)]
    fn duals_hold(&mut self, outer: &Outer, planes: &Planes, level: usize) -> bool {
        let (mut duals, reduced) = (take(&mut self.duals), self.grid.line(level));
        // By variable: its cost, less its reduced cost and what its rows' duals account for.
        let mut residuals = take(&mut self.residuals);
        duals.clear();
        duals.resize(self.vertex.values.len(), 0.0);
        residuals.clone_from(&outer.costs[level]);
        for (&j, &dual) in self.vertex.nonbasics.iter().zip(reduced) {
            if let Some(own) = duals.get_mut(j as usize) {
                *own = dual;
                residuals[j as usize] -= dual;
            }
        }
        for (slot, number) in self.binding_planes() {
            outer.row_of(planes.plane(number), |j, entry| {
                residuals[j] -= entry * reduced[slot];
            });
        }
        let rows = &outer.data.rows.lines;
        for row in 0..rows.len() {
            let dual = duals[outer.data.row_variable(row)];
            if dual != 0.0 {
                (rows.iter(row)).for_each(|(j, entry)| residuals[j] -= entry * dual);
            }
        }
        let allowed = self.allowed(outer, level);
        let holds = (residuals.iter()).fold(true, |all, one| all & (one.abs() <= allowed));
        self.grid.work += (4 * rows.entries.len() + 8 * duals.len()) as u64;
        (self.duals, self.residuals) = (duals, residuals);
        holds
    }

    /// A variable that would gain by moving must be held back by an earlier level.
    #[inline(never)]
    fn none_gains(&mut self, outer: &Outer) -> bool {
        let mut undecided = take(&mut self.residuals);
        undecided.clone_from(&self.vertex.ways);
        let mut gains = Part::ZERO;
        for level in 0..self.levels - 1 {
            let least = Part::splat(self.least_reduced(outer, level));
            let allowed = Part::splat(self.allowed(outer, level));
            let (parts, _) = undecided.as_chunks_mut();
            for (ways, &reduced) in parts.iter_mut().zip(self.grid.parts(level)) {
                let pull = reduced * Part::from_array(*ways);
                gains |= pull.simd_lt(-allowed);
                *ways = (Part::from_array(*ways) & pull.simd_le(least)).to_array();
            }
        }
        self.residuals = undecided;
        !gains.any()
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;
    use crate::lp::Problem;

    /// A pivot on rounding once left such numbers, and a year that went short for no reason.
    #[test]
    fn spoiled_reduced_costs_fail_at_every_level_however_vast() {
        let mut problem = Problem::default();
        let [bought, short, kept] = [3.0, 0.0, 0.0].map(|cost| problem.add_column(cost, 0.0, 9.0));
        problem.add_row(&[(bought, 1.0), (short, 1.0), (kept, -1.0)], 5.0, 5.0);
        problem.penalties = vec![vec![(short, 1.0)]];
        let outer = Outer::new(problem, vec![kept], 0.0, &[]).unwrap();
        let mut planes = Planes::new(1);
        planes.push(&[10.0, -5.0]);

        for (level, error) in [(0, 1e-3), (1, 1e-3), (0, 1e15), (1, 1e15)] {
            let mut dense = Dense::default();
            dense.solve(&outer, outer.home(), &planes, &[]).unwrap();
            assert!((dense.value(&outer, kept) - 2.0).abs() < 1e-12);
            let slot = !dense.vertex.places[short.index()] as usize;
            *dense.grid.entry(level, slot) += error;
            dense.has_duals = false;
            assert!(!dense.is_optimal(&outer, &planes), "{level} {error}");
        }
    }
}
