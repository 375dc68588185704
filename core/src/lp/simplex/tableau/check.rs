//! The dual check, which stands between a solve's updated numbers and its answer.

use core::mem::take;

use super::Tableau;
use super::start::{Place, Start};
use super::strips::{Part, add_entries};

impl Tableau {
    /// Whether the reduced costs are right, and each variable rests on the bound that the first of
    /// them to count pulls it to.
    #[inline(never)]
    pub(super) fn is_optimal(&mut self, start: &Start) -> bool {
        self.undecided.copy_from(&self.nonbasics.ways);
        if self.nonbasics.first_live > 0 {
            // What a penalty holds has not moved since the start.
            let bars = self.nonbasics.bars.parts();
            for (ways, bars) in self.undecided.parts_mut().iter_mut().zip(bars) {
                *ways &= bars.simd_eq(Part::ZERO);
            }
        }
        for level in self.nonbasics.first_live..self.nonbasics.levels.len() {
            if level > self.nonbasics.cost_level() {
                self.nonbasics.update_preference(&self.pivots);
            }
            if self.nonbasics.levels[level].changed && !self.residuals_vanish(start, level) {
                return false;
            }
            let own = &self.nonbasics.levels[level];
            // A long horizon has a penalty for each year, and few of them are touched.
            if level < start.penalties.len() && !own.changed {
                for (slot, reduced) in start.penalties.iter(level) {
                    if reduced * take(&mut self.undecided[slot]) < 0.0 {
                        return false;
                    }
                }
                continue;
            }
            let (tolerance, reduced) = (Part::splat(own.tolerance), &own.reduced);
            let (mut wrong, mut left) = (Part::ZERO, Part::ZERO);
            for (ways, &reduced) in self.undecided.parts_mut().iter_mut().zip(reduced.parts()) {
                let pull = reduced * *ways;
                wrong |= pull.simd_lt(-tolerance);
                *ways &= pull.simd_le(tolerance);
                left |= *ways;
            }
            if wrong.any() || left.simd_eq(Part::ZERO).all() {
                return !wrong.any();
            }
        }
        true
    }

    /// A level's reduced costs are right if they make the same objective as the start's. Writing
    /// each variable that has left the basis as its row of the start's tableau shows whether they do.
    fn residuals_vanish(&mut self, start: &Start, level: usize) -> bool {
        let own = &self.nonbasics.levels[level];
        let (tolerance, reduced) = (Part::splat(own.tolerance), &own.reduced);
        self.residuals.copy_from(reduced);
        for slot in self.pivots.exchanged_slots() {
            self.residuals[slot] = 0.0;
        }
        let exchanged = self.pivots.exchanged_slots();
        for slot in exchanged.filter(|&slot| reduced[slot] != 0.0) {
            match start.places[self.nonbasics.variables[slot] as usize] {
                Place::Position(position) => {
                    let row = start.rows.line(position as usize);
                    add_entries(&mut self.residuals, row, reduced[slot]);
                }
                Place::Slot(home) => self.residuals[home as usize] += reduced[slot],
                Place::Fixed => return false,
            }
        }
        let small = |residual: Part, allowed: Part| residual.abs().simd_le(allowed).all();
        if level < start.penalties.len() {
            add_entries(&mut self.residuals, start.penalties.line(level), -1.0);
            return (self.residuals.parts().iter()).all(|&residual| small(residual, tolerance));
        }
        // A prohibitive price has rounding of its own, which blurs no other.
        let first = start.nonbasics.levels[level].reduced.parts();
        let mut parts = self.residuals.parts().iter().zip(first);
        parts.all(|(&ours, &first)| {
            small(ours - first, tolerance + first.abs() * Part::splat(1e-14))
        })
    }
}
