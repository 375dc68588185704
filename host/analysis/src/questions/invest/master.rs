//! What the planes so far show of all schedules at once, as a program for microlp.

use microlp::{ComparisonOp, Constraint, OptimizationDirection, Problem, SolveOptions, Variable};

use super::schedule::{Choices, Schedule};

/// An integer solve stops at a schedule that promises this share of the most that any could.
const PROMISING: f64 = 0.5;

/// No schedule's mean priced total is below `height` plus a term for each project's start.
pub struct Plane {
    pub height: f64,
    /// By project and start.
    pub terms: Vec<Vec<f64>>,
}

impl Plane {
    pub fn at(&self, schedule: &[usize]) -> f64 {
        let terms = self.terms.iter().zip(schedule);
        terms.fold(self.height, |sum, (terms, &start)| sum + terms[start])
    }
}

/// The search for a schedule that no plane puts above `cutoff`.
pub struct Master<'a> {
    choices: &'a Choices,
    planes: &'a [Plane],
    /// By project: the starts that are still in question.
    starts: Vec<Vec<usize>>,
    /// Totals are counted from here, and in these units, so that microlp sees no large numbers.
    cutoff: f64,
    unit: f64,
}

/// The lowest that the planes allow, where projects may be partly in service.
pub struct Relaxed {
    pub bound: f64,
    /// By project and year.
    pub shares: Vec<f64>,
    /// The planes, mixed by their duals into the one that shows that bound.
    mixed: Plane,
}

pub struct Lowest {
    /// On every schedule that is neither left out nor above the cutoff. Infinite if there is none.
    pub bound: f64,
    /// One of them, checked against the rules.
    pub schedule: Option<Schedule>,
    pub nodes: u64,
}

struct Program {
    problem: Problem,
    /// Laid out as the starts: whether the project enters service then.
    enters: Vec<Vec<(usize, Variable)>>,
    /// By plane.
    rows: Vec<Constraint>,
}

impl<'a> Master<'a> {
    pub fn new(choices: &'a Choices, planes: &'a [Plane], cutoff: f64, unit: f64) -> Self {
        Self {
            starts: (choices.starts.iter().cloned().map(Vec::from_iter)).collect(),
            choices,
            planes,
            cutoff,
            unit,
        }
    }

    /// None if microlp fails.
    pub fn relaxed(&self) -> Option<Relaxed> {
        let (program, never) = (self.program(false), self.choices.never);
        let solution = program.problem.solve().ok()?.into_solution().ok()?;
        let mut shares = Vec::new();
        for enters in &program.enters {
            shares.extend((0..never).map(|year| {
                let by_then = by(enters, year, 1.0).map(|(at, _)| solution.var_value(at).max(0.0));
                by_then.sum::<f64>().min(1.0)
            }));
        }
        let dual = |&row: &Constraint| solution.dual(row).unwrap_or(0.0).abs();
        let all: f64 = program.rows.iter().map(dual).sum();
        let mut mixed = Plane {
            height: 0.0,
            terms: vec![vec![0.0; never + 1]; self.starts.len()],
        };
        for (plane, row) in self.planes.iter().zip(&program.rows) {
            let (weight, sums) = (dual(row) / all, mixed.terms.iter_mut().flatten());
            mixed.height += weight * plane.height;
            (sums.zip(plane.terms.iter().flatten())).for_each(|(sum, term)| *sum += weight * term);
        }
        (all > 0.0).then(|| Relaxed {
            bound: self.cutoff + self.unit * solution.objective(),
            shares,
            mixed,
        })
    }

    /// Drops each start that some plane puts above the cutoff, whatever the other projects do.
    pub fn narrow(&mut self, relaxed: &Relaxed) {
        for plane in [&relaxed.mixed].into_iter().chain(self.planes) {
            let lowest = |(terms, starts): (&Vec<f64>, &Vec<usize>)| {
                (starts.iter().map(|&start| terms[start])).fold(f64::INFINITY, f64::min)
            };
            let lowest: Vec<f64> = plane.terms.iter().zip(&self.starts).map(lowest).collect();
            let room = (self.cutoff - plane.height - lowest.iter().sum::<f64>()).max(0.0);
            for (project, starts) in self.starts.iter_mut().enumerate() {
                starts.retain(|&start| plane.terms[project][start] - lowest[project] <= room);
            }
        }
    }

    /// None if microlp fails, or answers with what is no schedule.
    pub fn lowest(&self, left_out: &[Schedule], most_nodes: u64) -> Option<Lowest> {
        let program = self.program(true);
        let (mut problem, enters) = (program.problem, program.enters);
        for schedule in left_out {
            let own = enters.iter().zip(schedule).map(|(enters, &own)| {
                let found = enters.iter().find(|(start, _)| *start == own);
                found.map(|&(_, variable)| (variable, 1.0))
            });
            if let Some(terms) = own.collect::<Option<Vec<_>>>() {
                problem.add_constraint(terms, ComparisonOp::Le, schedule.len() as f64 - 1.0);
            }
        }
        [true, false].into_iter().find_map(|presolve| {
            let mut options = SolveOptions::default();
            (options.node_limit, options.mip_gap) = (Some(most_nodes), PROMISING);
            options.presolve = presolve;
            let outcome = match problem.solve_with(options) {
                Err(microlp::Error::Infeasible) => {
                    return Some(Lowest {
                        bound: f64::INFINITY,
                        schedule: None,
                        nodes: 0,
                    });
                }
                outcome => outcome.ok()?,
            };
            let schedule = outcome.solution().map(|solution| {
                let taken =
                    |(_, variable): &&(usize, Variable)| solution.var_value(*variable) > 0.5;
                let start =
                    |enters: &Vec<_>| match enters.iter().filter(taken).collect::<Vec<_>>()[..] {
                        [&(start, _)] => start,
                        _ => usize::MAX,
                    };
                enters.iter().map(start).collect::<Schedule>()
            });
            let is_sound =
                |found: &Schedule| self.choices.allow(found) && !left_out.contains(found);
            let stats = outcome.stats();
            schedule.as_ref().is_none_or(is_sound).then(|| Lowest {
                bound: self.cutoff + self.unit * stats.best_bound.unwrap_or(f64::NEG_INFINITY),
                schedule,
                nodes: stats.nodes_solved,
            })
        })
    }

    fn program(&self, whole: bool) -> Program {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let most = if whole { 0.0 } else { f64::INFINITY };
        let total = problem.add_var(1.0, (f64::NEG_INFINITY, most));
        let mut enters = Vec::new();
        for starts in &self.starts {
            let variable = |&start: &usize| match whole {
                true => (start, problem.add_binary_var(0.0)),
                false => (start, problem.add_var(0.0, (0.0, 1.0))),
            };
            let own: Vec<_> = starts.iter().map(variable).collect();
            problem.add_constraint(by(&own, usize::MAX, 1.0), ComparisonOp::Eq, 1.0);
            if whole {
                // As an ordered set, the starts are split into the earlier and the later.
                problem
                    .add_sos1_constraint(own.iter().map(|&(start, at)| (at, 1.0 + start as f64)));
            }
            enters.push(own);
        }
        let never = self.choices.never;
        for &(one, other) in &self.choices.requires {
            for &year in self.starts[one].iter().filter(|&&year| year < never) {
                let terms = by(&enters[one], year, 1.0).chain(by(&enters[other], year, -1.0));
                problem.add_constraint(terms, ComparisonOp::Le, 0.0);
            }
        }
        for &(one, other) in self.choices.excludes.iter().filter(|pair| pair.0 < pair.1) {
            let built = |project: usize| by(&enters[project], never - 1, 1.0);
            problem.add_constraint(built(one).chain(built(other)), ComparisonOp::Le, 1.0);
        }
        let mut rows = Vec::new();
        for plane in self.planes {
            let (mut terms, mut height) = (vec![(total, 1.0)], plane.height - self.cutoff);
            for (own, enters) in plane.terms.iter().zip(&enters) {
                let latest = enters.last().map_or(0.0, |&(start, _)| own[start]);
                let gains =
                    (enters.iter()).map(|&(start, at)| (at, (latest - own[start]) / self.unit));
                terms.extend(gains.filter(|term| term.1 != 0.0));
                height += latest;
            }
            rows.push(problem.add_constraint(terms, ComparisonOp::Ge, height / self.unit));
        }
        Program {
            problem,
            enters,
            rows,
        }
    }
}

/// So many times whether a project is in service by a year.
fn by(
    enters: &[(usize, Variable)],
    year: usize,
    times: f64,
) -> impl Iterator<Item = (Variable, f64)> {
    let by_then = enters.iter().filter(move |(start, _)| *start <= year);
    by_then.map(move |&(_, variable)| (variable, times))
}
