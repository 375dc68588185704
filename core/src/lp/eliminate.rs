//! Gaussian elimination of a sparse basis: singletons first, then Markowitz's rule on the rest.

use alloc::vec;
use alloc::vec::Vec;

use super::sparse::Lines;

/// A pivot is at least this share of its column's largest entry.
const THRESHOLD: f64 = 0.1;
const SINGULAR: f64 = 1e-11;
pub const UNRANKED: u32 = u32::MAX;

/// The pivots in order, with indices as in the basis that was given.
pub struct Elimination {
    /// By row, and by basis position: the number of its pivot. A singular basis leaves some
    /// [`UNRANKED`].
    pub row_rank: Vec<u32>,
    pub column_rank: Vec<u32>,
    pub pivots: Vec<f64>,
    /// By pivot: the multipliers in its column, and the rest of its row.
    pub lower: Lines,
    pub upper: Lines,
}

impl Elimination {
    pub fn new(matrix: &Lines, basis: &[u32]) -> Self {
        let size = basis.len();
        let mut columns = Lines::default();
        for &variable in basis {
            let column = matrix.line(variable as usize);
            columns.entries.extend_from_slice(column);
            columns.close();
        }
        let mut this = Self {
            row_rank: vec![UNRANKED; size],
            column_rank: vec![UNRANKED; size],
            pivots: Vec::with_capacity(size),
            lower: Lines::default(),
            upper: Lines::default(),
        };
        this.singletons(&columns, &columns.transposed(size));
        if this.pivots.len() < size {
            this.markowitz(&columns);
        }
        this
    }

    fn close_pivot(&mut self, row: usize, column: usize, pivot: f64) {
        self.row_rank[row] = self.pivots.len() as u32;
        self.column_rank[column] = self.pivots.len() as u32;
        self.pivots.push(pivot);
        self.lower.close();
        self.upper.close();
    }

    /// Pivots that are alone in their row or column change no other entry.
    fn singletons(&mut self, columns: &Lines, rows: &Lines) {
        let size = rows.len();
        let counts = |lines: &Lines| (0..size).map(|i| lines.line(i).len() as u32).collect();
        let alone = |counts: &[u32]| (0..size).filter(|&i| counts[i] == 1).collect();
        let (mut in_column, mut in_row): (Vec<u32>, Vec<u32>) = (counts(columns), counts(rows));
        let (mut lone_columns, mut lone_rows): (Vec<usize>, Vec<usize>) =
            (alone(&in_column), alone(&in_row));
        loop {
            let found = if let Some(column) = lone_columns.pop() {
                let open = columns
                    .iter(column)
                    .find(|&(row, _)| self.row_rank[row] == UNRANKED);
                open.map(|(row, value)| (row, column, value))
            } else if let Some(row) = lone_rows.pop() {
                let open = rows
                    .iter(row)
                    .find(|&(column, _)| self.column_rank[column] == UNRANKED);
                open.map(|(column, value)| (row, column, value))
            } else {
                return;
            };
            let Some((row, column, pivot)) = found else {
                continue;
            };
            let taken = self.row_rank[row] != UNRANKED || self.column_rank[column] != UNRANKED;
            if taken || pivot.abs() < SINGULAR {
                continue;
            }
            for (other, value) in columns.iter(column) {
                if other != row && self.row_rank[other] == UNRANKED {
                    self.lower.push(other, value / pivot);
                    in_row[other] -= 1;
                    if in_row[other] == 1 {
                        lone_rows.push(other);
                    }
                }
            }
            for (other, value) in rows.iter(row) {
                if other != column && self.column_rank[other] == UNRANKED {
                    self.upper.push(other, value);
                    in_column[other] -= 1;
                    if in_column[other] == 1 {
                        lone_columns.push(other);
                    }
                }
            }
            self.close_pivot(row, column, pivot);
        }
    }

    fn markowitz(&mut self, columns: &Lines) {
        let mut rest = Remainder::new(columns, self);
        let mut place = vec![usize::MAX; columns.len()];
        while let Some((row, column, pivot)) = rest.choose() {
            let mut multipliers = core::mem::take(&mut rest.columns[column]);
            multipliers.retain(|&(other, _)| other != row);
            for (other, value) in &mut multipliers {
                *value /= pivot;
                self.lower.push(*other, *value);
                rest.rows[*other].retain(|&held| held != column);
            }
            for other in core::mem::take(&mut rest.rows[row]) {
                let entries = &mut rest.columns[other];
                let Some(at) = entries.iter().position(|&(held, _)| held == row) else {
                    continue;
                };
                let (_, value) = entries.swap_remove(at);
                self.upper.push(other, value);
                for (at, &(held, _)) in entries.iter().enumerate() {
                    place[held] = at;
                }
                for &(below, multiplier) in &multipliers {
                    match entries.get_mut(place[below]) {
                        Some(entry) if entry.0 == below => entry.1 -= multiplier * value,
                        _ => {
                            entries.push((below, -multiplier * value));
                            rest.rows[below].push(other);
                        }
                    }
                }
            }
            self.close_pivot(row, column, pivot);
        }
    }
}

/// What the singletons left.
struct Remainder {
    columns: Vec<Vec<(usize, f64)>>,
    rows: Vec<Vec<usize>>,
    open_columns: Vec<usize>,
    open_rows: Vec<usize>,
}

impl Remainder {
    fn new(all: &Lines, done: &Elimination) -> Self {
        let open = |ranks: &[u32]| (0..all.len()).filter(|&i| ranks[i] == UNRANKED).collect();
        let open_columns: Vec<usize> = open(&done.column_rank);
        let (mut columns, mut rows) = (vec![Vec::new(); all.len()], vec![Vec::new(); all.len()]);
        for &column in &open_columns {
            let is_open = |&(row, _): &(usize, f64)| done.row_rank[row] == UNRANKED;
            for (row, value) in all.iter(column).filter(is_open) {
                columns[column].push((row, value));
                rows[row].push(column);
            }
        }
        Self {
            columns,
            rows,
            open_columns,
            open_rows: open(&done.row_rank),
        }
    }

    /// The stable pivot of least fill in the shortest column, or in the shortest row's columns.
    fn choose(&mut self) -> Option<(usize, usize, f64)> {
        self.open_columns
            .retain(|&column| !self.columns[column].is_empty());
        self.open_rows.retain(|&row| !self.rows[row].is_empty());
        let column = *(self.open_columns.iter()).min_by_key(|&&at| self.columns[at].len())?;
        let row = *(self.open_rows.iter()).min_by_key(|&&at| self.rows[at].len())?;
        self.best_of([column].iter().chain(self.rows[row].iter().take(4)))
            .or_else(|| self.best_of(self.open_columns.iter()))
    }

    fn best_of<'a>(&self, columns: impl Iterator<Item = &'a usize>) -> Option<(usize, usize, f64)> {
        let mut best = None;
        let mut least = (usize::MAX, 0.0);
        for &column in columns {
            let entries = &self.columns[column];
            let largest = entries
                .iter()
                .fold(0.0, |most, entry| entry.1.abs().max(most));
            for &(row, value) in entries {
                let fill = (entries.len() - 1) * (self.rows[row].len() - 1);
                let merit = (fill, -value.abs());
                if value.abs() >= SINGULAR.max(THRESHOLD * largest) && merit < least {
                    (best, least) = (Some((row, column, value)), merit);
                }
            }
        }
        best
    }
}
