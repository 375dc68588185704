//! Sparse matrices.

use alloc::vec;
use alloc::vec::Vec;

/// Packed, since entries are most of what a device holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, packed(4))]
pub struct Entry<T: Copy = f64> {
    pub index: u32,
    pub value: T,
}

impl<T: Copy> Entry<T> {
    #[inline(always)]
    pub fn new(index: usize, value: T) -> Self {
        let index = index as u32;
        Self { index, value }
    }

    #[inline(always)]
    pub fn get(self) -> (usize, T) {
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
        self.entries.push(Entry::new(index, value));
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
                entries[*next as usize] = Entry::new(line, value);
                *next += 1;
            }
        }
        starts.pop();
        Self { starts, entries }
    }
}
