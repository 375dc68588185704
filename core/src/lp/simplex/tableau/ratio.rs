//! The dual ratio test on a row in strips.
//!
//! Open slots come first, by their cost. They are ranked a strip at a time, and only those that
//! come near the first are compared one by one.

use alloc::vec::Vec;

use super::super::FEASIBLE;
use super::super::ratio::LEAST_PIVOT;
use super::super::ties::Ties;
use super::nonbasics::Nonbasics;
use super::pivots::Pivots;
use super::rows::Row;
use super::start::Start;
use super::strips::{PARTS, Part, Peak, Strips, WIDTH, bits};
use crate::lp::vector::each_bit;

/// A tie is noticed while its entry is at least 1 over this. One that is missed, and matters, fails
/// the dual check.
const TIE_REACH: f64 = 1024.0;

#[derive(Default)]
pub struct RatioTest {
    /// In the order of the row's strips: 1 over each ratio, and each strip's largest.
    inverses: Strips,
    peaks: Vec<Peak>,
    /// The slots that are being compared.
    pending: Ties,
    /// The slots that must go to their other bound before the pivot, each with its move.
    pub flips: Vec<(usize, f64)>,
}

impl RatioTest {
    pub fn resize(&mut self, slots: usize) {
        self.inverses.resize(slots);
        self.peaks.resize(slots.div_ceil(WIDTH), Peak::default());
    }

    /// The slot that enters in the open pivot, and its entry.
    #[inline(never)]
    pub fn run(
        &mut self,
        start: &Start,
        pivots: &Pivots,
        nonbasics: &mut Nonbasics,
        (lower, upper): (&[f64], &[f64]),
        excess: f64,
    ) -> Option<(usize, f64)> {
        let row = pivots.row(pivots.list.len());
        let (mut next, mut left) = (self.rank(row, nonbasics), excess);
        let mut has_barred = false;
        self.flips.clear();
        self.pending.clear(nonbasics.cost_level());
        // The least inverse that may tie with a pending one's.
        let mut near = 0.0;
        loop {
            while next > 0.0 && (self.pending.is_empty() || next >= near) {
                if self.pending.is_empty() {
                    near = nearest(next, nonbasics);
                }
                (next, near) = self.take(near, row, nonbasics);
            }
            if self.pending.is_empty() && !core::mem::replace(&mut has_barred, true) {
                nonbasics.take_up_penalties(start);
                self.add_barred(row, nonbasics);
            }
            if !self.pending.is_settled() {
                self.settle(pivots, nonbasics);
            }
            let (slot, entry) = self.pending.take()?;
            let j = nonbasics.variables[slot] as usize;
            left -= (upper[j] - lower[j]) * entry.abs();
            if left <= FEASIBLE {
                return Some((slot, entry));
            }
            self.flips
                .push((slot, (upper[j] - lower[j]).copysign(entry)));
        }
    }

    /// Returns the largest inverse. Only a candidate's entry has its reduced cost's sign.
    #[inline(never)]
    fn rank(&mut self, row: Row, nonbasics: &Nonbasics) -> f64 {
        let costs = nonbasics.levels[nonbasics.cost_level()].reduced.strips();
        let nudges = &nonbasics.nudges.strips()[..costs.len()];
        let outputs = self.inverses.strips_mut().iter_mut().zip(&mut self.peaks);
        let mut first = Peak::default();
        for (place, ((number, entries), (inverses, peak))) in row.iter().zip(outputs).enumerate() {
            let (costs, nudges) = (&costs[number], &nudges[number]);
            for part in 0..PARTS {
                inverses[part] = entries[part] / (costs[part] + nudges[part]);
            }
            *peak = Peak::of(inverses, place);
            first = first.max(*peak);
        }
        first.height()
    }

    /// Makes pending the candidates whose inverse is at least `least`. Returns the largest inverse
    /// that is left, and the least that may tie with those taken.
    #[inline(always)]
    fn take(&mut self, least: f64, row: Row, nonbasics: &Nonbasics) -> (f64, f64) {
        let (mut next, mut last) = (Peak::default(), f64::MAX);
        let strips = self.peaks.iter_mut().zip(self.inverses.strips_mut());
        for (place, (peak, inverses)) in strips.take(row.strips.len()).enumerate() {
            if peak.height() >= least {
                let taken = bits(|part| inverses[part].simd_ge(Part::splat(least)));
                each_bit(0, taken, |lane| {
                    let inverse = core::mem::take(&mut inverses[lane / 4].as_mut_array()[lane % 4]);
                    let (slot, entry) = row.entry(place, lane);
                    if entry * nonbasics.ways[slot] > LEAST_PIVOT {
                        self.pending.push(slot, entry);
                        last = if inverse < last { inverse } else { last };
                    }
                });
                *peak = Peak::of(inverses, place);
            }
            next = next.max(*peak);
        }
        let near = nearest(last, nonbasics);
        (next.height(), if near < least { near } else { least })
    }

    #[inline(never)]
    fn add_barred(&mut self, row: Row, nonbasics: &Nonbasics) {
        self.pending.clear(0);
        for (place, (number, entries)) in row.iter().enumerate() {
            let ways = &nonbasics.ways.strips()[number];
            let bars = &nonbasics.bars.strips()[number];
            let candidates = bits(|part| {
                let helps = (entries[part] * ways[part]).simd_gt(Part::splat(LEAST_PIVOT));
                helps & bars[part].simd_ne(Part::ZERO)
            });
            each_bit(0, candidates, |lane| {
                let (slot, entry) = row.entry(place, lane);
                self.pending.push(slot, entry);
            });
        }
    }

    /// Compares the pending candidates until one comes first, or the levels run out.
    #[inline(never)]
    fn settle(&mut self, pivots: &Pivots, nonbasics: &mut Nonbasics) {
        let ties = &mut self.pending;
        while !ties.is_settled() && ties.level < nonbasics.levels.len() {
            if ties.level > nonbasics.cost_level() {
                nonbasics.update_preference(pivots);
            }
            let level = &nonbasics.levels[ties.level];
            // Most penalties are borne by few variables, and are quicker passed over than compared.
            if level.changed || ties.tied().any(|slot| level.reduced[slot] != 0.0) {
                ties.narrow(|slot| level.at(slot), level.tolerance);
            }
            ties.level += 1;
        }
    }
}

/// The least inverse that may tie with this one.
#[inline(always)]
fn nearest(inverse: f64, nonbasics: &Nonbasics) -> f64 {
    1.0 / ((1.0 + 1e-9) / inverse + TIE_REACH * nonbasics.nudge())
}
