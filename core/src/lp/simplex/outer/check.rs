//! Checking a dense tableau's optimum against the problem's own numbers.

use super::super::FEASIBLE;
use super::{Dense, Outer};
use crate::lp::Planes;

impl Dense {
    /// Also fills in the duals. A number that is not one fails.
    #[inline(never)]
    pub(super) fn is_optimal(&mut self, outer: &Outer, planes: &Planes) -> bool {
        let (count, cost_level) = (outer.costs.len(), self.levels - 2);
        let mut duals = core::mem::take(&mut self.duals);
        // By variable: its cost, less its reduced cost and what its rows' duals account for.
        let mut residuals = core::mem::take(&mut self.residuals);
        duals.clear();
        duals.resize(count, 0.0);
        residuals.clone_from(&outer.costs);

        let (stand, reduced) = (&self.stand, self.line(cost_level));
        let (mut holds, mut largest) = (true, 1.0);
        for (&j, &dual) in stand.nonbasics.iter().zip(reduced) {
            let j = j as usize;
            largest = if dual.abs() > largest {
                dual.abs()
            } else {
                largest
            };
            if j < count {
                duals[j] = dual;
                residuals[j] -= dual;
            } else {
                let mut activity = 0.0;
                let lower = outer.row_of(planes.plane(j - count), |j, entry| {
                    activity += entry * stand.values[j];
                    residuals[j] -= entry * dual;
                });
                holds &= (activity - lower).abs() <= 10.0 * FEASIBLE + 1e-13 * lower.abs();
            }
        }
        let rows = &outer.data.rows.lines;
        for row in 0..rows.len() {
            let (dual, mut sum, mut size) = (duals[outer.data.row_variable(row)], 0.0, 0.0);
            for (j, entry) in rows.iter(row) {
                sum += entry * stand.values[j];
                size += stand.values[j].abs();
                residuals[j] -= entry * dual;
            }
            holds &= sum.abs() <= 10.0 * FEASIBLE + 1e-13 * size;
        }
        let allowed = 100.0 * outer.least_cost + 1e-11 * largest;
        holds &= residuals.iter().all(|residual| residual.abs() <= allowed);

        // A variable that would gain by moving must be held back by an earlier level.
        for level in 0..=cost_level {
            let allowed = allowed.max(100.0 * self.least_reduced(outer, level));
            for (slot, (reduced, way)) in self.line(level).iter().zip(&stand.ways).enumerate() {
                if reduced * way < -allowed {
                    holds &= (0..level).any(|earlier| {
                        self.line(earlier)[slot] * way > self.least_reduced(outer, earlier)
                    });
                }
            }
        }
        self.work += (4 * rows.entries.len() + 8 * count) as u64;
        (self.duals, self.residuals) = (duals, residuals);
        holds
    }
}
