//! Sparse matrices and work vectors.

use alloc::vec;
use alloc::vec::Vec;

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
pub struct Marks(pub Vec<u64>);

impl Marks {
    pub fn new(len: usize) -> Self {
        Self(vec![0; len.div_ceil(64)])
    }

    #[inline(always)]
    pub fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, member: bool) {
        let word = &mut self.0[index / 64];
        *word = *word & !(1 << (index % 64)) | u64::from(member) << (index % 64);
    }

    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (word, &bits) in self.0.iter().enumerate() {
            let mut bits = bits;
            while bits != 0 {
                visit(word * 64 + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}

/// A dense vector that knows where its nonzeros may be.
#[derive(Clone, Debug, Default)]
pub struct Vector {
    pub values: Vec<f64>,
    pub marks: Marks,
}

impl Vector {
    pub fn new(len: usize) -> Self {
        Self {
            values: vec![0.0; len],
            marks: Marks::new(len),
        }
    }

    #[inline(always)]
    pub fn add(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        self.marks.insert(index);
    }

    #[inline(always)]
    pub fn add_line(&mut self, line: &[Entry], times: f64) {
        let (values, marks) = (&mut self.values[..], &mut self.marks.0[..]);
        for entry in line {
            let (index, value) = entry.get();
            values[index] += value * times;
            marks[index / 64] |= 1 << (index % 64);
        }
    }

    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize, f64)) {
        let values = &self.values[..];
        self.marks.for_each(|index| visit(index, values[index]));
    }

    /// Visits the entries, and leaves the vector zero.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(usize, f64)) {
        let values = &mut self.values[..];
        for (word, bits) in self.marks.0.iter_mut().enumerate() {
            let mut bits = core::mem::take(bits);
            while bits != 0 {
                let index = word * 64 + bits.trailing_zeros() as usize;
                visit(index, core::mem::take(&mut values[index]));
                bits &= bits - 1;
            }
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.drain(|_, _| ());
    }
}
