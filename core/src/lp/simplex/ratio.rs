//! The dual ratio test: lexicographic over the levels, with Harris's tolerance within each, and
//! passing over bounded variables by flipping them.

use alloc::vec::Vec;

use super::basis::Basis;
use super::{FEASIBLE, Side};
use crate::lp::scaled::Scaled;
use crate::lp::sparse::Entry;
use crate::lp::vector::Sieve;

/// An entry of the pivot row below this is taken for rounding.
pub(super) const LEAST_PIVOT: f64 = 1e-10;

/// A candidate's step at one level, and the step at which its reduced cost passes the tolerance.
#[derive(Clone, Copy)]
struct Ratio {
    exact: f64,
    relaxed: f64,
}

pub(super) struct RatioTest {
    /// Entries of the pivot row, signed so that a reduced cost over the entry is its ratio.
    candidates: Sieve<Entry>,
    /// By candidate, at the first live level.
    ratios: Vec<Ratio>,
    /// Places among the candidates.
    tied: Vec<(usize, Ratio)>,
    /// The variables that must go to their other bound before the pivot.
    pub flips: Vec<u32>,
}

impl RatioTest {
    pub fn new(nonbasic: usize) -> Self {
        Self {
            candidates: Sieve::new(nonbasic),
            ratios: Vec::new(),
            tied: Vec::new(),
            flips: Vec::new(),
        }
    }

    /// The entering variable, with its entry, for a basic one that lies `excess` outside its
    /// bounds. If there is none, returns how much of the excess is left after every flip.
    pub fn run(
        &mut self,
        (data, basis): (&Scaled, &Basis),
        (lower, upper): (&[f64], &[f64]),
        pivot_row: &[Entry],
        excess: f64,
    ) -> Result<(usize, f64), f64> {
        let sign = 1.0f64.copysign(excess);
        self.gather(data, basis, pivot_row, sign);
        let mut left = excess.abs();
        while let Some(place) = self.least(data, basis) {
            let (j, entry) = self.candidates.items()[place].get();
            left -= (upper[j] - lower[j]) * entry.abs();
            if left <= FEASIBLE {
                return Ok((j, sign * entry));
            }
            self.flips.push(j as u32);
            self.candidates.swap_remove(place);
            self.ratios.swap_remove(place);
        }
        Err(left)
    }

    #[inline(never)]
    fn gather(&mut self, data: &Scaled, basis: &Basis, pivot_row: &[Entry], sign: f64) {
        self.flips.clear();
        let (mut candidates, sides) = (self.candidates.refill(), &basis.sides[..]);
        for entry in pivot_row {
            let value = sign * entry.value;
            let ways = (u8::from(value > LEAST_PIVOT) * Side::RISES)
                | (u8::from(value < -LEAST_PIVOT) * Side::FALLS);
            candidates.offer(
                Entry {
                    index: entry.index,
                    value,
                },
                sides[entry.index as usize] as u8 & ways != 0,
            );
        }
        drop(candidates);
        let level = basis.live[0];
        let (reduced, tolerance) = (&basis.reduced[level][..], basis.tolerances[level]);
        let first_level = &data.first_level[..];
        self.ratios.clear();
        self.ratios
            .extend(self.candidates.items().iter().map(|candidate| {
                let (j, entry) = candidate.get();
                // One that bears a penalty above every live level comes after all that do not.
                let last_resort = (first_level[j] as usize) < level;
                Ratio::new(
                    if last_resort {
                        f64::INFINITY.copysign(entry)
                    } else {
                        reduced[j]
                    },
                    entry,
                    tolerance,
                )
            }));
    }

    /// Narrows the candidates level by level to those that tie, then takes the largest pivot.
    #[inline(never)]
    fn least(&mut self, data: &Scaled, basis: &Basis) -> Option<usize> {
        let bound = Ratio::bound(self.ratios.iter());
        self.tied.clear();
        for (place, &ratio) in self.ratios.iter().enumerate() {
            if ratio.exact <= bound {
                self.tied.push((place, ratio));
            }
        }
        let candidate = |&(place, _): &(usize, Ratio)| self.candidates.items()[place].get();
        let mut level = if bound < f64::INFINITY {
            basis.live[0] + 1
        } else {
            0
        };
        while self.tied.len() > 1 && level < data.levels.len() {
            let bears = |tie| data.first_level[candidate(tie).0] as usize <= level;
            if !basis.reduced[level].is_empty() || self.tied.iter().any(bears) {
                for tie in &mut self.tied {
                    let (j, entry) = candidate(tie);
                    tie.1 = Ratio::new(
                        basis.reduced(data, level, j),
                        entry,
                        basis.tolerances[level],
                    );
                }
                let bound = Ratio::bound(self.tied.iter().map(|tie| &tie.1));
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
    #[inline(always)]
    fn new(reduced: f64, entry: f64, tolerance: f64) -> Self {
        let reciprocal = 1.0 / entry;
        let exact = reduced * reciprocal;
        Self {
            exact,
            relaxed: exact + tolerance * reciprocal.abs(),
        }
    }

    /// The longest step that leaves every reduced cost within its tolerance.
    #[inline(always)]
    fn bound<'a>(ratios: impl Iterator<Item = &'a Self>) -> f64 {
        ratios.fold(f64::INFINITY, |bound, ratio| {
            if ratio.relaxed < bound {
                ratio.relaxed
            } else {
                bound
            }
        })
    }
}
