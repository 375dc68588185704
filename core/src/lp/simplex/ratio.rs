//! The dual ratio test: lexicographic over the levels, with Harris's tolerance within each, and
//! passing over bounded variables by flipping them.

use alloc::vec::Vec;

use super::basis::Basis;
use super::{FEASIBLE, Side};
use crate::lp::scaled::Scaled;
use crate::lp::sparse::Vector;

/// An entry of the pivot row below this is taken for rounding.
pub(super) const LEAST_PIVOT: f64 = 1e-10;

#[derive(Clone, Copy)]
struct Candidate {
    variable: u32,
    /// Its place in the list that it came from.
    place: u32,
    /// The reciprocal of its entry, signed so that a reduced cost times this is the ratio.
    reciprocal: f64,
    ratio: f64,
}

#[derive(Default)]
pub(super) struct RatioTest {
    candidates: Vec<Candidate>,
    /// Those that bear a penalty above every live level, and so come after all the others.
    last_resorts: Vec<Candidate>,
    tied: Vec<Candidate>,
    /// The variables that must go to their other bound before the pivot.
    pub flips: Vec<u32>,
}

impl RatioTest {
    /// The entering variable for a basic one that lies `excess` outside its bounds. If there is
    /// none, returns how much of the excess is left after every flip.
    pub fn run(
        &mut self,
        (data, basis): (&Scaled, &Basis),
        (lower, upper): (&[f64], &[f64]),
        pivot_row: &Vector,
        excess: f64,
    ) -> Result<usize, f64> {
        self.gather(data, basis, pivot_row, excess);
        let mut left = excess.abs();
        loop {
            if self.candidates.is_empty() {
                core::mem::swap(&mut self.candidates, &mut self.last_resorts);
            }
            let Some(least) = self.least(data, basis) else {
                return Err(left);
            };
            let j = least.variable as usize;
            left -= (upper[j] - lower[j]) * pivot_row.values[j].abs();
            if left <= FEASIBLE {
                return Ok(j);
            }
            self.flips.push(least.variable);
            self.candidates.swap_remove(least.place as usize);
        }
    }

    fn gather(&mut self, data: &Scaled, basis: &Basis, pivot_row: &Vector, excess: f64) {
        self.candidates.clear();
        self.last_resorts.clear();
        self.flips.clear();
        let (sign, first_live) = (1.0f64.copysign(excess), basis.live[0]);
        pivot_row.for_each(|j, entry| {
            let entry = sign * entry;
            let side = basis.sides[j];
            let helps = (entry > LEAST_PIVOT) & matches!(side, Side::Lower | Side::Free)
                | (entry < -LEAST_PIVOT) & matches!(side, Side::Upper | Side::Free);
            if helps {
                let candidate = Candidate {
                    variable: j as u32,
                    place: 0,
                    reciprocal: 1.0 / entry,
                    ratio: 0.0,
                };
                if (data.first_level[j] as usize) < first_live {
                    self.last_resorts.push(candidate);
                } else {
                    self.candidates.push(candidate);
                }
            }
        });
    }

    /// Narrows the candidates level by level to those that tie, then takes the largest pivot.
    fn least(&mut self, data: &Scaled, basis: &Basis) -> Option<Candidate> {
        let mut level = data.cost_level().min(basis.live[0]);
        self.tied.clear();
        for (place, candidate) in self.candidates.iter().enumerate() {
            level = level.min(data.first_level[candidate.variable as usize] as usize);
            self.tied.push(Candidate {
                place: place as u32,
                ..*candidate
            });
        }
        while self.tied.len() > 1 && level < data.levels.len() {
            let bears = |candidate: &Candidate| {
                data.first_level[candidate.variable as usize] as usize <= level
            };
            if !basis.reduced[level].is_empty() || self.tied.iter().any(bears) {
                let tolerance = data.levels[level].tolerance;
                let mut bound = f64::INFINITY;
                for candidate in &mut self.tied {
                    let reduced = basis.reduced(data, level, candidate.variable as usize);
                    candidate.ratio = reduced * candidate.reciprocal;
                    let relaxed = candidate.ratio + tolerance * candidate.reciprocal.abs();
                    bound = if relaxed < bound { relaxed } else { bound };
                }
                self.tied.retain(|candidate| candidate.ratio <= bound);
            }
            level += 1;
        }
        let size = |candidate: &Candidate| candidate.reciprocal.abs();
        self.tied
            .iter()
            .copied()
            .min_by(|a, b| size(a).total_cmp(&size(b)))
    }
}
