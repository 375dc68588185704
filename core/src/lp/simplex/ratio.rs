//! The dual ratio test: lexicographic over the levels, with Harris's tolerance within each, and
//! passing over bounded variables by flipping them.

use alloc::vec;
use alloc::vec::Vec;

use super::basis::Basis;
use super::{FEASIBLE, Side};
use crate::lp::scaled::Scaled;
use crate::lp::sparse::Entry;
use crate::lp::vector::Vector;

/// An entry of the pivot row below this is taken for rounding.
pub(super) const LEAST_PIVOT: f64 = 1e-10;

/// A candidate's step at one level, and the step at which its reduced cost passes the tolerance.
#[derive(Clone, Copy)]
struct Ratio {
    exact: f64,
    relaxed: f64,
}

pub(super) struct RatioTest {
    /// The pivot row over the variables that may enter, times `sign`. The candidates, whose move
    /// would reduce the excess, fill it from the front, and the others from the back.
    row: Vec<Entry>,
    candidates: usize,
    others: usize,
    sign: f64,
    /// At the first live level, for the candidates that have not been flipped.
    ratios: Vec<Ratio>,
    /// Places among the candidates.
    tied: Vec<(usize, Ratio)>,
}

impl RatioTest {
    pub fn new(nonbasic: usize) -> Self {
        Self {
            row: vec![Entry::default(); nonbasic + 1],
            candidates: 0,
            others: 0,
            sign: 1.0,
            ratios: Vec::new(),
            tied: Vec::new(),
        }
    }

    /// Takes the pivot row of a variable that lies above its bounds (`sign` 1) or below (-1).
    #[inline(never)]
    pub fn load(&mut self, basis: &Basis, pivot_row: &mut Vector, sign: f64) {
        let (row, sides) = (&mut self.row[..], &basis.sides[..]);
        let (mut front, mut back) = (0, row.len() - 1);
        // Each entry is written at both ends and kept at one, since a branch would be a coin toss.
        pivot_row.drain_among(&basis.movable, |j, value| {
            let entry = Entry {
                index: j as u32,
                value: sign * value,
            };
            (row[front], row[back]) = (entry, entry);
            let way = Side::RISES << (entry.value.to_bits() >> 63);
            let helps = (sides[j] as u8 & way != 0) & (value.abs() > LEAST_PIVOT);
            front += usize::from(helps);
            back -= usize::from(!helps & (value != 0.0));
        });
        (self.candidates, self.others, self.sign) = (front, back + 1, sign);
    }

    /// The entering variable, with its entry. If there is none, returns how much of the excess is
    /// left after every flip.
    #[inline(never)]
    pub fn run(
        &mut self,
        (data, basis): (&Scaled, &Basis),
        (lower, upper): (&[f64], &[f64]),
        excess: f64,
    ) -> Result<(usize, f64), f64> {
        let level = basis.live[0];
        let (reduced, tolerance) = (&basis.reduced[level][..], basis.tolerances[level]);
        let first_level = &data.first_level[..reduced.len()];
        self.ratios.clear();
        self.ratios
            .extend(self.row[..self.candidates].iter().map(|candidate| {
                let (j, entry) = candidate.get();
                // One that bears a penalty above every live level comes after all that do not.
                match (first_level[j] as usize) < level {
                    true => Ratio::NEVER,
                    false => Ratio::new(reduced[j], entry, tolerance),
                }
            }));
        let mut left = excess;
        while let Some(place) = self.least(data, basis) {
            let (j, entry) = self.row[place].get();
            left -= (upper[j] - lower[j]) * entry.abs();
            if left <= FEASIBLE {
                return Ok((j, self.sign * entry));
            }
            self.ratios.swap_remove(place);
            self.row.swap(place, self.ratios.len());
        }
        Err(left)
    }

    /// The variables that must go to their other bound before the pivot.
    pub fn flips(&self) -> &[Entry] {
        &self.row[self.ratios.len()..self.candidates]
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
    fn least(&mut self, data: &Scaled, basis: &Basis) -> Option<usize> {
        // The bound only falls, so whatever ties in the end was within it when it came.
        let mut bound = f64::INFINITY;
        self.tied.clear();
        for (place, &ratio) in self.ratios.iter().enumerate() {
            if ratio.exact <= bound {
                self.tied.push((place, ratio));
                bound = if ratio.relaxed < bound {
                    ratio.relaxed
                } else {
                    bound
                };
            }
        }
        self.tied.retain(|tie| tie.1.exact <= bound);
        let candidate = |&(place, _): &(usize, Ratio)| self.row[place].get();
        let mut level = if bound < f64::INFINITY {
            basis.live[0] + 1
        } else {
            0
        };
        while self.tied.len() > 1 && level < data.levels.len() {
            let bears = |tie| data.first_level[candidate(tie).0] as usize <= level;
            if !basis.reduced[level].is_empty() || self.tied.iter().any(bears) {
                let mut bound = f64::INFINITY;
                for tie in &mut self.tied {
                    let (j, entry) = candidate(tie);
                    tie.1 = Ratio::new(
                        basis.reduced(data, level, j),
                        entry,
                        basis.tolerances[level],
                    );
                    bound = if tie.1.relaxed < bound {
                        tie.1.relaxed
                    } else {
                        bound
                    };
                }
                self.tied.retain(|tie| tie.1.exact <= bound);
            }
            level += 1;
        }
        let size = |tie| candidate(tie).1.abs();
        self.tied
            .iter()
            .max_by(|a, b| size(a).total_cmp(&size(b)))
            .map(|tie| tie.0)
    }
}

impl Ratio {
    const NEVER: Self = Self {
        exact: f64::INFINITY,
        relaxed: f64::INFINITY,
    };

    #[inline(always)]
    fn new(reduced: f64, entry: f64, tolerance: f64) -> Self {
        let reciprocal = 1.0 / entry;
        let exact = reduced * reciprocal;
        Self {
            exact,
            relaxed: exact + tolerance * reciprocal.abs(),
        }
    }
}
