//! The present tableau's rows and columns, summed from the start's and from earlier pivots'.
//!
//! A pivot adds to the tableau the product of one column and one row. Both are kept, and nothing
//! is multiplied out: a later row is the start's, plus a multiple of each kept row whose column has
//! an entry there. Columns follow likewise. No term waits for another, as it would in a triangular
//! solve, and nothing is ever factorised.

use alloc::vec::Vec;

use super::columns::Columns;
use super::rows::{Row, Rows};
use super::start::Start;
use super::strips::{Strips, Touched, WIDTH, add_entries, drain};
use crate::lp::sparse::Entry;

const NEVER: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Pivot {
    pub position: usize,
    pub slot: usize,
    /// What its row was multiplied by: 1 if the leaving variable had to rise, and -1 if to fall.
    pub sign: f64,
    /// In that row.
    pub entry: f64,
}

#[derive(Default)]
pub struct Pivots {
    pub list: Vec<Pivot>,
    rows: Rows,
    columns: Columns,
    /// The last pivot in each position and in each slot. That line is then known outright, and
    /// stands in for the start's and for all earlier pivots' terms.
    last_by_position: Vec<u32>,
    last_by_slot: Vec<u32>,
    /// Room to work, by pivot and by position. Between uses both are 0.
    multiples: Strips,
    column: Strips,
    marks: Vec<u64>,
}

impl Pivots {
    pub fn clear(&mut self, positions: usize, slots: usize) {
        self.list.clear();
        self.rows.clear(slots);
        self.columns.clear(positions);
        for (last, len) in [
            (&mut self.last_by_position, positions),
            (&mut self.last_by_slot, slots),
        ] {
            last.clear();
            last.resize(len, NEVER);
        }
        self.multiples.resize(0);
        self.column.resize(positions);
    }

    /// How many numbers are kept.
    pub fn size(&self) -> usize {
        self.rows.size() + self.columns.size()
    }

    /// A pivot's row, or the open one's.
    #[inline(always)]
    pub fn row(&self, pivot: usize) -> Row<'_> {
        self.rows.row(pivot)
    }

    /// The slots that no longer hold the start's variable for certain.
    pub fn exchanged_slots(&self) -> impl Iterator<Item = usize> {
        let pivots = self.list.iter().zip(0..);
        let last = pivots.filter(|&(pivot, number)| self.last_by_slot[pivot.slot] == number);
        last.map(|(pivot, _)| pivot.slot)
    }

    /// Opens a pivot with a position's row, times `sign`. Returns the row's squared length.
    #[inline(never)]
    pub fn open(&mut self, start: &Start, position: usize, sign: f64) -> f64 {
        let last = self.last_by_position[position] as usize;
        match self.list.get(last) {
            None => self.rows.add_entries(start.rows.line(position), sign),
            Some(pivot) => {
                self.rows.add_entries(&[Entry::new(pivot.slot, 1.0)], sign);
                self.rows.add_row(last, -sign / pivot.entry);
            }
        }
        for (pivot, entry) in self.columns.across(position) {
            self.rows.add_row(pivot, sign * entry);
        }
        if self.multiples.len() <= self.list.len() {
            self.multiples.resize(self.list.len() + WIDTH);
        }
        self.rows.close()
    }

    /// Adds the columns of some slots, each times its move. A pivot must be open.
    #[inline(never)]
    pub fn add_columns(
        &mut self,
        start: &Start,
        moves: &[(usize, f64)],
        sum: &mut [f64],
    ) -> Touched {
        let mut touched = Touched::default();
        for &(slot, times) in moves {
            let last = self.last_by_slot[slot] as usize;
            let from = match self.list.get(last) {
                None => {
                    add_entries(sum, start.columns.line(slot), times);
                    touched |= start.touches[slot];
                    0
                }
                Some(pivot) => {
                    sum[pivot.position] -= times;
                    touched |= Touched::at(pivot.position);
                    self.multiples[last] -= times * pivot.sign;
                    last + 1
                }
            };
            self.rows.add_across(slot, from, times, &mut self.multiples);
        }
        // The open pivot has a row, but no column yet.
        self.multiples[self.list.len()] = 0.0;
        let add = |pivot, times| {
            add_entries(sum, self.columns.column(pivot), times);
            touched |= self.columns.touches[pivot];
        };
        drain(&mut self.multiples, Touched::ALL, &mut self.marks, add);
        touched
    }

    /// Completes the open pivot, and returns its column over minus its entry, which is not to be
    /// read at its own position. None if the column and the row disagree on that entry.
    #[inline(never)]
    pub fn close(&mut self, start: &Start, pivot: Pivot) -> Option<(&[Entry], Touched)> {
        let mut column = core::mem::take(&mut self.column);
        let mut touched = self.add_columns(start, &[(pivot.slot, 1.0)], &mut column);
        touched |= Touched::at(pivot.position);
        let by_column = pivot.sign * column[pivot.position];
        // With these two shifts, the product also turns the pivot's own row and column into the
        // entering and the leaving variable's.
        column[pivot.position] += 1.0;
        self.rows.shift_last(pivot.slot, -pivot.sign);
        self.columns.close(&mut column, touched, -1.0 / pivot.entry);
        self.columns.cut(pivot.position);
        self.column = column;

        let number = self.list.len();
        self.last_by_position[pivot.position] = number as u32;
        self.last_by_slot[pivot.slot] = number as u32;
        self.list.push(pivot);
        let sound = (by_column - pivot.entry).abs() <= 1e-9 * pivot.entry.abs();
        sound.then(|| (self.columns.column(number), self.columns.touches[number]))
    }
}
