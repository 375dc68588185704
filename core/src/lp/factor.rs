//! The basis as `L U`, with a product-form update for each pivot since.
//!
//! Basis positions and rows are both numbered in pivot order, so that a triangular solve is a walk
//! over the marks of a vector and costs only as much as its nonzeros.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::eliminate::{Elimination, UNRANKED};
use super::sparse::{Entry, Lines};
use super::vector::{MarkedLines, NEGLIGIBLE, Vector};

const NO_ENTRY: u32 = u32::MAX;

/// The basis positions that must go, each with a row whose own variable can take its place.
pub type Singular = Vec<(usize, usize)>;

#[derive(Debug, Default)]
struct Triangles {
    row_rank: Vec<u32>,
    row_at: Vec<u32>,
    reciprocals: Vec<f64>,
    lower_columns: Lines,
    lower_rows: Lines,
    upper_columns: Lines,
    upper_rows: Lines,
}

#[derive(Debug, Default)]
pub struct Factor {
    /// Shared with snapshots, which then cost nothing to return to.
    triangles: Arc<Triangles>,
    /// By update: the entering column.
    updates: MarkedLines,
    /// By update: the position, and the reciprocal of the pivot.
    update_pivots: Vec<(u32, f64)>,
    /// The updates' entries are also chained by position, newest first, for transposed solves:
    /// each position's first entry, and each entry's update and next entry.
    newest: Vec<u32>,
    chain: Vec<(u32, u32)>,
    /// By update: its product with the vector being solved.
    products: Vec<f64>,
}

impl Factor {
    /// Factorises, and returns each old basis position's new one.
    pub fn new(matrix: &Lines, basis: &[u32]) -> Result<(Self, Vec<u32>), Singular> {
        let size = basis.len();
        let Elimination {
            row_rank,
            column_rank,
            mut pivots,
            mut lower,
            mut upper,
        } = Elimination::new(matrix, basis);
        if pivots.len() < size {
            let positions = (0..size).filter(|&position| column_rank[position] == UNRANKED);
            let rows = (0..size).filter(|&row| row_rank[row] == UNRANKED);
            return Err(positions.zip(rows).collect());
        }
        for (lines, rank) in [(&mut lower, &row_rank), (&mut upper, &column_rank)] {
            for entry in &mut lines.entries {
                entry.index = rank[entry.index as usize];
            }
        }
        let mut row_at = vec![0; size];
        for (row, &rank) in row_rank.iter().enumerate() {
            row_at[rank as usize] = row as u32;
        }
        pivots.iter_mut().for_each(|pivot| *pivot = 1.0 / *pivot);
        let triangles = Arc::new(Triangles {
            row_rank,
            row_at,
            reciprocals: pivots,
            lower_rows: lower.transposed(size),
            upper_columns: upper.transposed(size),
            lower_columns: lower,
            upper_rows: upper,
        });
        let factor = Self {
            triangles,
            newest: vec![NO_ENTRY; size],
            ..Self::default()
        };
        Ok((factor, column_rank))
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.triangles = other.triangles.clone();
        self.updates.copy_from(&other.updates);
        self.update_pivots.clone_from(&other.update_pivots);
        self.newest.clone_from(&other.newest);
        self.chain.clone_from(&other.chain);
    }

    /// Whether a fresh factorisation would by now be cheaper than the updates.
    pub fn is_worn(&self) -> bool {
        let size = self.newest.len();
        self.update_pivots.len() >= (10 + size / 4).min(500) || self.chain.len() > 5 * size
    }

    #[inline(always)]
    pub fn rank(&self, row: usize) -> usize {
        self.triangles.row_rank[row] as usize
    }

    #[inline(always)]
    pub fn row_at(&self, rank: usize) -> usize {
        self.triangles.row_at[rank] as usize
    }

    /// Adds a multiple of a matrix column to a right-hand side.
    #[inline]
    pub fn load(&self, matrix: &Lines, variable: usize, times: f64, into: &mut Vector) {
        for (row, value) in matrix.iter(variable) {
            into.add(self.rank(row), value * times);
        }
    }

    /// Replaces a position's column with one that has been through [`Factor::solve`].
    pub fn update(&mut self, position: usize, pivot: f64, column: &[Entry]) {
        let (update, first) = (self.update_pivots.len() as u32, self.chain.len() as u32);
        let newest = &mut self.newest[..];
        let links = column.iter().zip(first..).map(|(entry, place)| {
            let older = core::mem::replace(&mut newest[entry.index as usize], place);
            (update, older)
        });
        self.chain.extend(links);
        self.updates.push(column);
        self.update_pivots.push((position as u32, 1.0 / pivot));
    }

    /// `B x = b`: from ranks of rows to basis positions.
    pub fn solve(&self, vector: &mut Vector) {
        let triangles = &*self.triangles;
        if !triangles.lower_columns.entries.is_empty() {
            vector.substitute::<true>(&triangles.lower_columns, |_, value| value);
        }
        vector.substitute::<false>(&triangles.upper_columns, |at, value| {
            value * triangles.reciprocals[at]
        });
        for (update, &(position, reciprocal)) in self.update_pivots.iter().enumerate() {
            let value = vector.values[position as usize];
            if value.abs() > NEGLIGIBLE {
                vector.add_marked(&self.updates, update, -value * reciprocal);
                vector.values[position as usize] = value * reciprocal;
            }
        }
    }

    /// `y B = c`: from basis positions to ranks of rows.
    pub fn solve_transposed(&mut self, vector: &mut Vector) {
        self.products.clear();
        self.products.resize(self.update_pivots.len(), 0.0);
        let products = &mut self.products[..];
        let (chain, entries) = (&self.chain[..], &self.updates.lines.entries[..]);
        let spread = |products: &mut [f64], position: usize, change: f64| {
            let mut place = self.newest[position] as usize;
            while let (Some(&(update, next)), Some(entry)) = (chain.get(place), entries.get(place))
            {
                products[update as usize] += change * entry.value;
                place = next as usize;
            }
        };
        vector.for_each(|position, value| spread(products, position, value));
        for (update, &(position, reciprocal)) in self.update_pivots.iter().enumerate().rev() {
            let change = (vector.values[position as usize] - products[update]) * reciprocal;
            if change.abs() > NEGLIGIBLE {
                vector.add(position as usize, change);
                spread(products, position as usize, change);
            }
        }
        let triangles = &*self.triangles;
        vector.substitute::<true>(&triangles.upper_rows, |at, value| {
            value * triangles.reciprocals[at]
        });
        if !triangles.lower_rows.entries.is_empty() {
            vector.substitute::<false>(&triangles.lower_rows, |_, value| value);
        }
    }
}
