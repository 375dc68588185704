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
    /// Room to work: the parts of a pivot's line that are not 0, their places, and the marks of its
    /// column.
    filled: Vec<Part>,
    places: Vec<u32>,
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
        self.filled.resize(self.stride, Part::ZERO);
        self.places.resize(self.stride, 0);
        let (entries, words): (&mut [f64], _) = (cast_slice_mut(&mut self.parts), self.words);
        for line in 0..lines.len() {
            let entries = &mut entries[4 * line * self.stride..];
            let (marks, bit) = (&mut self.marks[line / 64..], 1 << (line % 64));
            for (slot, entry) in lines.iter(line) {
                entries[slot] = entry;
                marks[slot * words] |= bit;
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
        let (all, marks, changed) = (&mut self.parts[..], &mut self.marks[..], &self.changed[..]);
        let (filled, places) = (&mut self.filled[..stride], &mut self.places[..stride]);
        let mut kept = 0;
        for (group, parts) in (all[line * stride..][..stride].chunks_mut(16)).enumerate() {
            let mut counts = 0;
            for (place, part) in parts.iter_mut().enumerate() {
                let own = part.abs().simd_gt(Part::splat(NEGLIGIBLE));
                *part = (*part & own) * Part::splat(-reciprocal);
                let own = u64::from(own.to_bitmask());
                counts |= own << (4 * place);
                // Every part is written and only some are kept, which takes no branch.
                (filled[kept], places[kept]) = (*part, (16 * group + place) as u32);
                kept += usize::from(own != 0);
            }
            for (word, &changed) in changed.iter().enumerate().filter(|it| *it.1 != 0) {
                each_bit(group, counts, |slot| marks[slot * words + word] |= changed);
            }
        }
        let (filled, mut count) = (&filled[..kept], 0);
        for (word, &changed) in changed.iter().enumerate() {
            count += changed.count_ones() as usize;
            each_bit(word, changed, |other| {
                let other = &mut all[other * stride..][..stride];
                let times = cast_slice::<_, f64>(other)[slot];
                for (&part, &place) in filled.iter().zip(&*places) {
                    other[place as usize] += part * Part::splat(times);
                }
                cast_slice_mut::<_, f64>(other)[slot] = times * reciprocal;
            });
        }
        *self.entry(line, slot) = reciprocal;
        self.work += (count * (6 * kept + 16) + 40 * stride + 400) as u64;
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
