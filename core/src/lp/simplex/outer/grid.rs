//! The numbers of a tableau that is written out.
//!
//! Lines lie whole, for vector instructions. A column would be a cache miss in every line, and in a
//! year of months most entries are 0, so each slot marks the lines where it may have one.

use alloc::vec::Vec;

use wide::bytemuck::{cast_slice, cast_slice_mut};

use crate::lp::sparse::Lines;
use crate::lp::vector::{NEGLIGIBLE, each_bit};

pub type Part = wide::f64x4;

#[derive(Default)]
pub struct Grid {
    /// The lines, each of `stride` parts. Those past the last in use are 0.
    parts: Vec<Part>,
    stride: usize,
    /// By slot: `words` words, with a bit for each line.
    marks: Vec<u64>,
    words: usize,
    /// Room to work: the parts of a pivot's line that are not 0, and the marks of its column.
    filled: Vec<(u32, Part)>,
    changed: Vec<u64>,
    /// Roughly how many multiplications it has done.
    pub work: u64,
}

impl Grid {
    /// With room for so many lines in all.
    pub fn load(&mut self, lines: &Lines, slots: usize, room: usize) {
        (self.stride, self.words) = (slots.div_ceil(4), room.div_ceil(64));
        self.parts.clear();
        self.parts.resize(room * self.stride, Part::ZERO);
        self.marks.clear();
        self.marks.resize(4 * self.stride * self.words, 0);
        let entries: &mut [f64] = cast_slice_mut(&mut self.parts);
        for line in 0..lines.len() {
            let entries = &mut entries[4 * line * self.stride..];
            for (slot, entry) in lines.iter(line) {
                entries[slot] = entry;
                self.marks[slot * self.words + line / 64] |= 1 << (line % 64);
            }
        }
        self.work += (room * self.stride + 8 * lines.entries.len()) as u64;
    }

    #[inline(always)]
    pub fn parts(&self, line: usize) -> &[Part] {
        &self.parts[line * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn line(&self, line: usize) -> &[f64] {
        cast_slice(self.parts(line))
    }

    #[inline(always)]
    pub fn entry(&mut self, line: usize, slot: usize) -> &mut f64 {
        &mut cast_slice_mut(&mut self.parts)[4 * line * self.stride + slot]
    }

    pub fn has_room_for(&self, line: usize) -> bool {
        (line + 1) * self.stride <= self.parts.len()
    }

    /// Visits a slot's entries, each with its line, and drops those that are only rounding.
    #[inline(always)]
    pub fn column(&mut self, slot: usize, mut visit: impl FnMut(usize, f64)) {
        let entries: &mut [f64] = &mut cast_slice_mut(&mut self.parts)[slot..];
        let mut count = 0;
        for (word, marks) in (self.marks[slot * self.words..][..self.words].iter_mut()).enumerate()
        {
            count += marks.count_ones();
            each_bit(word, *marks, |line| {
                let entry = &mut entries[4 * line * self.stride];
                if entry.abs() > NEGLIGIBLE {
                    visit(line, *entry);
                } else {
                    *entry = 0.0;
                    *marks &= !(1 << (line % 64));
                }
            });
        }
        self.work += u64::from(16 * count + 16);
    }

    /// Adds a multiple of an earlier line to one, which must then be marked.
    #[inline(always)]
    pub fn add_line(&mut self, from: usize, times: f64, to: usize) {
        let (earlier, rest) = self.parts.split_at_mut(to * self.stride);
        for (sum, part) in (rest[..self.stride].iter_mut()).zip(&earlier[from * self.stride..]) {
            *sum += *part * Part::splat(times);
        }
        self.work += 4 * self.stride as u64;
    }

    /// Leaves 0 where it was. It may be moved onto itself.
    pub fn move_line(&mut self, from: usize, to: usize) {
        let from = from * self.stride..(from + 1) * self.stride;
        self.parts.copy_within(from.clone(), to * self.stride);
        self.parts[from].fill(Part::ZERO);
        self.mark(to);
    }

    pub fn mark(&mut self, line: usize) {
        let (marks, words) = (&mut self.marks[line / 64..], self.words);
        for (group, parts) in
            (self.parts[line * self.stride..][..self.stride].chunks(16)).enumerate()
        {
            let counts = picked(parts, |_, part| part.simd_ne(Part::ZERO));
            each_bit(group, counts, |slot| {
                marks[slot * words] |= 1 << (line % 64)
            });
        }
    }

    /// Solves a line for a slot's variable, and puts that into every other line.
    #[inline(never)]
    pub fn eliminate(&mut self, line: usize, slot: usize) {
        let (stride, words) = (self.stride, self.words);
        let reciprocal = 1.0 / core::mem::take(self.entry(line, slot));
        self.changed.clear();
        (self.changed).extend_from_slice(&self.marks[slot * words..][..words]);
        self.filled.clear();
        for (group, parts) in (self.parts[line * stride..][..stride].chunks_mut(16)).enumerate() {
            let mut counts = 0;
            for part in parts.iter_mut().rev() {
                let own = part.abs().simd_gt(Part::splat(NEGLIGIBLE));
                *part = (*part & own) * Part::splat(-reciprocal);
                counts = counts << 4 | u64::from(own.to_bitmask());
            }
            let firsts = (counts | counts >> 1 | counts >> 2 | counts >> 3) & 0x1111_1111_1111_1111;
            each_bit(0, firsts, |first| {
                (self.filled).push(((16 * group + first / 4) as u32, parts[first / 4]));
            });
            for (word, &changed) in self.changed.iter().enumerate() {
                each_bit(group, counts, |slot| {
                    self.marks[slot * words + word] |= changed
                });
            }
        }
        let mut count = 0;
        for (word, &changed) in self.changed.iter().enumerate() {
            count += changed.count_ones() as usize;
            each_bit(word, changed, |other| {
                let other = &mut self.parts[other * stride..][..stride];
                let times = cast_slice::<_, f64>(other)[slot];
                for &(place, part) in &self.filled {
                    other[place as usize] += part * Part::splat(times);
                }
                cast_slice_mut::<_, f64>(other)[slot] = times * reciprocal;
            });
        }
        *self.entry(line, slot) = reciprocal;
        self.work += (count * (6 * self.filled.len() + 16) + 40 * stride + 400) as u64;
    }
}

/// A bit for each entry of up to 16 parts that `test`, given a part's place and the part, picks.
#[inline(always)]
pub fn picked(parts: &[Part], mut test: impl FnMut(usize, Part) -> Part) -> u64 {
    let parts = parts.iter().enumerate().rev();
    parts.fold(0, |bits, (place, &part)| {
        bits << 4 | u64::from(test(place, part).to_bitmask())
    })
}
