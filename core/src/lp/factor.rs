//! The basis as `L U`, with a product-form update for each pivot since.
//!
//! Basis positions and rows are both numbered in pivot order, so that a triangular solve is a walk
//! over the marks of a vector and costs only as much as its nonzeros.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::eliminate::{Elimination, UNRANKED};
use super::sparse::{Lines, Vector};

/// What cancellation leaves behind is dropped, to keep vectors sparse.
const NEGLIGIBLE: f64 = 1e-14;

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
    /// By update: the entering column without its pivot.
    updates: Lines,
    /// By update: the position, and the reciprocal of the pivot.
    update_pivots: Vec<(u32, f64)>,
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
            return Err(positions
                .zip((0..size).filter(|&row| row_rank[row] == UNRANKED))
                .collect());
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
        Ok((
            Self {
                triangles,
                ..Self::default()
            },
            column_rank,
        ))
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.triangles = other.triangles.clone();
        self.updates.clone_from(&other.updates);
        self.update_pivots.clone_from(&other.update_pivots);
    }

    pub fn update_count(&self) -> usize {
        self.update_pivots.len()
    }

    /// Whether a fresh factorisation would by now be cheaper than the updates.
    pub fn is_worn(&self) -> bool {
        let size = self.triangles.row_at.len();
        let entries =
            self.triangles.lower_rows.entries.len() + self.triangles.upper_rows.entries.len();
        self.update_count() >= (20 + size / 4).min(200)
            || self.updates.entries.len() > 4 * (size + entries)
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
    pub fn update(&mut self, position: usize, column: &Vector) {
        column.for_each(|index, value| {
            if index != position && value.abs() > NEGLIGIBLE {
                self.updates.push(index, value);
            }
        });
        self.updates.close();
        self.update_pivots
            .push((position as u32, 1.0 / column.values[position]));
    }

    /// `B x = b`: from ranks of rows to basis positions.
    pub fn solve(&self, vector: &mut Vector) {
        let triangles = &*self.triangles;
        if !triangles.lower_columns.entries.is_empty() {
            substitute::<true>(vector, &triangles.lower_columns, |_, value| value);
        }
        substitute::<false>(vector, &triangles.upper_columns, |at, value| {
            value * triangles.reciprocals[at]
        });
        for (update, &(position, reciprocal)) in self.update_pivots.iter().enumerate() {
            let value = vector.values[position as usize];
            if value.abs() > NEGLIGIBLE {
                vector.values[position as usize] = value * reciprocal;
                vector.add_line(self.updates.line(update), -value * reciprocal);
            }
        }
    }

    /// `y B = c`: from basis positions to ranks of rows.
    pub fn solve_transposed(&self, vector: &mut Vector) {
        for (update, &(position, reciprocal)) in self.update_pivots.iter().enumerate().rev() {
            let position = position as usize;
            let value = vector.values[position] - self.updates.dot(update, &vector.values);
            let kept = value.abs() > NEGLIGIBLE;
            vector.values[position] = if kept { value * reciprocal } else { 0.0 };
            vector.marks.set(position, kept);
        }
        let triangles = &*self.triangles;
        substitute::<true>(vector, &triangles.upper_rows, |at, value| {
            value * triangles.reciprocals[at]
        });
        if !triangles.lower_rows.entries.is_empty() {
            substitute::<false>(vector, &triangles.lower_rows, |_, value| value);
        }
    }
}

/// A triangular solve. Each line's entries lie further along the walk than the line itself.
#[inline(always)]
fn substitute<const RISING: bool>(
    vector: &mut Vector,
    lines: &Lines,
    divide: impl Fn(usize, f64) -> f64,
) {
    let words = vector.marks.0.len();
    for step in 0..words {
        let word = if RISING { step } else { words - 1 - step };
        let mut ahead = u64::MAX;
        loop {
            let pending = vector.marks.0[word] & ahead;
            if pending == 0 {
                break;
            }
            let bit = if RISING {
                pending.trailing_zeros()
            } else {
                63 - pending.leading_zeros()
            };
            ahead = if RISING { !1 << bit } else { (1 << bit) - 1 };
            let at = word * 64 + bit as usize;
            let value = vector.values[at];
            if value.abs() > NEGLIGIBLE {
                let value = divide(at, value);
                vector.values[at] = value;
                vector.add_line(lines.line(at), -value);
            } else {
                vector.values[at] = 0.0;
                vector.marks.set(at, false);
            }
        }
    }
}
