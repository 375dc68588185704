//! The pivots' columns. They are thin, so they are kept entry by entry.

use alloc::vec::Vec;
use core::mem::replace;

use super::strips::{Strips, Touched, drain};
use crate::lp::sparse::Entry;

const NO_ENTRY: u32 = u32::MAX;

#[derive(Default)]
pub struct Columns {
    /// With room to spare.
    entries: Vec<Entry>,
    /// By column: where it starts. The last is where the next would.
    starts: Vec<u32>,
    pub touches: Vec<Touched>,
    /// The entries are also chained by position, newest first: each position's first entry, and
    /// each entry's column and next entry.
    newest: Vec<u32>,
    chain: Vec<(u32, u32)>,
    /// Room to work.
    marks: Vec<u64>,
}

impl Columns {
    pub fn clear(&mut self, positions: usize) {
        self.starts.clear();
        self.starts.push(0);
        self.touches.clear();
        self.newest.clear();
        self.newest.resize(positions, NO_ENTRY);
    }

    /// How many numbers are kept.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.starts.last().map_or(0, |&end| end as usize)
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> &[Entry] {
        &self.entries[self.starts[column] as usize..self.starts[column + 1] as usize]
    }

    /// Makes a multiple of `sum` the next column, and leaves `sum` 0.
    #[inline(never)]
    pub fn close(&mut self, sum: &mut Strips, touched: Touched, times: f64) {
        let (column, mut end) = (self.starts.len() as u32 - 1, self.size());
        if self.entries.len() < end + sum.len() {
            self.entries.resize(end + 2 * sum.len(), Entry::default());
            self.chain.resize(self.entries.len(), (0, NO_ENTRY));
        }
        let (entries, newest) = (&mut self.entries[..], &mut self.newest[..]);
        let chain = &mut self.chain[..entries.len()];
        let kept = drain(sum, touched, &mut self.marks, |position, value| {
            entries[end] = Entry::new(position, value * times);
            chain[end] = (column, replace(&mut newest[position], end as u32));
            end += 1;
        });
        self.touches.push(kept);
        self.starts.push(end as u32);
    }

    /// Leaves the columns so far out of [`Columns::across`] at a position.
    #[inline(always)]
    pub fn cut(&mut self, position: usize) {
        self.newest[position] = NO_ENTRY;
    }

    /// The columns with an entry at a position, each with that entry.
    #[inline(always)]
    pub fn across(&self, position: usize) -> impl Iterator<Item = (usize, f64)> {
        let mut place = self.newest[position] as usize;
        core::iter::from_fn(move || {
            let (&(column, older), entry) = (self.chain.get(place)?, self.entries.get(place)?);
            place = older as usize;
            Some((column as usize, entry.value))
        })
    }
}
