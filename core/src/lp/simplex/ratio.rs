//! The dual ratio test: lexicographic over the levels, with Harris's tolerance within each, and
//! passing over bounded variables by flipping them.

use alloc::vec;
use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::basis::Basis;
use super::ties::Ties;
use super::{FEASIBLE, Side};
use crate::lp::scaled::Scaled;
use crate::lp::sparse::Entry;
use crate::lp::vector::Vector;

/// An entry of the pivot row below this is taken for rounding.
pub(super) const LEAST_PIVOT: f64 = 1e-10;

const PLACE: u64 = (1 << 24) - 1;

pub(super) enum Choice {
    /// With its entry.
    Enters(usize, f64),
    /// The preference must decide, and is not live.
    Tied,
    /// After every flip, this much of the excess is left.
    None { left: f64 },
}

pub(super) struct RatioTest {
    /// The pivot row over the variables that may enter, times `sign`. The candidates, whose move
    /// would reduce the excess, fill it from the front, and the others from the back.
    row: Vec<Entry>,
    candidates: usize,
    others: usize,
    sign: f64,
    /// For the candidates that have not been flipped: the ratio at the first live level, held at
    /// or above 0, with the candidate's place in its last bits. Whole numbers compare unbranched.
    keys: Vec<u64>,
    ties: Ties,
}

impl RatioTest {
    pub fn new(nonbasic: usize) -> Self {
        Self {
            row: vec![Entry::default(); nonbasic + 1],
            candidates: 0,
            others: 0,
            sign: 1.0,
            keys: Vec::new(),
            ties: Ties::default(),
        }
    }

    /// Takes the pivot row times `sign`, which is 1 for a variable above its bounds and -1 below.
    #[inline(never)]
    pub fn load(&mut self, basis: &Basis, pivot_row: &mut Vector, sign: f64) {
        let (row, sides) = (&mut self.row[..], &basis.sides[..pivot_row.values.len()]);
        let (mut front, mut back) = (0, row.len() - 1);
        // Which end an entry goes to is a coin toss, so it is chosen from its bits without a branch.
        pivot_row.drain_among(&basis.movable, |j, value| {
            let (negative, size) = (value.to_bits() >> 63, value.to_bits() << 1);
            let may_move = usize::from(sides[j] as u8 >> negative & Side::RISES);
            let helps = may_move & usize::from(size > LEAST_PIVOT.to_bits() << 1);
            row[select_unpredictable(helps == 1, front, back)] = Entry::new(j, value);
            front += helps;
            back -= usize::from(size != 0) - helps;
        });
        (self.candidates, self.others, self.sign) = (front, back + 1, sign);
    }

    #[inline(never)]
    pub fn run(
        &mut self,
        data: &Scaled,
        basis: &Basis,
        (lower, upper): (&[f64], &[f64]),
        excess: f64,
    ) -> Choice {
        let level = basis.live[0];
        let reduced = &basis.reduced[level][..];
        let first_level = &data.first_level[..reduced.len()];
        let key = |(candidate, place): (&Entry, u64)| {
            let (j, entry) = candidate.get();
            // One that bears a penalty above every live level comes after all that do not.
            let ratio = if (first_level[j] as usize) < level {
                f64::INFINITY
            } else {
                reduced[j] / entry
            };
            (ratio.to_bits() as i64).max(0) as u64 & !PLACE | place
        };
        self.keys.clear();
        self.keys
            .extend(self.row[..self.candidates].iter().zip(0..).map(key));
        let mut left = excess;
        while !self.keys.is_empty() {
            let clear = self.clear_least(basis);
            let Some(place) = clear.or_else(|| self.least_of_ties(data, basis)) else {
                return Choice::Tied;
            };
            let (j, entry) = self.row[place].get();
            left -= (upper[j] - lower[j]) * entry.abs();
            if left <= FEASIBLE {
                return Choice::Enters(j, self.sign * entry);
            }
            let last = self.keys.len() - 1;
            self.keys[place] = self.keys[last] & !PLACE | place as u64;
            self.keys.truncate(last);
            self.row.swap(place, last);
        }
        Choice::None { left }
    }

    /// The candidate of least ratio, if no other comes within its tolerance.
    #[inline]
    fn clear_least(&self, basis: &Basis) -> Option<usize> {
        let (mut first, mut second) = (u64::MAX, f64::INFINITY.to_bits());
        for &key in &self.keys {
            (first, second) = (first.min(key), second.min(first.max(key)));
        }
        let place = (first & PLACE) as usize;
        let slack =
            basis.tolerances[basis.live[0]] / self.row[..self.keys.len()].get(place)?.value.abs();
        (f64::from_bits(second & !PLACE) > f64::from_bits(first | PLACE) + slack).then_some(place)
    }

    /// The variables that must go to their other bound before the pivot.
    pub fn flips(&self) -> &[Entry] {
        &self.row[self.keys.len()..self.candidates]
    }

    /// Takes a multiple of the pivot row from the reduced costs.
    #[inline]
    pub fn subtract(&self, reduced: &mut [f64], times: f64) {
        let times = times * self.sign;
        for part in [&self.row[..self.candidates], &self.row[self.others..]] {
            for entry in part {
                reduced[entry.index as usize] -= times * entry.value;
            }
        }
    }

    /// Narrows the candidates level by level to those that tie, then takes the largest pivot.
    #[inline(never)]
    fn least_of_ties(&mut self, data: &Scaled, basis: &Basis) -> Option<usize> {
        let last_resort = |key: u64| key >= f64::INFINITY.to_bits();
        let only_last_resorts = self.keys.iter().all(|&key| last_resort(key));
        let is_open = |&&key: &&u64| only_last_resorts || !last_resort(key);
        let ties = &mut self.ties;
        ties.clear(if only_last_resorts { 0 } else { basis.live[0] });
        for key in self.keys.iter().filter(is_open) {
            let place = (key & PLACE) as usize;
            ties.push(place, self.row[place].value);
        }
        let variable = |place: usize| self.row[place].index as usize;
        while !ties.is_settled() && ties.level < data.levels.len() {
            let level = ties.level;
            if level > data.cost_level() && !basis.has_ties {
                return None;
            }
            let bears = |place| data.first_level[variable(place)] as usize <= level;
            if !basis.reduced[level].is_empty() || ties.tied().any(bears) {
                let reduced = |place| basis.reduced(data, level, variable(place));
                ties.narrow(reduced, basis.tolerances[level]);
            }
            ties.level += 1;
        }
        ties.take().map(|(place, _)| place)
    }
}
