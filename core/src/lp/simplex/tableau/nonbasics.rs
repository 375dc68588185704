//! The nonbasic variables' sides and reduced costs.

use alloc::vec::Vec;

use super::super::beyond;
use super::pivots::{Pivot, Pivots};
use super::rows::Row;
use super::start::Start;
use super::strips::{PARTS, Part, Strips, add_entries};
use crate::lp::sparse::Lines;

/// How many tolerances of cost an open slot's nudge is.
const NUDGE: f64 = 4.0;

/// All by slot.
#[derive(Default)]
pub struct Nonbasics {
    pub variables: Vec<u32>,
    /// The way that each may move: 1 from its lower bound, -1 from its upper, and 0 if fixed.
    pub ways: Strips,
    /// How many penalties the move would change. A slot that may move and changes none is open.
    pub bars: Strips,
    /// Added to the reduced cost, this keeps an open slot's from 0 and makes any other's infinite.
    pub nudges: Strips,
    /// The penalties that have any terms, the cost, then the preference.
    pub levels: Vec<Level>,
    /// The cost's level, until no open slot will do and the penalties are taken up; then 0.
    pub first_live: usize,
    /// How many pivots the preference has followed. It does so only when it has a tie to settle.
    followed: usize,
}

#[derive(Clone, Default)]
pub struct Level {
    pub reduced: Strips,
    /// A reduced cost within this of 0 is 0. A penalty's is then set to exactly that.
    pub tolerance: f64,
    /// Whether any pivot has changed it.
    pub changed: bool,
}

impl Level {
    #[inline(always)]
    pub fn at(&self, slot: usize) -> f64 {
        beyond(self.tolerance, self.reduced[slot])
    }

    fn copy_from(&mut self, other: &Self) {
        self.reduced.copy_from(&other.reduced);
        (self.tolerance, self.changed) = (other.tolerance, false);
    }

    /// Takes the multiple of the pivot's row that brings the entering variable's reduced cost to 0,
    /// and gives the slot the leaving variable's.
    #[inline(always)]
    fn follow(&mut self, row: Row, pivot: Pivot) {
        let step = self.reduced[pivot.slot] / pivot.entry;
        row.add_to(self.reduced.strips_mut(), -step);
        (self.reduced[pivot.slot], self.changed) = (pivot.sign * step, true);
    }
}

impl Nonbasics {
    /// The start's. Its penalties' levels are left empty, since `penalties` has them in less room.
    pub fn new(variables: Vec<u32>, levels: Vec<Level>, penalties: &Lines, ways: Strips) -> Self {
        let mut this = Self {
            bars: Strips::zeros(ways.len()),
            nudges: Strips::zeros(ways.len()),
            variables,
            levels,
            ways,
            ..Self::default()
        };
        for entry in &penalties.entries {
            this.bars[entry.index as usize] += 1.0;
        }
        (0..this.ways.len()).for_each(|slot| this.set_way(slot, this.ways[slot]));
        this
    }

    #[inline(always)]
    pub fn cost_level(&self) -> usize {
        self.levels.len() - 2
    }

    pub fn restart(&mut self, start: &Self) {
        self.variables.clone_from(&start.variables);
        self.ways.copy_from(&start.ways);
        self.bars.copy_from(&start.bars);
        self.nudges.copy_from(&start.nudges);
        self.levels.resize(start.levels.len(), Level::default());
        (self.first_live, self.followed) = (start.cost_level(), 0);
        for level in self.first_live..self.levels.len() {
            self.levels[level].copy_from(&start.levels[level]);
        }
    }

    /// Until now no pivot has changed them, so they are the start's.
    pub fn take_up_penalties(&mut self, start: &Start) {
        for number in 0..core::mem::take(&mut self.first_live) {
            let level = &mut self.levels[number];
            level.copy_from(&start.nonbasics.levels[number]);
            level.reduced.resize(self.ways.len());
            add_entries(&mut level.reduced, start.penalties.line(number), 1.0);
        }
    }

    #[inline(never)]
    pub fn update_preference(&mut self, pivots: &Pivots) {
        let level = self.cost_level() + 1;
        for (number, &pivot) in pivots.list.iter().enumerate().skip(self.followed) {
            self.levels[level].follow(pivots.row(number), pivot);
        }
        self.followed = pivots.list.len();
    }

    #[inline(always)]
    pub fn nudge(&self) -> f64 {
        NUDGE * self.levels[self.cost_level()].tolerance
    }

    #[inline(always)]
    pub fn set_way(&mut self, slot: usize, way: f64) {
        self.ways[slot] = way;
        let open = way != 0.0 && self.bars[slot] == 0.0;
        self.nudges[slot] = if open {
            way * self.nudge()
        } else {
            f64::INFINITY
        };
    }

    /// Follows a pivot, at every level but the preference.
    #[inline(always)]
    pub fn follow(&mut self, row: Row, pivot: Pivot) {
        let cost_level = self.cost_level();
        self.levels[cost_level].follow(row, pivot);
        if self.bars[pivot.slot] != 0.0 {
            self.follow_penalties(row, pivot);
        }
    }

    #[inline(never)]
    fn follow_penalties(&mut self, row: Row, pivot: Pivot) {
        let (cost_level, nudge) = (self.cost_level(), Part::splat(self.nudge()));
        let (entering_bars, bars) = (self.bars[pivot.slot], self.bars.strips_mut());
        let ones = |values: Part| values.simd_ne(Part::ZERO) & Part::ONE;
        let levels = self.levels[..cost_level].iter_mut();
        for level in levels.filter(|level| level.reduced[pivot.slot] != 0.0) {
            let step = level.reduced[pivot.slot] / pivot.entry;
            let (times, tolerance) = (Part::splat(step), Part::splat(level.tolerance));
            for (number, entries) in row.iter() {
                let (reduced, bars) = (&mut level.reduced.strips_mut()[number], &mut bars[number]);
                for part in 0..PARTS {
                    let new = reduced[part] - entries[part] * times;
                    let new = new & new.abs().simd_gt(tolerance);
                    bars[part] += ones(new) - ones(reduced[part]);
                    reduced[part] = new;
                }
            }
            (level.reduced[pivot.slot], level.changed) = (pivot.sign * step, true);
        }
        let (ways, nudges) = (self.ways.strips(), self.nudges.strips_mut());
        for (number, _) in row.iter() {
            for part in 0..PARTS {
                let ways = ways[number][part];
                let open = bars[number][part].simd_eq(Part::ZERO) & ways.simd_ne(Part::ZERO);
                nudges[number][part] = open.select(ways * nudge, Part::splat(f64::INFINITY));
            }
        }
        self.bars[pivot.slot] = entering_bars;
    }
}
