//! A sparse bounded dual simplex over ranked objectives.
//!
//! Each variable has a reduced cost at every level, and its sign is that of the first which is not
//! 0. A basis is then optimal at all levels at once, whatever the bounds are, so one basis serves
//! every set of parameters at which it is feasible.
//!
//! There is no phase one. A variable whose reduced cost pulls it towards an infinite bound rests on
//! a far artificial one, which moves further out if it is still in the way at the end.

mod basis;
mod guess;
mod outer;
mod pivot;
mod ratio;
mod refresh;
mod sensitivity;
mod tableau;
mod ties;

use alloc::vec;
use alloc::vec::Vec;

use self::basis::Basis;
pub use self::basis::Snapshot;
pub use self::guess::Guess;
pub use self::outer::{Dense, Home, Outer};
use self::ratio::RatioTest;
pub use self::sensitivity::Shift;
pub use self::tableau::{Reached, Start, Tableau};
use super::Stop;
use super::problem::{End, Problem, Variable};
use super::scaled::Scaled;
use super::vector::{Marks, Packed, Vector};
use crate::order::sort_by_key;

/// How far outside its bounds a scaled variable may lie.
pub(super) const FEASIBLE: f64 = 1e-9;
/// A smaller pivot is taken only from fresh factors.
const LEAST_SOUND_PIVOT: f64 = 1e-7;
const FIRST_REACH: f64 = 1_048_576.0;
const LAST_REACH: f64 = 1e15;
/// How many times an answer is recomputed from the factors and repaired, before giving up.
const ROUNDS: usize = 24;

/// The low bits say which ways a variable may enter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
enum Side {
    Basic = 0,
    Lower = Self::RISES,
    Upper = Self::FALLS,
    /// Without bounds, and resting at 0.
    Free = Self::RISES | Self::FALLS,
    /// Its bounds are equal at all parameters, so it never enters.
    Fixed = 4,
}

impl Side {
    const RISES: u8 = 1;
    const FALLS: u8 = 2;
}

pub struct Simplex {
    data: Scaled,
    basis: Basis,
    lower: Vec<f64>,
    upper: Vec<f64>,
    fixed: Vec<bool>,
    values: Vec<f64>,
    /// By position: how far the basic variable is outside its bounds.
    excess: Vec<f64>,
    infeasible: Marks,
    /// Where artificial bounds stand.
    reach: f64,
    /// Whether costs have changed since the reduced costs were computed.
    repriced: bool,
    /// The pivots that one solve may take.
    pub budget: usize,
    /// The pivots that the last solve took.
    pub iterations: usize,
    /// After [`Stop::Infeasible`], weights on variables whose sum is 0 in any solution of the rows,
    /// yet positive within the bounds.
    proof: Vec<(usize, f64)>,
    ratio: RatioTest,
    /// The entering variable's column of the tableau.
    pivot_column: Packed,
    /// How the basic variables follow a change of bounds.
    change: Packed,
    /// Room to work, by variable and by position. Between uses the column is 0, and so is the row
    /// at the variables that may enter.
    row: Vector,
    column: Vector,
}

impl Simplex {
    /// Starts from the basis of all rows, but for the problem's sums.
    pub fn new(problem: &Problem) -> Self {
        let data = Scaled::new(problem);
        let (rows, count) = (problem.row_count(), problem.variable_count());
        let scaled = |bounds: &[f64]| bounds.iter().zip(&data.scale).map(|(b, s)| b / s).collect();
        Self {
            basis: Basis::of_rows(&data, &problem.sums),
            lower: scaled(&problem.lower),
            upper: scaled(&problem.upper),
            fixed: always_fixed(problem),
            values: vec![0.0; count],
            excess: vec![0.0; rows],
            infeasible: Marks::new(rows),
            reach: FIRST_REACH,
            repriced: true,
            budget: 1000 + 20 * count,
            iterations: 0,
            proof: Vec::new(),
            ratio: RatioTest::new(count - rows),
            pivot_column: Packed::new(rows),
            change: Packed::new(rows),
            row: Vector::new(count),
            column: Vector::new(rows),
            data,
        }
    }

    /// Replaces the cost of every variable.
    pub fn set_costs(&mut self, costs: &[f64]) {
        let level = self.data.cost_level();
        self.data.levels[level].set(costs.iter().copied().enumerate(), &self.data.scale);
        self.repriced = true;
    }

    /// Replaces a variable's bounds, which must have no links.
    pub fn set_bounds(&mut self, variable: Variable, lower: f64, upper: f64) {
        let j = variable.index();
        self.lower[j] = lower / self.data.scale[j];
        self.upper[j] = upper / self.data.scale[j];
        self.fixed[j] = false;
        self.repriced = true;
    }

    /// Solves from the present basis. An optimum has been recomputed from the factors, and has
    /// passed a check of its primal and dual residuals.
    pub fn solve(&mut self, parameters: &[f64]) -> Result<(), Stop> {
        self.set_parameters(parameters);
        if (0..self.lower.len()).any(|j| self.lower[j] > self.upper[j] + FEASIBLE) {
            self.proof.clear();
            return Err(Stop::Infeasible);
        }
        self.iterations = 0;
        self.reach = FIRST_REACH;
        if !self.basis.factored {
            self.refactor()?;
        }
        let mut accurate = true;
        if core::mem::take(&mut self.repriced) {
            accurate = self.compute_reduced_costs();
            self.choose_sides(true);
        }
        self.compute_values();
        for round in 0..ROUNDS {
            if self.iterate()? {
                // A preference so slight that rounding keeps turning it is not worth a failure.
                accurate = self.recompute(round < ROUNDS / 4);
            } else if !(accurate && self.rows_hold()) {
                self.refactor()?;
                accurate = self.recompute(true);
            } else if self.move_artificial_bounds()? {
                self.compute_values();
            } else {
                return Ok(());
            }
        }
        Err(Stop::Inaccurate)
    }

    fn set_parameters(&mut self, parameters: &[f64]) {
        for &(link, bound) in &self.data.links {
            match link.end {
                End::Lower => self.lower[link.variable.index()] = bound,
                End::Upper => self.upper[link.variable.index()] = bound,
            }
        }
        for (link, _) in &self.data.links {
            let step = link.factor * parameters[link.parameter as usize];
            match link.end {
                End::Lower => self.lower[link.variable.index()] += step,
                End::Upper => self.upper[link.variable.index()] += step,
            }
        }
    }

    pub fn value(&self, variable: Variable) -> f64 {
        self.values[variable.index()] * self.data.scale[variable.index()]
    }

    pub fn values_into(&self, out: &mut Vec<f64>) {
        let values = self.values.iter().zip(&self.data.scale);
        out.clear();
        out.extend(values.map(|(value, scale)| value * scale));
    }

    /// The rate at which the cost changes with the bound that the variable rests on: a column's
    /// reduced cost, or a row's dual.
    pub fn dual(&self, variable: Variable) -> f64 {
        self.dual_at(self.data.cost_level(), variable)
    }

    /// As [`Simplex::dual`], for a penalty's level or the cost's.
    pub fn dual_at(&self, level: usize, variable: Variable) -> f64 {
        let j = variable.index();
        self.basis.reduced(&self.data, level, j) * self.data.levels[level].unit / self.data.scale[j]
    }

    /// After [`Stop::Infeasible`], a multiplier for each row, on its terms less its own variable.
    /// Their sum must be 0, and is positive everywhere within the bounds. All are 0 if some
    /// variable's own bounds cross.
    pub fn certificate(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.values.len()];
        for &(j, weight) in &self.proof {
            weights[j] = -weight / self.data.scale[j];
        }
        (0..self.excess.len())
            .map(|row| weights[self.data.row_variable(row)])
            .collect()
    }

    pub fn snapshot(&mut self) -> Result<Snapshot, Stop> {
        // With no updates, whatever starts from here has the longest run before it must refactor.
        self.refactor()?;
        self.measure_weights();
        let (mut basis, repriced) = (Basis::default(), self.repriced);
        basis.copy_from(&self.basis);
        Ok(Snapshot { basis, repriced })
    }

    /// Returns to a snapshot. If costs or bounds have been set since, set them again after this.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.basis.copy_from(&snapshot.basis);
        self.repriced = snapshot.repriced;
        self.row.values.fill(0.0);
    }
}

/// By variable: whether its bounds are equal at all parameters.
fn always_fixed(problem: &Problem) -> Vec<bool> {
    let bounds = problem.lower.iter().zip(&problem.upper);
    let mut fixed: Vec<bool> = bounds.map(|(lower, upper)| lower == upper).collect();
    let mut links: Vec<_> = problem.links.iter().collect();
    sort_by_key(&mut links, |link| {
        u64::from(link.variable.0) << 32 | u64::from(link.parameter)
    });
    for same in links.chunk_by(|a, b| (a.variable, a.parameter) == (b.variable, b.parameter)) {
        let widening = same.iter().map(|it| it.end.of(-it.factor, it.factor));
        fixed[same[0].variable.index()] &= widening.sum::<f64>() == 0.0;
    }
    fixed
}

/// The value, or exactly 0 where it is within the tolerance of that.
#[inline(always)]
fn beyond(tolerance: f64, value: f64) -> f64 {
    if value.abs() > tolerance { value } else { 0.0 }
}

/// The larger of two numbers, if either is positive. Their bits compare without a branch, which a
/// choice between floats takes in WebAssembly.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    f64::from_bits((a.to_bits() as i64).max(b.to_bits() as i64) as u64)
}
