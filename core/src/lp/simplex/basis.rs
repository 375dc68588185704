//! All that a solve leaves behind which holds at any parameters.

use alloc::vec;
use alloc::vec::Vec;

use super::{Side, beyond};
use crate::lp::factor::Factor;
use crate::lp::problem::Variable;
use crate::lp::scaled::Scaled;
use crate::lp::vector::Marks;

/// With costs scaled to about 1.
pub(super) const LEAST_REDUCED_COST: f64 = 1e-10;

#[derive(Default)]
pub(super) struct Basis {
    /// By position.
    pub variables: Vec<u32>,
    /// By position: an estimate of the squared length of its row of the inverse.
    pub weights: Vec<f64>,
    pub sides: Vec<Side>,
    /// The variables that may enter.
    pub movable: Marks,
    /// By level: a reduced cost within this of 0 is 0.
    pub tolerances: Vec<f64>,
    /// By level and variable. A penalty that no basic variable bears has no duals, and is empty.
    pub reduced: Vec<Vec<f64>>,
    /// The levels that are not empty, rising.
    pub live: Vec<usize>,
    /// The preference is not live until it first has something to decide.
    pub has_ties: bool,
    pub factor: Factor,
    pub factored: bool,
}

/// A basis to return to.
pub struct Snapshot {
    pub(super) basis: Basis,
    /// Whether its reduced costs are still to be computed.
    pub(super) repriced: bool,
}

impl Basis {
    pub fn of_rows(data: &Scaled, sums: &[(Variable, Variable)]) -> Self {
        let rows = data.rows.lines.len();
        let mut sums = sums.iter().peekable();
        let first = |row| {
            let own = data.row_variable(row);
            sums.next_if(|sum| sum.0.index() == own)
                .map_or(own, |sum| sum.1.index()) as u32
        };
        let variables: Vec<u32> = (0..rows).map(first).collect();
        let mut sides = vec![Side::Lower; data.scale.len()];
        for &variable in &variables {
            sides[variable as usize] = Side::Basic;
        }
        Self {
            variables,
            weights: vec![1.0; rows],
            movable: Marks::new(sides.len()),
            tolerances: vec![LEAST_REDUCED_COST; data.levels.len()],
            sides,
            reduced: vec![Vec::new(); data.levels.len()],
            ..Self::default()
        }
    }

    #[inline]
    pub fn set_side(&mut self, variable: usize, side: Side) {
        self.sides[variable] = side;
        self.movable
            .set(variable, !matches!(side, Side::Basic | Side::Fixed));
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.variables.clone_from(&other.variables);
        self.weights.clone_from(&other.weights);
        self.sides.clone_from(&other.sides);
        self.movable.copy_from(&other.movable);
        self.tolerances.clone_from(&other.tolerances);
        self.reduced.clone_from(&other.reduced);
        self.live.clone_from(&other.live);
        self.factor.copy_from(&other.factor);
        (self.has_ties, self.factored) = (other.has_ties, other.factored);
    }

    /// The reduced cost, or exactly 0 within the level's tolerance.
    #[inline]
    pub fn reduced(&self, data: &Scaled, level: usize, variable: usize) -> f64 {
        let value = match self.reduced[level].get(variable) {
            Some(&value) => value,
            None => data.levels[level].cost(variable),
        };
        beyond(self.tolerances[level], value)
    }

    /// The first reduced cost that is not 0, among the levels before `end`.
    #[inline]
    pub fn leading(&self, data: &Scaled, variable: usize, end: usize) -> f64 {
        let nonzero =
            |level| Some(self.reduced(data, level, variable)).filter(|&value| value != 0.0);
        let first = data.first_level[variable] as usize;
        let found = if first < data.cost_level() {
            (first.min(self.live[0])..end).find_map(nonzero)
        } else {
            let live = self.live.iter().copied();
            live.take_while(|&level| level < end).find_map(nonzero)
        };
        found.unwrap_or(0.0)
    }

    /// Fills a level with its plain costs, and makes it live.
    pub fn spread(&mut self, data: &Scaled, level: usize) {
        let reduced = &mut self.reduced[level];
        reduced.clear();
        reduced.resize(self.sides.len(), 0.0);
        for entry in &data.levels[level].costs {
            reduced[entry.index as usize] = entry.value;
        }
        if let Err(place) = self.live.binary_search(&level) {
            self.live.insert(place, level);
        }
    }
}
