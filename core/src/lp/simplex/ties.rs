//! Choosing among a ratio test's candidates, level by level, with Harris's tolerance within each.

use alloc::vec::Vec;

/// Candidates, sorted only as far as it takes to find the first.
#[derive(Default)]
pub struct Ties {
    /// Those that have tied at every level so far come last.
    candidates: Vec<Candidate>,
    /// For each level that has set some aside: that level, and how many stand before those it kept.
    cuts: Vec<(usize, usize)>,
    first_level: usize,
    /// The next to compare them at.
    pub level: usize,
}

#[derive(Clone, Copy)]
struct Candidate {
    /// Whatever the caller knows it by.
    name: usize,
    entry: f64,
    /// At the last level that compared it.
    ratio: f64,
}

impl Ties {
    #[inline]
    pub fn clear(&mut self, first_level: usize) {
        self.candidates.clear();
        self.cuts.clear();
        self.first_level = first_level;
    }

    /// Adds a candidate, with its entry in the pivot row. All are then compared afresh.
    #[inline]
    pub fn push(&mut self, name: usize, entry: f64) {
        let ratio = 0.0;
        self.candidates.push(Candidate { name, entry, ratio });
        self.cuts.clear();
        self.level = self.first_level;
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.candidates.is_empty()
    }

    #[inline]
    fn set_aside(&self) -> usize {
        self.cuts.last().map_or(0, |cut| cut.1)
    }

    #[inline]
    pub fn is_settled(&self) -> bool {
        self.candidates.len() <= self.set_aside() + 1
    }

    /// The names of those that still tie.
    #[inline]
    pub fn tied(&self) -> impl Iterator<Item = usize> {
        self.candidates[self.set_aside()..]
            .iter()
            .map(|tied| tied.name)
    }

    /// Keeps those whose step would take no other's reduced cost past the level's tolerance.
    #[inline]
    pub fn narrow(&mut self, reduced: impl Fn(usize) -> f64, tolerance: f64) {
        let before = self.set_aside();
        let (tied, mut bound) = (&mut self.candidates[before..], f64::INFINITY);
        for candidate in tied.iter_mut() {
            let reciprocal = 1.0 / candidate.entry;
            candidate.ratio = reduced(candidate.name) * reciprocal;
            let relaxed = candidate.ratio + tolerance * reciprocal.abs();
            bound = if relaxed < bound { relaxed } else { bound };
        }
        let mut aside = tied.len();
        for place in (0..tied.len()).rev() {
            if tied[place].ratio <= bound {
                aside -= 1;
                tied.swap(place, aside);
            }
        }
        if (1..tied.len()).contains(&aside) {
            self.cuts.push((self.level, before + aside));
        }
    }

    /// Takes the one of those that tie which makes the soundest pivot. If it was the last, those
    /// that were set aside last come back, at the level that did it.
    #[inline]
    pub fn take(&mut self) -> Option<(usize, f64)> {
        let size = |&place: &usize| self.candidates[place].entry.abs().to_bits();
        let place = (self.set_aside()..self.candidates.len()).max_by_key(size)?;
        let Candidate { name, entry, .. } = self.candidates.swap_remove(place);
        if let Some((level, _)) = self.cuts.pop_if(|cut| cut.1 == self.candidates.len()) {
            self.level = level;
        }
        Some((name, entry))
    }
}
