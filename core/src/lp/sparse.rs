//! Sparse matrices and work vectors.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::take;

/// Packed, since entries are most of what a device holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, packed(4))]
pub struct Entry {
    pub index: u32,
    pub value: f64,
}

impl Entry {
    #[inline(always)]
    pub fn get(self) -> (usize, f64) {
        (self.index as usize, self.value)
    }
}

/// A list of sparse lines: the rows of a matrix, or its columns.
#[derive(Debug, PartialEq)]
pub struct Lines {
    starts: Vec<u32>,
    pub entries: Vec<Entry>,
}

impl Default for Lines {
    fn default() -> Self {
        Self {
            starts: vec![0],
            entries: Vec::new(),
        }
    }
}

impl Clone for Lines {
    fn clone(&self) -> Self {
        Self {
            starts: self.starts.clone(),
            entries: self.entries.clone(),
        }
    }

    fn clone_from(&mut self, other: &Self) {
        self.starts.clone_from(&other.starts);
        self.entries.clone_from(&other.entries);
    }
}

impl Lines {
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Adds to the open line.
    #[inline(always)]
    pub fn push(&mut self, index: usize, value: f64) {
        self.entries.push(Entry {
            index: index as u32,
            value,
        });
    }

    #[inline]
    pub fn close(&mut self) {
        self.starts.push(self.entries.len() as u32);
    }

    #[inline(always)]
    pub fn line(&self, line: usize) -> &[Entry] {
        &self.entries[self.starts[line] as usize..self.starts[line + 1] as usize]
    }

    pub fn line_mut(&mut self, line: usize) -> &mut [Entry] {
        &mut self.entries[self.starts[line] as usize..self.starts[line + 1] as usize]
    }

    #[inline(always)]
    pub fn iter(&self, line: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.line(line).iter().map(|entry| entry.get())
    }

    #[inline(always)]
    pub fn dot(&self, line: usize, dense: &[f64]) -> f64 {
        self.iter(line)
            .fold(0.0, |sum, (index, value)| sum + value * dense[index])
    }

    /// The same matrix the other way round, as `width` lines whose indices rise.
    pub fn transposed(&self, width: usize) -> Self {
        let mut starts = vec![0u32; width + 2];
        for entry in &self.entries {
            starts[entry.index as usize + 2] += 1;
        }
        for line in 2..starts.len() {
            starts[line] += starts[line - 1];
        }
        let mut entries = vec![Entry::default(); self.entries.len()];
        for line in 0..self.len() {
            for (index, value) in self.iter(line) {
                let next = &mut starts[index + 1];
                entries[*next as usize] = Entry {
                    index: line as u32,
                    value,
                };
                *next += 1;
            }
        }
        starts.pop();
        Self { starts, entries }
    }
}

/// A set of indices that is walked in order at a cost close to its size.
#[derive(Clone, Debug, Default)]
pub struct Marks(Vec<u64>);

impl Marks {
    pub fn new(len: usize) -> Self {
        Self(vec![0; len.div_ceil(64)])
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, member: bool) {
        let word = &mut self.0[index / 64];
        *word = *word & !(1 << (index % 64)) | u64::from(member) << (index % 64);
    }

    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (word, &bits) in self.0.iter().enumerate() {
            each_bit(bits, |bit| visit(word * 64 + bit));
        }
    }
}

/// What cancellation leaves behind is dropped, to keep vectors sparse.
pub const NEGLIGIBLE: f64 = 1e-14;

/// A list that is filled without branching: every item is written, and only some are kept.
#[derive(Clone, Debug, Default)]
pub struct Sieve<T> {
    slots: Vec<T>,
    pub len: usize,
}

impl<T: Copy + Default> Sieve<T> {
    pub fn new(most: usize) -> Self {
        Self {
            slots: vec![T::default(); most + 1],
            len: 0,
        }
    }

    /// Empties the list, and returns the means to fill it.
    #[inline(always)]
    pub fn refill(&mut self) -> Filling<'_, T> {
        Filling {
            slots: &mut self.slots,
            kept: 0,
            len: &mut self.len,
        }
    }

    #[inline(always)]
    pub fn items(&self) -> &[T] {
        &self.slots[..self.len]
    }

    pub fn swap_remove(&mut self, place: usize) {
        self.len -= 1;
        self.slots[place] = self.slots[self.len];
    }
}

pub struct Filling<'a, T> {
    slots: &'a mut [T],
    kept: usize,
    len: &'a mut usize,
}

impl<T> Filling<'_, T> {
    #[inline(always)]
    pub fn offer(&mut self, item: T, keep: bool) {
        self.slots[self.kept] = item;
        self.kept += usize::from(keep);
    }
}

impl<T> Drop for Filling<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.len = self.kept;
    }
}

/// A dense vector that knows where its nonzeros may be.
#[derive(Clone, Debug, Default)]
pub struct Vector {
    chunks: Vec<Chunk>,
}

/// Values lie beside their marks, so that one bounds check does for both.
#[derive(Clone, Debug)]
struct Chunk {
    marks: u64,
    values: [f64; 64],
}

impl Vector {
    pub fn new(len: usize) -> Self {
        Self {
            chunks: vec![
                Chunk {
                    marks: 0,
                    values: [0.0; 64]
                };
                len.div_ceil(64)
            ],
        }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> f64 {
        self.chunks[index / 64].values[index % 64]
    }

    /// Replaces a value that has been added to.
    #[inline(always)]
    pub fn replace(&mut self, index: usize, value: f64) {
        self.chunks[index / 64].values[index % 64] = value;
    }

    #[inline(always)]
    pub fn add(&mut self, index: usize, value: f64) {
        add(&mut self.chunks, index, value);
    }

    #[inline(always)]
    pub fn add_line(&mut self, line: &[Entry], times: f64) {
        add_line(&mut self.chunks, line, times);
    }

    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize, f64)) {
        for (word, chunk) in self.chunks.iter().enumerate() {
            each_bit(chunk.marks, |bit| visit(word * 64 + bit, chunk.values[bit]));
        }
    }

    /// Visits the entries, and leaves the vector zero.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(usize, f64)) {
        for (word, chunk) in self.chunks.iter_mut().enumerate() {
            each_bit(take(&mut chunk.marks), |bit| {
                visit(word * 64 + bit, take(&mut chunk.values[bit]))
            });
        }
    }

    /// A triangular solve, in which each line's entries lie further along the walk than the line.
    #[inline(always)]
    pub fn substitute<const RISING: bool>(
        &mut self,
        lines: &Lines,
        divide: impl Fn(usize, f64) -> f64,
    ) {
        let chunks = &mut self.chunks[..];
        for step in 0..chunks.len() {
            let word = if RISING {
                step
            } else {
                chunks.len() - 1 - step
            };
            let mut pending = chunks[word].marks;
            while pending != 0 {
                let bit = if RISING {
                    pending.trailing_zeros()
                } else {
                    63 - pending.leading_zeros()
                } as usize
                    % 64;
                let (at, value) = (word * 64 + bit, chunks[word].values[bit]);
                if value.abs() > NEGLIGIBLE {
                    let value = divide(at, value);
                    chunks[word].values[bit] = value;
                    add_line(chunks, lines.line(at), -value);
                } else {
                    chunks[word].values[bit] = 0.0;
                    chunks[word].marks &= !(1 << bit);
                }
                pending = chunks[word].marks & if RISING { !1 << bit } else { (1 << bit) - 1 };
            }
        }
    }

    /// Moves the entries that are not negligible into a list.
    #[inline(always)]
    pub fn pack(&mut self, list: &mut Sieve<Entry>) {
        let mut list = list.refill();
        self.drain(|index, value| {
            list.offer(
                Entry {
                    index: index as u32,
                    value,
                },
                value.abs() > NEGLIGIBLE,
            )
        });
    }
}

#[inline(always)]
fn add(chunks: &mut [Chunk], index: usize, value: f64) {
    let chunk = &mut chunks[index / 64];
    chunk.values[index % 64] += value;
    chunk.marks |= 1 << (index % 64);
}

#[inline(always)]
fn add_line(chunks: &mut [Chunk], line: &[Entry], times: f64) {
    for entry in line {
        add(chunks, entry.index as usize, entry.value * times);
    }
}

#[inline(always)]
fn each_bit(mut bits: u64, mut visit: impl FnMut(usize)) {
    while bits != 0 {
        visit(bits.trailing_zeros() as usize % 64);
        bits &= bits - 1;
    }
}
