//! The pivots' rows. They are wide and fairly full, so they are kept in strips.

use alloc::vec::Vec;
use core::mem::{replace, take};

use super::strips::{NEGLIGIBLE, PARTS, Part, Strip, Strips, WIDTH, add_entries};
use crate::lp::sparse::Entry;
use crate::lp::vector::each_bit;

#[derive(Default)]
pub struct Rows {
    /// The rows' strips that are not 0, and the number of each. Both have room to spare.
    pool: Strips,
    numbers: Vec<u32>,
    /// By row: where it starts in the pool. The last is where the next would.
    starts: Vec<u32>,
    /// By row: as many words of marks on its strips as `touched` has.
    marks: Vec<u64>,
    /// By strip: the rows that have it, and where in the pool.
    holders: Vec<Vec<(u32, u32)>>,
    /// The row that is being summed, and the marks on its strips.
    sum: Strips,
    touched: Vec<u64>,
}

/// One row: its strips that are not 0, and their numbers.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub numbers: &'a [u32],
    pub strips: &'a [Strip],
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = (usize, &'a Strip)> {
        let numbers = self.numbers.iter().map(|&number| number as usize);
        numbers.zip(self.strips)
    }

    /// The slot and the entry at a lane of one of its strips.
    #[inline(always)]
    pub fn entry(self, place: usize, lane: usize) -> (usize, f64) {
        let entries: &[f64; WIDTH] = wide::bytemuck::cast_ref(&self.strips[place]);
        (self.numbers[place] as usize * WIDTH + lane, entries[lane])
    }

    #[inline(never)]
    pub fn add_to(self, sum: &mut [Strip], times: f64) {
        for (number, strip) in self.iter() {
            let sum = &mut sum[number];
            for part in 0..PARTS {
                sum[part] += strip[part] * Part::splat(times);
            }
        }
    }
}

impl Rows {
    pub fn clear(&mut self, slots: usize) {
        let strips = slots.div_ceil(WIDTH);
        self.starts.clear();
        self.starts.push(0);
        self.marks.clear();
        self.holders
            .resize(strips.max(self.holders.len()), Vec::new());
        self.holders[..strips].iter_mut().for_each(Vec::clear);
        self.sum.resize(slots);
        self.touched.resize(strips.div_ceil(64), 0);
    }

    /// How many numbers are kept.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.starts.last().map_or(0, |&end| end as usize * WIDTH)
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> Row<'_> {
        Self::row_in(&self.starts, &self.numbers, &self.pool, row)
    }

    #[inline(always)]
    fn row_in<'a>(starts: &[u32], numbers: &'a [u32], pool: &'a Strips, row: usize) -> Row<'a> {
        let places = starts[row] as usize..starts[row + 1] as usize;
        Row {
            numbers: &numbers[places.clone()],
            strips: &pool.strips()[places],
        }
    }

    /// Adds to the sum a multiple of a line whose indices rise.
    #[inline(always)]
    pub fn add_entries(&mut self, entries: &[Entry], times: f64) {
        add_entries(&mut self.sum, entries, times);
        for entry in entries {
            let strip = entry.index as usize / WIDTH;
            self.touched[strip / 64] |= 1 << (strip % 64);
        }
    }

    /// Adds to the sum a multiple of a kept row.
    #[inline(always)]
    pub fn add_row(&mut self, row: usize, times: f64) {
        Self::row_in(&self.starts, &self.numbers, &self.pool, row)
            .add_to(self.sum.strips_mut(), times);
        let marks = &self.marks[row * self.touched.len()..];
        for (touched, marks) in self.touched.iter_mut().zip(marks) {
            *touched |= marks;
        }
    }

    /// Makes the sum the next row, and returns its squared length.
    #[inline(never)]
    pub fn close(&mut self) -> f64 {
        let (row, first) = (self.starts.len() - 1, self.size() / WIDTH);
        let most = first + self.sum.strips().len();
        if self.numbers.len() <= most {
            self.numbers.resize(most + 64, 0);
            self.pool.resize(self.numbers.len() * WIDTH);
        }
        let (sum, numbers) = (self.sum.strips_mut(), &mut self.numbers[..]);
        let pool = &mut self.pool.strips_mut()[..numbers.len()];
        let (mut end, mut length) = (first, 0.0);
        for (word, touched) in self.touched.iter_mut().enumerate() {
            let before = end;
            each_bit(word, take(touched), |number| {
                let (from, to, mut squares) = (&mut sum[number], &mut pool[end], Part::ZERO);
                for part in 0..PARTS {
                    // A plain copy would be compiled to whole-number moves, at twice the cost.
                    let entries = replace(&mut from[part], Part::ZERO) + Part::ZERO;
                    to[part] = entries;
                    squares += entries * entries;
                }
                let [a, b, c, d] = squares.to_array();
                let squares = (a + c) + (b + d);
                // Every strip is written and only some are kept, which takes no branch.
                numbers[end] = number as u32;
                end += usize::from(squares > NEGLIGIBLE * NEGLIGIBLE);
                length += squares;
            });
            let mut marks = 0;
            for (&number, place) in numbers[before..end].iter().zip(before as u32..) {
                marks |= 1 << (number % 64);
                self.holders[number as usize].push((row as u32, place));
            }
            self.marks.push(marks);
        }
        self.starts.push(end as u32);
        length
    }

    /// Adds to an entry of the last row, which must not be negligible.
    #[inline(always)]
    pub fn shift_last(&mut self, slot: usize, shift: f64) {
        if let Some(&(_, place)) = self.holders[slot / WIDTH].last() {
            self.pool[place as usize * WIDTH + slot % WIDTH] += shift;
        }
    }

    /// Adds a multiple of each row's entry in a slot, for the rows from one on.
    #[inline(never)]
    pub fn add_across(&self, slot: usize, from: usize, times: f64, by_row: &mut [f64]) {
        let entries = &self.pool[slot % WIDTH..];
        let holders = self.holders[slot / WIDTH].iter().rev();
        for &(row, place) in holders.take_while(|holder| holder.0 as usize >= from) {
            by_row[row as usize] += times * entries[place as usize * WIDTH];
        }
    }
}
