//! One pivot of the dense tableau.

use super::super::basis::LEAST_REDUCED_COST;
use super::super::ratio::LEAST_PIVOT;
use super::super::{FEASIBLE, beyond};
use super::grid::{Part, picked};
use super::home::Vertex;
use super::{Dense, Outer};
use crate::lp::vector::each_bit;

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
            self.rest(slot, -self.vertex.ways[slot]);
        }
        self.shift(slot, step);
        let line = self.levels + leaving.position;
        for level in 0..self.levels {
            // Dividing rounding by a small pivot would make a cost of it.
            if self.grid.line(level)[slot].abs() <= self.least_reduced(outer, level) {
                *self.grid.entry(level, slot) = 0.0;
            }
        }
        self.grid.eliminate(line, slot);
        self.has_duals = false;

        let vertex = &mut self.vertex;
        let left = vertex.basics[leaving.position];
        let entered = core::mem::replace(&mut vertex.nonbasics[slot], left) as usize;
        vertex.ways[slot] = leaving.sign;
        if let Some(place) = vertex.places.get_mut(left as usize) {
            let j = left as usize;
            *place = !(slot as i32);
            vertex.values[j] = match leaving.sign > 0.0 {
                true => vertex.lower[j],
                false => vertex.upper[j],
            };
            if outer.fixed[j] {
                vertex.ways[slot] = 0.0;
            }
        }
        match vertex.values.get_mut(entered) {
            Some(value) => {
                *value += step;
                vertex.places[entered] = line as i32;
                vertex.basics[leaving.position] = entered as u32;
            }
            None => self.drop_plane(leaving.position),
        }
        Some(())
    }

    /// A plane that has gone slack gives its line to the last.
    fn drop_plane(&mut self, position: usize) {
        let (vertex, line) = (&mut self.vertex, self.levels + position);
        vertex.basics.swap_remove(position);
        if let Some(&moved) = vertex.basics.get(position) {
            vertex.places[moved as usize] = line as i32;
        }
        self.grid.move_line(self.levels + vertex.basics.len(), line);
        self.suspect(position);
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
        let (line, sign) = (self.levels + leaving.position, Part::splat(leaving.sign));
        let (entries, ways) = (self.grid.line(line), self.vertex.ways.as_chunks().0);
        let groups = self.grid.parts(line).chunks(16).zip(ways.chunks(16));
        for (group, (parts, ways)) in groups.enumerate() {
            let helps = picked(parts, |place, part| {
                (part * sign * Part::from_array(ways[place])).simd_gt(Part::splat(LEAST_PIVOT))
            });
            each_bit(group, helps, |at| ties.push(at, leaving.sign * entries[at]));
        }
        let mut left = leaving.excess;
        loop {
            while !ties.is_settled() && ties.level < self.levels {
                let reduced = self.grid.line(ties.level);
                let least = self.least_reduced(outer, ties.level);
                let clean = |slot: usize| beyond(least, reduced[slot]);
                // Few variables bear a penalty, so most are quicker passed over than compared.
                if ties.tied().any(|slot| clean(slot) != 0.0) {
                    ties.narrow(clean, least);
                }
                ties.level += 1;
            }
            let (slot, entry) = ties.take()?;
            let j = self.vertex.nonbasics[slot] as usize;
            let room = match self.vertex.upper.get(j) {
                Some(upper) => (upper - self.vertex.lower[j]) * entry.abs(),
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
        let vertex = &mut self.vertex;
        let j = vertex.nonbasics[slot] as usize;
        let bound = if way < 0.0 {
            vertex.upper[j]
        } else {
            vertex.lower[j]
        };
        let step = bound - core::mem::replace(&mut vertex.values[j], bound);
        vertex.ways[slot] = way;
        if step != 0.0 {
            self.shift(slot, step);
        }
    }

    /// Moves the basic variables as a slot's moves.
    #[inline(never)]
    fn shift(&mut self, slot: usize, step: f64) {
        let Vertex { basics, values, .. } = &mut self.vertex;
        let (levels, suspects) = (self.levels, &mut self.suspects[..]);
        self.grid.column(slot, |line, entry| {
            let position = line.wrapping_sub(levels);
            if let Some(&j) = basics.get(position) {
                suspects[position / 64] |= 1 << (position % 64);
                // A plane on its way in has no value to keep.
                if let Some(value) = values.get_mut(j as usize) {
                    *value += step * entry;
                }
            }
        });
    }
}
