//! A problem scaled for the simplex. Every factor is a power of two, so scaling rounds nothing.

use alloc::vec;
use alloc::vec::Vec;

use super::problem::{Link, Problem};
use super::sparse::{Entry, Lines};
use super::vector::MarkedLines;
use crate::order::sort_by_key;

/// One objective.
#[derive(Clone, Debug, Default)]
pub struct Level {
    /// The nonzero costs, by rising variable.
    pub costs: Vec<Entry>,
    /// What the costs were divided by.
    pub unit: f64,
}

impl Level {
    /// Takes costs by rising variable.
    pub fn set(&mut self, costs: impl Iterator<Item = (usize, f64)>, scale: &[f64]) {
        self.costs.clear();
        let mut exponents = 0;
        for (variable, cost) in costs.filter(|&(_, cost)| cost != 0.0) {
            let value = cost * scale[variable];
            exponents += exponent(value);
            self.costs.push(Entry::new(variable, value));
        }
        self.unit = power_of_two(exponents / self.costs.len().max(1) as i64);
        for entry in &mut self.costs {
            entry.value /= self.unit;
        }
    }

    pub fn cost(&self, variable: usize) -> f64 {
        let index = variable as u32;
        let place = self.costs.binary_search_by_key(&index, |entry| entry.index);
        place.map_or(0.0, |place| self.costs[place].value)
    }
}

#[derive(Clone, Debug)]
pub struct Scaled {
    pub rows: MarkedLines,
    pub columns: Lines,
    /// By variable: its real value is its scaled value times this.
    pub scale: Vec<f64>,
    /// The penalties, the cost, then the preference.
    pub levels: Vec<Level>,
    /// By variable: the first penalty that it bears, else the cost's level.
    pub first_level: Vec<u16>,
    /// Each with the scaled bound that it adds to.
    pub links: Vec<(Link, f64)>,
}

impl Scaled {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.variable_count();
        let mut rows = problem.rows.clone();
        let mut scale = equilibrate(&mut rows, count);
        let magnitude = power_of_two(exponent(problem.magnitude));
        scale.iter_mut().for_each(|scale| *scale *= magnitude);

        let cost_level = problem.penalties.len();
        let mut levels = vec![Level::default(); cost_level + 2];
        let mut first_level = vec![cost_level as u16; count];
        for (level, penalty) in problem.penalties.iter().enumerate().rev() {
            let mut costs = Vec::from_iter(penalty.iter().map(|&(at, cost)| (at.index(), cost)));
            sort_by_key(&mut costs, |&(variable, _)| variable as u64);
            for &(variable, _) in &costs {
                first_level[variable] = level as u16;
            }
            levels[level].set(costs.into_iter(), &scale);
        }
        levels[cost_level].set(problem.cost.iter().copied().enumerate(), &scale);
        levels[cost_level + 1].set(problem.preference.iter().copied().enumerate(), &scale);
        for level in &mut levels {
            level.costs.shrink_to_fit();
        }

        let links = problem.links.iter().map(|link| {
            let variable = link.variable.index();
            let bound = problem.bound(variable, link.end);
            let factor = link.factor / scale[variable];
            (Link { factor, ..*link }, bound / scale[variable])
        });
        Self {
            links: links.collect(),
            columns: rows.transposed(count),
            rows: MarkedLines::new(rows),
            scale,
            levels,
            first_level,
        }
    }

    #[inline]
    pub fn cost_level(&self) -> usize {
        self.levels.len() - 2
    }

    pub fn row_variable(&self, row: usize) -> usize {
        let own = self.rows.lines.line(row).last();
        own.map_or(0, |entry| entry.index as usize)
    }
}

/// Brings the entries near 1 by geometric means, and returns each variable's scale. A row's own
/// variable keeps its -1.
fn equilibrate(rows: &mut Lines, count: usize) -> Vec<f64> {
    let is_moderate = |entry: &Entry| exponent(entry.value).abs() <= 6;
    if rows.entries.iter().all(is_moderate) {
        return vec![1.0; count];
    }
    let terms = |row| {
        let line: &[Entry] = rows.line(row);
        line[..line.len() - 1]
            .iter()
            .map(|entry| (entry.index as usize, exponent(entry.value)))
    };
    let widen = |(low, high): (i64, i64), size: i64| (low.min(size), high.max(size));
    let centre = |(low, high): (i64, i64)| if low <= high { -(low + high) / 2 } else { 0 };
    const EMPTY: (i64, i64) = (i64::MAX, i64::MIN);

    let (mut by_row, mut by_column) = (vec![0; rows.len()], vec![0; count]);
    for _ in 0..6 {
        let mut spans = vec![EMPTY; count];
        for row in 0..rows.len() {
            let sizes = terms(row).map(|(column, size)| size + by_column[column]);
            by_row[row] = centre(sizes.fold(EMPTY, widen));
            for (column, size) in terms(row) {
                spans[column] = widen(spans[column], size + by_row[row]);
            }
        }
        // Scales also stretch the tolerance on bounds, so they are kept moderate.
        by_column = spans
            .into_iter()
            .map(|span| centre(span).clamp(-10, 10))
            .collect();
    }
    for row in 0..rows.len() {
        let line = rows.line_mut(row);
        by_column[line[line.len() - 1].index as usize] = -by_row[row];
        for entry in line {
            entry.value *= power_of_two(by_row[row] + by_column[entry.index as usize]);
        }
    }
    by_column.into_iter().map(power_of_two).collect()
}

#[inline]
fn exponent(value: f64) -> i64 {
    ((value.to_bits() >> 52) & 0x7ff) as i64 - 1023
}

fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent.clamp(-1000, 1000) + 1023) as u64) << 52)
}
