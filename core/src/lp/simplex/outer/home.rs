//! A basis to start from, with its tableau.

use alloc::vec::Vec;

use super::super::{Side, Simplex};
use super::Dense;
use crate::lp::sparse::Lines;
use crate::lp::vector::NEGLIGIBLE;

/// A larger tableau is not written out, and every solve goes to the simplex.
const MOST_ENTRIES: usize = 1 << 24;

/// It suits any planes that begin with those that it was found under.
#[derive(Default)]
pub struct Home {
    pub(super) vertex: Vertex,
    /// The tableau's nonzeros. It has no lines where it could not be written out.
    pub(super) lines: Lines,
}

/// The tableau has a line of reduced costs for each level, then one for each basic variable, and a
/// *slot* in each line for each nonbasic variable.
#[derive(Default)]
pub(super) struct Vertex {
    /// By line after the levels.
    pub basics: Vec<u32>,
    /// By slot. Past the problem's variables come the planes, in order.
    pub nonbasics: Vec<u32>,
    /// By slot: 1 on a lower bound, -1 on an upper one, and 0 if it can never move. Zeros fill
    /// it to a whole part.
    pub ways: Vec<f64>,
    /// By variable: its line, or the complement of its slot.
    pub places: Vec<i32>,
    /// By variable, scaled.
    pub values: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Vertex {
    pub fn copy_from(&mut self, other: &Self) {
        self.basics.clone_from(&other.basics);
        self.nonbasics.clone_from(&other.nonbasics);
        self.ways.clone_from(&other.ways);
        self.places.clone_from(&other.places);
        self.values.clone_from(&other.values);
        self.lower.clone_from(&other.lower);
        self.upper.clone_from(&other.upper);
    }
}

impl Home {
    /// How many its tableau has.
    pub fn entries(&self) -> usize {
        self.lines.entries.len()
    }

    /// At the optimum that `simplex` has just found.
    pub(super) fn of_simplex(simplex: &mut Simplex) -> Self {
        let (count, levels) = (simplex.values.len(), simplex.data.levels.len());
        let rows = simplex.basis.variables.len();
        simplex.basis.has_ties = true;
        simplex.compute_reduced_costs();
        let mut vertex = Vertex {
            basics: simplex.basis.variables.clone(),
            places: alloc::vec![0; count],
            values: simplex.values.clone(),
            lower: simplex.lower.clone(),
            upper: simplex.upper.clone(),
            ..Vertex::default()
        };
        if rows * (count - rows) > MOST_ENTRIES || simplex.basis.sides.contains(&Side::Free) {
            let lines = Lines::default();
            return Self { vertex, lines };
        }
        for (position, &j) in vertex.basics.iter().enumerate() {
            vertex.places[j as usize] = (levels + position) as i32;
        }
        let mut columns = Lines::default();
        for j in 0..count {
            vertex.ways.push(match simplex.basis.sides[j] {
                Side::Basic => continue,
                Side::Fixed => 0.0,
                Side::Upper => -1.0,
                _ => 1.0,
            });
            vertex.places[j] = !(vertex.nonbasics.len() as i32);
            vertex.nonbasics.push(j as u32);
            for level in 0..levels {
                columns.push(level, simplex.basis.reduced(&simplex.data, level, j));
            }
            simplex.solve_column(j, 0);
            for (position, entry) in simplex.pivot_column.items().iter().map(|at| at.get()) {
                columns.push(levels + position, -entry);
            }
            columns.close();
        }
        vertex
            .ways
            .resize(vertex.ways.len().next_multiple_of(4), 0.0);
        let lines = columns.transposed(levels + rows);
        Self { vertex, lines }
    }
}

impl Dense {
    /// The basis of the last solve. None if that went to the simplex.
    pub fn home(&self) -> Option<Home> {
        let mut home = self.ready.then(Home::default)?;
        home.vertex.copy_from(&self.vertex);
        for line in 0..self.levels + self.vertex.basics.len() {
            for (slot, &entry) in self.grid.line(line).iter().enumerate() {
                if entry.abs() > NEGLIGIBLE {
                    home.lines.push(slot, entry);
                }
            }
            home.lines.close();
        }
        Some(home)
    }
}
