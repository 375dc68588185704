//! The lower part of the distribution of a sum of independent pieces, by numerical convolution.
//!
//! Values with a probability of their own (clips and recorded years) are kept exactly, since a
//! quantile a hair above one would break its promise by that whole probability. The rest lies on
//! a lattice, spread so as to keep its first three moments.

use alloc::vec;
use alloc::vec::Vec;
use core::cell::RefCell;

use super::piece::{Drawn, Piece, RISK_ROUNDING, TAIL_SCORE};
use crate::sample::{normal, root};

const CELLS_PER_PIECE: usize = 48;
const FEWEST_CELLS: usize = 512;
const MOST_CELLS: usize = 16_384;
/// Cells past the window's top, where truncation spoils the masses.
const MARGIN: usize = 6;
/// Each piece is cut into at least this many slices, however narrow it is.
const FEWEST_SLICES: f64 = 24.0;

/// A piece that spans fewer cells than this is narrow, and is rounded to so many values a cell.
const NARROW_CELLS: f64 = 6.0;
const ATOMS_PER_CELL: f64 = 8.0;
/// How often a slice of very uneven density is halved.
const HALVINGS: u32 = 8;
/// A cell with less is lost in the rounding of any risk, even over a long horizon.
const LEAST_CELL: f64 = 1e-22;
const LEAST_WEIGHT: f64 = 1e-18;

/// A value, counted up from the lowest, with its probability.
type Atom = (f64, f64);

#[derive(Clone, Debug)]
pub struct Lattice {
    /// The lowest sum, from which the cells and atoms are counted.
    origin: f64,
    step: f64,
    /// Values this close are the same.
    rounding: f64,
    cells: Vec<f64>,
    /// Sorted.
    atoms: Vec<Atom>,
    /// Past this many, a new one joins them only if its probability is one in as many.
    most_atoms: usize,
}

/// A piece, counted up from its lowest value.
pub struct Term {
    low: f64,
    cells: Vec<f64>,
    /// Sorted.
    atoms: Vec<Atom>,
    /// What stands for both where it is added to an atom, if it is narrow.
    narrow: Option<Vec<Atom>>,
}

/// How much of a sum's range a lattice must cover, and how finely.
#[derive(Clone, Copy, Default)]
pub struct Window {
    width: f64,
    magnitude: f64,
    pieces: usize,
}

impl Window {
    /// Enough for the sum's quantiles up to `risk`.
    pub fn new<'a>(pieces: impl Iterator<Item = &'a Piece> + Clone, risk: f64) -> Self {
        let count = pieces.clone().count();
        // All the pieces together stay under this score more often than `risk`.
        let share = libm::pow(risk + 2.0 * RISK_ROUNDING, 1.0 / count as f64);
        let top = normal::score(share).min(TAIL_SCORE);
        let mut window = Self::default();
        for piece in pieces {
            let (low, high) = (piece.at(-TAIL_SCORE), piece.at(top));
            window.width += high - low;
            window.magnitude += high.abs() + low.abs();
            window.pieces += 1;
        }
        window
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            width: self.width.max(other.width),
            magnitude: self.magnitude.max(other.magnitude),
            pieces: self.pieces.max(other.pieces),
        }
    }
}

/// The lattice that was last made of some pieces, for when the next is of the same.
#[derive(Clone, Default)]
pub struct LastSum(RefCell<Option<(Recipe, Lattice)>>);

/// Its pieces, its risk and its most atoms.
type Recipe = (Vec<Piece>, f64, usize);

impl LastSum {
    /// Good for quantiles up to `risk`.
    pub fn of(&self, pieces: Vec<Piece>, risk: f64, most_atoms: usize) -> Lattice {
        let (recipe, mut last) = ((pieces, risk, most_atoms), self.0.borrow_mut());
        last.take_if(|last| last.0 != recipe);
        let made = || {
            let empty = Lattice::new(Window::new(recipe.0.iter(), risk), most_atoms);
            let sum = recipe.0.iter().fold(empty, |sum, piece| sum.plus(piece));
            (recipe, sum)
        };
        last.get_or_insert_with(made).1.clone()
    }
}

impl Lattice {
    /// The sum of nothing.
    pub fn new(window: Window, most_atoms: usize) -> Self {
        let cells = (CELLS_PER_PIECE * window.pieces).clamp(FEWEST_CELLS, MOST_CELLS);
        let rounding = (1e-13 * window.magnitude).max(1e-200);
        Self {
            origin: 0.0,
            step: window.width.max(rounding) / cells as f64,
            rounding,
            cells: vec![0.0; cells + MARGIN],
            atoms: vec![(0.0, 1.0)],
            most_atoms,
        }
    }

    fn width(&self) -> f64 {
        self.step * (self.cells.len() - MARGIN) as f64
    }

    /// The same sum, and a certain amount.
    pub fn shifted(mut self, by: f64) -> Self {
        self.origin += by;
        self.rounding += 2e-13 * by.abs();
        self
    }

    /// A piece, made ready to be added to any lattice of this window.
    pub fn term(&self, piece: &Piece) -> Term {
        let low = piece.at(-TAIL_SCORE);
        let (cells, atoms) = match piece {
            Piece::Drawn(drawn) => self.slice(drawn, low),
            Piece::Listed(listed) => {
                let atoms = listed
                    .outcomes()
                    .map(|(value, chance)| (value - low, chance));
                (Vec::new(), atoms.filter(|atom| atom.0 >= 0.0).collect())
            }
        };
        Term {
            low,
            cells,
            atoms,
            narrow: self.narrow_atoms(piece, low),
        }
    }

    pub fn plus(&self, piece: &Piece) -> Self {
        self.plus_term(&self.term(piece))
    }

    pub fn plus_term(&self, term: &Term) -> Self {
        let mut sum = Self {
            origin: self.origin + term.low,
            cells: vec![0.0; self.cells.len()],
            atoms: Vec::new(),
            ..*self
        };
        for &(value, mass) in &self.atoms {
            if term.narrow.is_none() {
                for (cell, share) in shares(value / self.step) {
                    add_shifted(&mut sum.cells, cell, mass * share, &term.cells);
                }
            }
            for &(other, other_mass) in term.narrow.as_ref().unwrap_or(&term.atoms) {
                sum.add_atom(value + other, mass * other_mass);
            }
        }
        let highest = term.atoms.last().map_or(0.0, |atom| atom.0);
        let mut kernel = term.cells.clone();
        kernel.resize(self.cells_up_to(highest).max(kernel.len()), 0.0);
        for &(value, mass) in &term.atoms {
            deposit(&mut kernel, value / self.step, mass);
        }
        convolve(&mut sum.cells, &kernel, &self.cells);
        sum
    }

    /// How many cells a deposit at no more than this value can reach.
    fn cells_up_to(&self, value: f64) -> usize {
        ((value / self.step + 4.0) as usize).min(self.cells.len())
    }

    /// A piece too narrow for the cells, rounded down to atoms. Added to a clip it makes what is
    /// nearly a clip, which the cells would smear into promising too much.
    fn narrow_atoms(&self, piece: &Piece, low: f64) -> Option<Vec<Atom>> {
        let Piece::Drawn(drawn) = piece else {
            return None;
        };
        let width = self.step / ATOMS_PER_CELL;
        let last = (drawn.at(TAIL_SCORE) - low) / width;
        if last >= NARROW_CELLS * ATOMS_PER_CELL {
            return None;
        }
        let below = |atom: usize| match atom {
            0 => 0.0,
            _ if atom > last as usize => 1.0,
            _ => piece.below(low + atom as f64 * width),
        };
        let atom = |atom: usize| (atom as f64 * width, below(atom + 1) - below(atom));
        Some((0..=last as usize).map(atom).collect())
    }

    /// The part of a piece between its clips, as cells; and its clips, as atoms.
    fn slice(&self, drawn: &Drawn, low: f64) -> (Vec<f64>, Vec<Atom>) {
        let high = drawn.at(TAIL_SCORE);
        let span = (high - low).min(self.step * self.cells.len() as f64);
        let below = |above_low: f64| normal::below(drawn.score(low + above_low));
        if high <= low {
            return (Vec::new(), vec![(0.0, 1.0)]);
        }
        let atoms = vec![(0.0, below(0.0)), (high - low, 1.0 - below(high - low))];
        // The excess keeps a whole number of cells from rounding either way with the units.
        let slices = libm::ceil(span / self.step + 0.123).max(FEWEST_SLICES);
        let mut cells = vec![0.0; self.cells_up_to(span)];
        let below = |place: f64| below(place * self.step);
        let mut from = (0.0, atoms[0].1);
        for slice in 1..=slices as usize {
            let place = span / self.step * slice as f64 / slices;
            let to = (place, below(place));
            deposit_slice(&mut cells, &below, from, to, HALVINGS);
            from = to;
        }
        (cells, atoms)
    }

    fn add_atom(&mut self, value: f64, mass: f64) {
        let lowest = value - self.rounding;
        let place = self.atoms.partition_point(|atom| atom.0 < lowest);
        let room = self.atoms.len() < self.most_atoms || mass * self.most_atoms as f64 >= 1.0;
        let inside = lowest <= self.width();
        match self.atoms.get_mut(place) {
            Some(atom) if atom.0 <= value + self.rounding => atom.1 += mass,
            _ if inside && room && mass > 1e-9 => self.atoms.insert(place, (value, mass)),
            _ => deposit(&mut self.cells, value / self.step, mass),
        }
    }

    /// The probability of less than `net`, which must lie within the window.
    pub fn below(&self, net: f64) -> f64 {
        let value = net - self.origin;
        if value <= self.rounding {
            return 0.0;
        }
        let lower = self.atoms.iter();
        let lower = lower.take_while(|atom| atom.0 < value - self.rounding);
        let exact: f64 = lower.map(|atom| atom.1).sum();
        (exact + self.cells_below(value / self.step).max(0.0)).min(1.0)
    }

    fn cells_below(&self, place: f64) -> f64 {
        let cells = &self.cells;
        let cell = ((place + 0.5) as usize).min(cells.len() - 2);
        if cell == 0 {
            return 2.0 * place * (cells[0] + (cells[1] - cells[0]) / 24.0);
        }
        let (before, own, after) = (cells[cell - 1], cells[cell], cells[cell + 1]);
        let along = (place + 0.5 - cell as f64).min(1.0);
        // The cells sample the density, which is integrated as a parabola through three of them.
        let start = total(&cells[..cell]) + (own - before) / 24.0;
        let mass = own + (before - 2.0 * own + after) / 24.0;
        start + along * (mass + 0.25 * (after - before) * (along - 1.0))
    }

    /// The largest sum that is undercut with no more than this probability.
    pub fn quantile(&self, risk: f64) -> f64 {
        let excess = |value| self.below(self.origin + value) - risk - RISK_ROUNDING;
        let (value, _) = root::bracket((0.0, self.width()), self.rounding, excess);
        let near = |atom: &&Atom| (atom.0 - value).abs() <= 2.0 * self.rounding;
        self.origin + self.atoms.iter().find(near).map_or(value, |atom| atom.0)
    }
}

/// In four sums side by side, so that no addition waits for the last.
fn total(cells: &[f64]) -> f64 {
    let (fours, rest) = cells.as_chunks::<4>();
    let add = |sums: [f64; 4], four: &[f64; 4]| core::array::from_fn(|at| sums[at] + four[at]);
    fours.iter().fold([0.0; 4], add).iter().chain(rest).sum()
}

/// The cells that stand in for a point between them, by cubic interpolation.
fn shares(place: f64) -> [(usize, f64); 4] {
    let first = (place.min(1e6) as usize).saturating_sub(1);
    let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|cell| place - first as f64 - cell);
    [
        (first, -b * c * d / 6.0),
        (first + 1, a * c * d / 2.0),
        (first + 2, -a * b * d / 2.0),
        (first + 3, a * b * c / 6.0),
    ]
}

fn deposit(cells: &mut [f64], place: f64, mass: f64) {
    for (cell, share) in shares(place) {
        if let Some(cell) = cells.get_mut(cell) {
            *cell += mass * share;
        }
    }
}

/// Deposits what lies between two places, each given with the probability `below` it.
fn deposit_slice(
    cells: &mut [f64],
    below: &impl Fn(f64) -> f64,
    from: (f64, f64),
    to: (f64, f64),
    halvings: u32,
) {
    let place = 0.5 * (from.0 + to.0);
    let middle = (place, below(place));
    let (mass, tilt) = (to.1 - from.1, to.1 - 2.0 * middle.1 + from.1);
    // A gamma's or a beta's density can be infinite at its end.
    if halvings > 0 && tilt.abs() > 0.05 * mass + 1e-6 {
        deposit_slice(cells, below, from, middle, halvings - 1);
        return deposit_slice(cells, below, middle, to, halvings - 1);
    }
    // Two Gauss points carry the slice's mass and its tilt.
    for side in [-1.0, 1.0].map(|side| side / libm::sqrt(3.0)) {
        let point = place + 0.5 * side * (to.0 - from.0);
        deposit(cells, point, 0.5 * mass + side * tilt);
    }
}

fn add_shifted(sum: &mut [f64], shift: usize, weight: f64, cells: &[f64]) {
    if weight.abs() > LEAST_WEIGHT {
        let shifted = sum.get_mut(shift..).unwrap_or_default();
        for (sum, cell) in shifted.iter_mut().zip(cells) {
            *sum += weight * cell;
        }
    }
}

/// Adds `cells` once for each of the kernel's, shifted by its place and times its weight.
fn convolve(sum: &mut [f64], kernel: &[f64], cells: &[f64]) {
    // A sum of many pieces lies in a small part of its window.
    let counts = |cell: &f64| cell.abs() > LEAST_CELL;
    let from = cells.iter().position(counts).unwrap_or(cells.len());
    let to = cells.iter().rposition(counts).map_or(0, |last| last + 1);
    // Four shifts at a time share each load and store of the sum.
    for first in (0..kernel.len()).step_by(4) {
        let weight = |tap: usize| kernel.get(first + tap).filter(|it| it.abs() > LEAST_WEIGHT);
        let weights = [0, 1, 2, 3].map(|tap| weight(tap).copied().unwrap_or(0.0));
        if weights == [0.0; 4] {
            continue;
        }
        let sum = &mut sum[first..];
        let (start, end) = (from.max(3), sum.len().min(to + 3));
        for cell in from..end.min(3) {
            (0..=cell).for_each(|tap| sum[cell] += weights[tap] * cells[cell - tap]);
        }
        if start < end {
            let sum = &mut sum[start..end];
            let [a, b, c, d] = [0, 1, 2, 3].map(|tap| &cells[start - tap..][..sum.len()]);
            let [p, q, r, s] = weights;
            for at in 0..sum.len() {
                sum[at] = sum[at] + p * a[at] + q * b[at] + r * c[at] + s * d[at];
            }
        }
    }
}
