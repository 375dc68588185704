//! The parameters at which one basis is optimal, or one certificate holds.

use alloc::vec::Vec;

use super::problem::{End, Form, Problem};
use super::simplex::Simplex;
use super::sparse::Lines;
use super::vector::Vector;

/// How many sets of parameters are tested at once, in the target's own vector instructions.
pub const LANES: usize = 8;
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
    /// None where the region is proved infeasible.
    pub outputs: Option<Affine>,
}

impl Region {
    /// The region of the basis at which `simplex` has just found an optimum.
    pub fn of_basis(simplex: &mut Simplex, problem: &Problem, outputs: &[Form]) -> Self {
        let parameters = problem.least.len();
        let values = simplex.affine_values(parameters);
        let mut function = Vector::new(parameters + 1);
        let mut all = Affine::default();
        for (j, tolerance) in simplex.basic_variables() {
            for (end, sign, bound) in [
                (End::Lower, 1.0, problem.lower[j]),
                (End::Upper, -1.0, problem.upper[j]),
            ] {
                if bound.is_finite() {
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
            outputs: Some(affine),
        }
    }

    /// The region of the certificate with which `simplex` has just stopped.
    pub fn of_certificate(simplex: &Simplex, problem: &Problem) -> Self {
        let mut function = Vector::new(problem.least.len() + 1);
        let (weights, margin) = simplex.proof();
        for (j, weight) in weights {
            let end = if weight > 0.0 { End::Lower } else { End::Upper };
            add_bound(&mut function, problem, j, end, weight);
        }
        function.add(problem.least.len(), -margin);
        let mut checks = Affine::default();
        checks.push(&mut function, problem.least.len());
        Self {
            checks,
            outputs: None,
        }
    }

    pub fn contains(&self, parameters: &[f64]) -> bool {
        (0..self.checks.len()).all(|check| self.checks.at(check, parameters) >= 0.0)
    }

    /// For each lane, the check that it fails by most, or the number of checks if it passes all.
    #[inline(never)]
    pub fn worst_checks(&self, parameters: &[Lanes]) -> [u32; LANES] {
        // A check's number rides in the last bits of its value, so one minimum finds both.
        const NUMBER: u64 = (1 << 24) - 1;
        let bits = |bits: u64| Lanes::splat(f64::from_bits(bits));
        let mut least = bits(1f64.to_bits());
        for check in 0..self.checks.len() {
            least = least.fast_min(
                self.checks.lanes(check, parameters) & bits(!NUMBER) | bits(check as u64),
            );
        }
        least
            .to_array()
            .map(|least| match least.is_sign_negative() {
                true => (least.to_bits() & NUMBER) as u32,
                false => self.checks.len() as u32,
            })
    }

    /// In entries, which is how the cache bounds its memory.
    pub fn size(&self) -> usize {
        let size = |affine: &Affine| affine.len() + affine.terms.entries.len();
        size(&self.checks) + self.outputs.as_ref().map_or(0, size)
    }
}

fn add_bound(function: &mut Vector, problem: &Problem, j: usize, end: End, times: f64) {
    let bound = match end {
        End::Lower => problem.lower[j],
        End::Upper => problem.upper[j],
    };
    function.add(problem.least.len(), times * bound);
    for link in &problem.links {
        if link.variable.index() == j && link.end == end {
            function.add(link.parameter as usize, times * link.factor);
        }
    }
}

/// Drops the checks that cannot fail, and all but the tightest of those with the same terms.
fn needed(all: &Affine, least: &[f64], function: &mut Vector) -> Affine {
    let can_fail = |&check: &usize| {
        let lowest = all
            .terms
            .iter(check)
            .map(|(parameter, factor)| match factor > 0.0 {
                true => factor * least[parameter],
                false => f64::NEG_INFINITY,
            });
        all.constants[check] + lowest.sum::<f64>() < 0.0
    };
    let mut kept: Vec<usize> = Vec::new();
    for check in (0..all.len()).filter(can_fail) {
        match kept
            .iter_mut()
            .find(|twin| all.terms.line(**twin) == all.terms.line(check))
        {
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
