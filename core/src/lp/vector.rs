//! Work vectors, whose cost follows their nonzeros.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::take;

use super::sparse::{Entry, Lines};

/// What cancellation leaves behind is dropped, to keep vectors sparse.
pub const NEGLIGIBLE: f64 = 1e-14;

/// A set of indices that is walked in order at a cost close to its size.
#[derive(Clone, Debug, Default)]
pub struct Marks(Vec<u64>);

impl Marks {
    pub fn new(len: usize) -> Self {
        Self(vec![0; len.div_ceil(64)])
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, member: bool) {
        let word = &mut self.0[index / 64];
        *word = *word & !(1 << (index % 64)) | u64::from(member) << (index % 64);
    }

    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (word, &bits) in self.0.iter().enumerate() {
            each_bit(word, bits, &mut visit);
        }
    }
}

/// Lines whose indices rise, each with its marks ready made. Adding one to a vector then marks a
/// word at a time.
#[derive(Clone, Debug, Default)]
pub struct MarkedLines {
    pub lines: Lines,
    heads: Vec<Head>,
    /// The words that a line's head has no room for, each with its bits as the value.
    more_words: Vec<Entry<u64>>,
}

/// All that adding a line needs, in one place. Most lines lie within two words.
#[derive(Clone, Copy, Debug)]
struct Head {
    entries: (u32, u32),
    word: u32,
    more_words: (u32, u32),
    bits: [u64; 2],
}

impl MarkedLines {
    pub fn new(lines: Lines) -> Self {
        let mut this = Self {
            heads: Vec::with_capacity(lines.len()),
            more_words: Vec::new(),
            lines,
        };
        (0..this.lines.len()).for_each(|line| this.add_head(line));
        this
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.lines.clone_from(&other.lines);
        self.heads.clone_from(&other.heads);
        self.more_words.clone_from(&other.more_words);
    }

    pub fn push(&mut self, line: &[Entry]) {
        self.lines.entries.extend_from_slice(line);
        self.lines.close();
        self.add_head(self.heads.len());
    }

    fn add_head(&mut self, line: usize) {
        let entries = self.lines.line(line);
        let from = self.heads.last().map_or(0, |head| head.entries.1);
        let word = entries.first().map_or(0, |entry| entry.index / 64);
        let (mut bits, before) = ([0; 2], self.more_words.len() as u32);
        for same in entries.chunk_by(|a, b| a.index / 64 == b.index / 64) {
            let index = same[0].index / 64;
            let value = same
                .iter()
                .fold(0, |bits, entry| bits | 1 << (entry.index % 64));
            match bits.get_mut((index - word) as usize) {
                Some(bits) => *bits = value,
                None => self.more_words.push(Entry { index, value }),
            }
        }
        let more_words = (before, self.more_words.len() as u32);
        self.heads.push(Head {
            entries: (from, from + entries.len() as u32),
            word,
            more_words,
            bits,
        });
    }
}

/// The entries of a vector that are not negligible, as a list.
#[derive(Clone, Debug, Default)]
pub struct Packed {
    slots: Vec<Entry>,
    len: usize,
}

impl Packed {
    pub fn new(len: usize) -> Self {
        Self {
            slots: vec![Entry::default(); len],
            len: 0,
        }
    }

    /// Lists every index, at 0.
    pub fn every_position(&mut self) -> &[Entry] {
        for (slot, index) in self.slots.iter_mut().zip(0..) {
            *slot = Entry { index, value: 0.0 };
        }
        self.len = self.slots.len();
        &self.slots
    }

    #[inline(always)]
    pub fn items(&self) -> &[Entry] {
        &self.slots[..self.len]
    }
}

/// A dense vector that knows where its nonzeros may be.
#[derive(Clone, Debug, Default)]
pub struct Vector {
    pub values: Vec<f64>,
    marks: Vec<u64>,
}

impl Vector {
    pub fn new(len: usize) -> Self {
        Self {
            values: vec![0.0; len],
            // With a spare word, for a head that starts in the last.
            marks: vec![0; len.div_ceil(64) + 1],
        }
    }

    #[inline(always)]
    pub fn add(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        self.marks[index / 64] |= 1 << (index % 64);
    }

    #[inline(always)]
    pub fn add_line(&mut self, line: &[Entry], times: f64) {
        add_line(&mut self.values, &mut self.marks, line, times);
    }

    #[inline(always)]
    pub fn add_marked(&mut self, lines: &MarkedLines, line: usize, times: f64) {
        let (head, values) = (&lines.heads[line], &mut self.values[..]);
        let word = head.word as usize;
        self.marks[word + 1] |= head.bits[1];
        self.marks[word] |= head.bits[0];
        if let (from, to) = head.more_words
            && from < to
        {
            for entry in &lines.more_words[from as usize..to as usize] {
                self.marks[entry.index as usize] |= entry.value;
            }
        }
        for entry in &lines.lines.entries[head.entries.0 as usize..head.entries.1 as usize] {
            values[entry.index as usize] += entry.value * times;
        }
    }

    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize, f64)) {
        for (word, &bits) in self.marks.iter().enumerate() {
            each_bit(word, bits, |index| visit(index, self.values[index]));
        }
    }

    /// Visits the entries, and leaves the vector zero.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(usize, f64)) {
        let values = &mut self.values[..];
        for (word, bits) in self.marks.iter_mut().enumerate() {
            each_bit(word, take(bits), |index| {
                visit(index, take(&mut values[index]))
            });
        }
    }

    /// Drains only the `wanted` entries. The others are unmarked, and keep their values.
    #[inline(always)]
    pub fn drain_among(&mut self, wanted: &Marks, mut visit: impl FnMut(usize, f64)) {
        let values = &mut self.values[..];
        for (word, (bits, wanted)) in self.marks.iter_mut().zip(&wanted.0).enumerate() {
            each_bit(word, take(bits) & wanted, |index| {
                visit(index, take(&mut values[index]))
            });
        }
    }

    /// Moves the entries that are not negligible into a list.
    #[inline(never)]
    pub fn pack(&mut self, list: &mut Packed) {
        let (slots, mut kept) = (&mut list.slots[..], 0);
        // Every entry is written and only some are kept, which takes no branch.
        self.drain(|index, value| {
            slots[kept] = Entry::new(index, value);
            kept += usize::from(value.abs() > NEGLIGIBLE);
        });
        list.len = kept;
    }

    /// A triangular solve, in which each line's entries lie further along the walk than the line.
    #[inline(always)]
    pub fn substitute<const RISING: bool>(
        &mut self,
        lines: &Lines,
        divide: impl Fn(usize, f64) -> f64,
    ) {
        let (values, marks) = (&mut self.values[..], &mut self.marks[..]);
        for step in 0..marks.len() {
            let word = if RISING { step } else { marks.len() - 1 - step };
            let mut pending = marks[word];
            while pending != 0 {
                let bit = if RISING {
                    pending.trailing_zeros()
                } else {
                    63 - pending.leading_zeros()
                };
                let at = word * 64 + bit as usize;
                if values[at].abs() > NEGLIGIBLE {
                    let value = divide(at, values[at]);
                    values[at] = value;
                    add_line(values, marks, lines.line(at), -value);
                } else {
                    values[at] = 0.0;
                    marks[word] &= !(1 << bit);
                }
                pending = marks[word] & if RISING { !1 << bit } else { (1 << bit) - 1 };
            }
        }
    }
}

#[inline(always)]
fn add_line(values: &mut [f64], marks: &mut [u64], line: &[Entry], times: f64) {
    for (index, value) in line.iter().map(|entry| entry.get()) {
        values[index] += value * times;
        marks[index / 64] |= 1 << (index % 64);
    }
}

#[inline(always)]
pub fn each_bit(word: usize, mut bits: u64, mut visit: impl FnMut(usize)) {
    while bits != 0 {
        visit(word * 64 + bits.trailing_zeros() as usize);
        bits &= bits - 1;
    }
}
