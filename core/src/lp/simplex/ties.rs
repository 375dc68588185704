//! Choosing among a ratio test's candidates, level by level, with Harris's tolerance within each.

use alloc::vec::Vec;

/// The candidates that have tied at every level so far.
#[derive(Default)]
pub struct Ties(Vec<Tie>);

#[derive(Clone, Copy)]
struct Tie {
    place: usize,
    /// Of its entry in the pivot row.
    reciprocal: f64,
    /// At the last level.
    ratio: f64,
}

impl Ties {
    /// Takes each candidate's place among the caller's, and its entry.
    #[inline]
    pub fn start(&mut self, candidates: impl Iterator<Item = (usize, f64)>) {
        self.0.clear();
        self.0.extend(candidates.map(|(place, entry)| Tie {
            place,
            reciprocal: 1.0 / entry,
            ratio: 0.0,
        }));
    }

    #[inline]
    pub fn is_settled(&self) -> bool {
        self.0.len() <= 1
    }

    #[inline]
    pub fn places(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|tie| tie.place)
    }

    /// Keeps those whose step would take no other's reduced cost past the tolerance.
    #[inline]
    pub fn narrow(&mut self, reduced: impl Fn(usize) -> f64, tolerance: f64) {
        let mut bound = f64::INFINITY;
        for tie in &mut self.0 {
            tie.ratio = reduced(tie.place) * tie.reciprocal;
            let relaxed = tie.ratio + tolerance * tie.reciprocal.abs();
            bound = if relaxed < bound { relaxed } else { bound };
        }
        self.0.retain(|tie| tie.ratio <= bound);
    }

    /// The place of the one that makes the soundest pivot.
    pub fn largest_entry(&self) -> Option<usize> {
        let size = |tie: &&Tie| tie.reciprocal.abs().to_bits();
        self.0.iter().rev().min_by_key(size).map(|tie| tie.place)
    }
}
