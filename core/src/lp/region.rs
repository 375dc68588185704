//! The parameters at which one basis is optimal.

use alloc::vec::Vec;

use super::facets::follow_from_the_rest;
use super::problem::{End, Form, Link, Problem};
use super::simplex::Simplex;
use super::sparse::Lines;
use super::vector::Vector;

/// How many sets of parameters are tested at once, in the target's own vector instructions.
pub const LANES: usize = 8;
/// So that a check's number fits a byte. A region with more sides is too small to be met again.
pub const MOST_CHECKS: usize = u8::MAX as usize;
pub type Lanes = wide::f64x8;

/// Affine functions of the parameters.
#[derive(Default)]
pub struct Affine {
    constants: Vec<f64>,
    terms: Lines,
}

impl Affine {
    pub fn len(&self) -> usize {
        self.constants.len()
    }

    /// Takes the function from a vector that has the constant after its `parameters` factors.
    fn push(&mut self, function: &mut Vector, parameters: usize) {
        self.constants.push(function.values[parameters]);
        function.drain(|index, value| {
            if index != parameters && value != 0.0 {
                self.terms.push(index, value);
            }
        });
        self.terms.close();
    }

    #[inline(always)]
    pub fn lanes(&self, line: usize, parameters: &[Lanes]) -> Lanes {
        let terms = self.terms.iter(line);
        terms.fold(
            Lanes::splat(self.constants[line]),
            |sum, (parameter, factor)| sum + Lanes::splat(factor) * parameters[parameter],
        )
    }

    /// The same arithmetic as one of the [`Affine::lanes`].
    #[inline]
    pub fn at(&self, line: usize, parameters: &[f64]) -> f64 {
        let terms = self.terms.iter(line);
        terms.fold(self.constants[line], |sum, (parameter, factor)| {
            sum + factor * parameters[parameter]
        })
    }
}

pub struct Region {
    /// None is negative inside the region.
    pub checks: Affine,
    pub outputs: Affine,
}

impl Region {
    /// The region of the basis at which `simplex` has just found an optimum.
    pub fn of_basis(simplex: &mut Simplex, problem: &Problem, outputs: &[Form]) -> Self {
        let parameters = problem.least.len();
        let values = simplex.affine_values(parameters);
        let mut function = Vector::new(parameters + 1);
        let mut all = Affine::default();
        for (j, tolerance) in simplex.basic_variables() {
            let is_constant = values.iter(j).all(|(index, _)| index == parameters);
            if is_constant && links_of(problem, j).is_empty() {
                continue;
            }
            for (end, sign) in [(End::Lower, 1.0), (End::Upper, -1.0)] {
                if problem.bound(j, end).is_finite() {
                    function.add_line(values.line(j), sign);
                    add_bound(&mut function, problem, j, end, -sign);
                    function.add(parameters, tolerance);
                    all.push(&mut function, parameters);
                }
            }
        }
        let mut affine = Affine::default();
        for form in outputs {
            for &(variable, times) in form {
                function.add_line(values.line(variable.index()), times);
            }
            affine.push(&mut function, parameters);
        }
        Self {
            checks: needed(&all, &problem.least, &mut function),
            outputs: affine,
        }
    }

    /// Drops the checks that follow from the rest.
    pub fn trim(&mut self, least: &[f64]) {
        let all = core::mem::take(&mut self.checks);
        let whole = |check| {
            let mut whole = alloc::vec![0.0; 1 + least.len()];
            whole[0] = all.constants[check];
            (all.terms.iter(check)).for_each(|(parameter, factor)| whole[1 + parameter] = factor);
            whole
        };
        let follow = follow_from_the_rest((0..all.len()).map(whole).collect(), least);
        for check in (0..all.len()).filter(|&check| !follow[check]) {
            self.checks.constants.push(all.constants[check]);
            (self.checks.terms.entries).extend_from_slice(all.terms.line(check));
            self.checks.terms.close();
        }
    }

    pub fn contains(&self, parameters: &[f64]) -> bool {
        (0..self.checks.len()).all(|check| self.checks.at(check, parameters) >= 0.0)
    }

    /// For each lane, the check that it fails by most, or the number of checks if it passes all.
    #[inline(never)]
    pub fn worst_checks(&self, parameters: &[Lanes]) -> [u8; LANES] {
        // A check's number rides in the last bits of its value, so one minimum finds both.
        const NUMBER: u64 = u8::MAX as u64;
        let bits = |bits: u64| Lanes::splat(f64::from_bits(bits));
        // Only a failed check comes under this.
        let mut least = bits((-f64::MIN_POSITIVE).to_bits() | self.checks.len() as u64);
        for (check, number) in (0..self.checks.len()).zip(0..) {
            least =
                least.fast_min(self.checks.lanes(check, parameters) & bits(!NUMBER) | bits(number));
        }
        least.to_array().map(|least| least.to_bits() as u8)
    }

    /// In entries, which is how the cache bounds its memory.
    pub fn size(&self) -> usize {
        let size = |affine: &Affine| affine.len() + affine.terms.entries.len();
        size(&self.checks) + size(&self.outputs)
    }
}

fn add_bound(function: &mut Vector, problem: &Problem, j: usize, end: End, times: f64) {
    function.add(problem.least.len(), times * problem.bound(j, end));
    for link in links_of(problem, j).iter().filter(|link| link.end == end) {
        function.add(link.parameter as usize, times * link.factor);
    }
}

/// The problem's links must be in the order of their variables.
fn links_of(problem: &Problem, j: usize) -> &[Link] {
    let up_to = |end| (problem.links).partition_point(|link| link.variable.index() < end);
    &problem.links[up_to(j)..up_to(j + 1)]
}

/// Drops the checks that cannot fail, and all but the tightest of those with the same terms.
fn needed(all: &Affine, least: &[f64], function: &mut Vector) -> Affine {
    let can_fail = |&check: &usize| {
        let lowest = |(parameter, factor): (usize, f64)| match factor > 0.0 {
            true => factor * least[parameter],
            false => f64::NEG_INFINITY,
        };
        all.constants[check] + all.terms.iter(check).map(lowest).sum::<f64>() < 0.0
    };
    let mut kept: Vec<usize> = Vec::new();
    for check in (0..all.len()).filter(can_fail) {
        let terms = all.terms.line(check);
        match kept.iter_mut().find(|twin| all.terms.line(**twin) == terms) {
            Some(twin) if all.constants[check] < all.constants[*twin] => *twin = check,
            Some(_) => {}
            None => kept.push(check),
        }
    }
    let mut checks = Affine::default();
    for check in kept {
        function.add_line(all.terms.line(check), 1.0);
        function.add(least.len(), all.constants[check]);
        checks.push(function, least.len());
    }
    checks
}
