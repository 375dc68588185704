//! One pivot of the dense tableau.

use wide::bytemuck::{cast_slice, cast_slice_mut};

use super::super::FEASIBLE;
use super::super::basis::LEAST_REDUCED_COST;
use super::Outer;
use super::dense::{Dense, Part};

/// A smaller entry is taken for rounding: it is no pivot, and below the second it is 0.
const LEAST_PIVOT: f64 = 1e-10;
const NEGLIGIBLE: f64 = 1e-14;

/// A basic variable that is outside its bounds.
#[derive(Clone, Copy)]
pub struct Leaving {
    pub position: usize,
    /// 1 if it must rise, and -1 if it must fall.
    pub sign: f64,
    pub excess: f64,
}

impl Dense {
    /// None if nothing can enter.
    pub(super) fn pivot(&mut self, outer: &Outer, leaving: Leaving) -> Option<()> {
        let (slot, step) = self.choose_entering(outer, leaving)?;
        for flip in 0..self.flips.len() {
            let slot = self.flips[flip];
            self.rest(slot, -self.stand.ways[slot]);
        }
        self.shift(slot, step);
        let line = self.levels + leaving.position;
        self.eliminate(outer, line, slot);

        let stand = &mut self.stand;
        let left = stand.basics[leaving.position];
        let entered = core::mem::replace(&mut stand.nonbasics[slot], left) as usize;
        stand.ways[slot] = leaving.sign;
        if let Some(place) = stand.places.get_mut(left as usize) {
            let j = left as usize;
            *place = !(slot as i32);
            stand.values[j] = match leaving.sign > 0.0 {
                true => stand.lower[j],
                false => stand.upper[j],
            };
            if outer.fixed[j] {
                stand.ways[slot] = 0.0;
            }
        }
        match entered.checked_sub(stand.values.len()) {
            None => {
                stand.values[entered] += step;
                stand.places[entered] = line as i32;
                stand.basics[leaving.position] = entered as u32;
            }
            Some(plane) => self.drop_plane(leaving.position, plane as u32),
        }
        Some(())
    }

    /// A plane that has gone slack gives its line to the last.
    fn drop_plane(&mut self, position: usize, plane: u32) {
        let (stand, stride) = (&mut self.stand, self.stride);
        stand.basics.swap_remove(position);
        if let Some(&moved) = stand.basics.get(position) {
            let (line, last) = (self.levels + position, self.levels + stand.basics.len());
            stand.places[moved as usize] = line as i32;
            (self.parts).copy_within(last * stride..(last + 1) * stride, line * stride);
        }
        if !self.near.contains(&plane) {
            self.near.push(plane);
        }
    }

    /// A level's reduced cost within this of 0 is 0.
    #[inline]
    pub(super) fn least_reduced(&self, outer: &Outer, level: usize) -> f64 {
        match level + 2 == self.levels {
            true => outer.least_cost,
            false => 10.0 * LEAST_REDUCED_COST,
        }
    }

    /// The ratio test. Returns the slot and its move, and lists those to flip on the way.
    #[inline(never)]
    fn choose_entering(&mut self, outer: &Outer, leaving: Leaving) -> Option<(usize, f64)> {
        let mut ties = core::mem::take(&mut self.ties);
        ties.clear(0);
        self.flips.clear();
        let entries = self.line(self.levels + leaving.position).iter();
        for (slot, (entry, way)) in entries.zip(&self.stand.ways).enumerate() {
            if leaving.sign * entry * way > LEAST_PIVOT {
                ties.push(slot, leaving.sign * entry);
            }
        }
        let mut left = leaving.excess;
        loop {
            while !ties.is_settled() && ties.level < self.levels {
                let reduced = self.line(ties.level);
                let least = self.least_reduced(outer, ties.level);
                let clean = |slot: usize| match reduced[slot].abs() > least {
                    true => reduced[slot],
                    false => 0.0,
                };
                // Few variables bear a penalty, so most are quicker passed over than compared.
                if ties.tied().any(|slot| clean(slot) != 0.0) {
                    ties.narrow(clean, least);
                }
                ties.level += 1;
            }
            let (slot, entry) = ties.take()?;
            let j = self.stand.nonbasics[slot] as usize;
            let room = match self.stand.upper.get(j) {
                Some(upper) => (upper - self.stand.lower[j]) * entry.abs(),
                None => f64::INFINITY,
            };
            if left - room <= FEASIBLE {
                self.ties = ties;
                return Some((slot, left / entry));
            }
            left -= room;
            self.flips.push(slot);
        }
    }

    /// Puts one of the problem's own variables on the bound from which it can move this way.
    #[inline]
    pub(super) fn rest(&mut self, slot: usize, way: f64) {
        let stand = &mut self.stand;
        let j = stand.nonbasics[slot] as usize;
        let bound = if way < 0.0 {
            stand.upper[j]
        } else {
            stand.lower[j]
        };
        let step = bound - core::mem::replace(&mut stand.values[j], bound);
        stand.ways[slot] = way;
        if step != 0.0 {
            self.shift(slot, step);
        }
    }

    /// Moves the basic variables as a slot's moves.
    #[inline(never)]
    fn shift(&mut self, slot: usize, step: f64) {
        let entries: &[f64] = cast_slice(&self.parts[self.levels * self.stride..]);
        let lines = entries.chunks_exact(4 * self.stride);
        for (&j, line) in self.stand.basics.iter().zip(lines) {
            // A plane on its way in has no value to keep.
            if let Some(value) = self.stand.values.get_mut(j as usize) {
                *value += step * line[slot];
            }
        }
        self.work += 4 * self.stand.basics.len() as u64;
    }

    /// Solves a line for a slot's variable, and puts that into every other line.
    #[inline(never)]
    fn eliminate(&mut self, outer: &Outer, line: usize, slot: usize) {
        let (stride, lines) = (self.stride, self.levels + self.stand.basics.len());
        for level in 0..self.levels {
            // Dividing rounding by a small pivot would make a cost of it.
            if self.line(level)[slot].abs() <= self.least_reduced(outer, level) {
                cast_slice_mut::<_, f64>(&mut self.parts)[4 * level * stride + slot] = 0.0;
            }
        }
        let own = &mut self.parts[line * stride..][..stride];
        let reciprocal = 1.0 / core::mem::take(&mut cast_slice_mut::<_, f64>(own)[slot]);
        self.filled.clear();
        for (part, place) in own.iter_mut().zip(0..) {
            let counts = part.abs().simd_gt(Part::splat(NEGLIGIBLE));
            *part = (*part & counts) * Part::splat(-reciprocal);
            if counts.any() {
                self.filled.push((place, *part));
            }
        }
        let mut changed = 0;
        for other in self.parts[..lines * stride].chunks_exact_mut(stride) {
            let times = cast_slice::<_, f64>(other)[slot];
            let mut entry = 0.0;
            if times.abs() > NEGLIGIBLE {
                for &(place, part) in &self.filled {
                    other[place as usize] += part * Part::splat(times);
                }
                (entry, changed) = (times * reciprocal, changed + 1);
            }
            cast_slice_mut::<_, f64>(other)[slot] = entry;
        }
        cast_slice_mut::<_, f64>(&mut self.parts)[4 * line * stride + slot] = reciprocal;
        self.work += (4 * changed * self.filled.len() + 8 * lines + 40 * stride + 400) as u64;
    }
}
