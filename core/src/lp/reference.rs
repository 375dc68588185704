//! The same ranked problem through microlp, which shares no arithmetic with the re-solver.

use alloc::vec;
use alloc::vec::Vec;

use microlp::{ComparisonOp, OptimizationDirection};

use super::Stop;
use super::problem::{Problem, largest};

/// With costs scaled to about 1, a smaller dual is taken for 0.
const LEAST_DUAL: f64 = 1e-9;

/// Solves level by level from cold, and returns every variable's value.
pub fn solve(problem: &Problem, parameters: &[f64]) -> Result<Vec<f64>, Stop> {
    let (mut lower, mut upper) = problem.bounds(parameters);
    for bound in lower.iter_mut().chain(&mut upper) {
        *bound /= problem.magnitude;
    }
    let whole = Face {
        problem,
        is_row: problem.row_marks(),
        lower,
        upper,
    };

    // Most problems need no penalty at all, and then one solve does for all of those levels.
    let mut face = whole.clone();
    for &(variable, _) in problem.penalties.iter().flatten() {
        face.upper[variable.index()] = 0.0;
    }
    let mut values = match face.minimise(&problem.cost) {
        Err(Stop::Infeasible | Stop::Inaccurate) if !problem.penalties.is_empty() => {
            face = whole;
            face.minimise_penalties()?;
            face.minimise(&problem.cost)?
        }
        outcome => outcome?,
    };
    if let Ok(preferred) = face.minimise(&problem.preference) {
        values = preferred;
    }
    for value in &mut values {
        *value *= problem.magnitude;
    }
    match problem.violation(parameters, &values) <= 1e-9 * largest(&values).max(problem.magnitude) {
        true => Ok(values),
        false => Err(Stop::Inaccurate),
    }
}

/// The solutions that are optimal at the levels so far.
#[derive(Clone)]
struct Face<'a> {
    problem: &'a Problem,
    is_row: Vec<bool>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Face<'_> {
    fn minimise_penalties(&mut self) -> Result<(), Stop> {
        let mut values: Option<Vec<f64>> = None;
        for penalty in self.problem.penalties.iter().filter(|it| !it.is_empty()) {
            let unused =
                |values: &Vec<f64>| penalty.iter().all(|term| values[term.0.index()] <= 0.0);
            if values.as_ref().is_some_and(unused) {
                for (variable, _) in penalty {
                    self.upper[variable.index()] = 0.0;
                }
            } else {
                let mut costs = vec![0.0; self.lower.len()];
                for &(variable, cost) in penalty {
                    costs[variable.index()] = cost;
                }
                values = Some(self.minimise(&costs)?);
            }
        }
        Ok(())
    }

    /// Narrows to the optimal face: by complementary slackness, whatever has a dual stays on its
    /// bound. Unlike a row that caps the objective, that needs no tolerance on the optimum.
    fn minimise(&mut self, costs: &[f64]) -> Result<Vec<f64>, Stop> {
        let mut sizes: Vec<f64> = costs.iter().map(|cost| cost.abs()).collect();
        sizes.retain(|&size| size > 0.0);
        sizes.sort_unstable_by(f64::total_cmp);
        let unit = sizes.get(sizes.len() / 2).copied().unwrap_or(1.0);

        let mut lp = microlp::Problem::new(OptimizationDirection::Minimize);
        let mut column = |j: usize| lp.add_var(costs[j] / unit, (self.lower[j], self.upper[j]));
        let columns =
            Vec::from_iter((0..costs.len()).map(|j| (!self.is_row[j]).then(|| column(j))));
        let mut constraints = Vec::new();
        for row in 0..self.problem.row_count() {
            let (own, terms) = self.problem.row(row);
            let terms: Vec<_> = terms
                .filter_map(|(at, value)| Some((columns[at.index()]?, value)))
                .collect();
            let (lower, upper) = (self.lower[own.index()], self.upper[own.index()]);
            let sides: &[_] = match lower == upper {
                true => &[(ComparisonOp::Eq, lower)],
                false => &[(ComparisonOp::Ge, lower), (ComparisonOp::Le, upper)],
            };
            for &(comparison, bound) in sides.iter().filter(|side| side.1.is_finite()) {
                let constraint = lp.add_constraint(terms.iter().copied(), comparison, bound);
                constraints.push((own.index(), constraint));
            }
        }
        let solution = match lp.solve() {
            Ok(outcome) => outcome.into_solution().map_err(|_| Stop::Iterations)?,
            Err(microlp::Error::Infeasible) => return Err(Stop::Infeasible),
            Err(microlp::Error::Unbounded) => return Err(Stop::Unbounded),
            Err(_) => return Err(Stop::Inaccurate),
        };

        let (mut values, mut duals) = (vec![0.0; costs.len()], vec![0.0; costs.len()]);
        for (j, column) in columns.iter().enumerate() {
            if let Some(column) = *column {
                values[j] = solution.var_value(column);
                duals[j] = solution.reduced_cost(column).unwrap_or(0.0);
            }
        }
        for (j, constraint) in constraints {
            duals[j] += solution.dual(constraint).unwrap_or(0.0);
        }
        for row in 0..self.problem.row_count() {
            let (own, terms) = self.problem.row(row);
            values[own.index()] = terms.map(|(at, value)| value * values[at.index()]).sum();
        }
        for j in 0..costs.len() {
            let rests = |bound: f64| (values[j] - bound).abs() <= 1e-7 * (1.0 + values[j].abs());
            if duals[j] > LEAST_DUAL && rests(self.lower[j]) {
                self.upper[j] = self.lower[j];
            } else if duals[j] < -LEAST_DUAL && rests(self.upper[j]) {
                self.lower[j] = self.upper[j];
            }
        }
        Ok(values)
    }
}
