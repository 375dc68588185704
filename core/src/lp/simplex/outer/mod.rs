//! A problem whose cost also counts the highest of many planes over some of its variables.
//!
//! There may be thousands of planes, of which a few bind. So a plane is a row only while it binds:
//! it joins when the optimum so far lies under it, and leaves when it goes slack. Neither costs
//! dual feasibility. Rows come and go at almost every pivot, which factors would not survive, so
//! [`Dense`] pivots on a tableau that is written out. The [`Simplex`] finds its first basis, and
//! takes over any solve that it gives up.

mod check;
mod dense;
mod grid;
mod home;
mod pivot;

use alloc::vec::Vec;

pub use self::dense::Dense;
pub use self::home::Home;
use super::{Simplex, larger};
use crate::lp::scaled::{Level, Scaled};
use crate::lp::{End, Link, Planes, Problem, Stop, Variable, largest};
use crate::order::sort_by_key;

/// Of the later cost.
const TRACE: f64 = 1e-6;

pub struct Outer {
    problem: Problem,
    /// The planes' coordinates.
    over: Vec<Variable>,
    /// No plane is above this column, which counts in units of `price`.
    height: Variable,
    price: f64,
    data: Scaled,
    links: Vec<Term>,
    /// By level up to the cost's, and then by variable; scaled.
    costs: Vec<Vec<f64>>,
    fixed: Vec<bool>,
    /// A reduced cost within this of 0 is 0.
    least_cost: f64,
    /// The optimum with no planes.
    home: Home,
}

/// A scaled link. Those of one bound come together, and the last has what they are added to.
struct Term {
    variable: u32,
    end: End,
    parameter: u32,
    factor: f64,
    base: Option<f64>,
}

impl Term {
    fn all(data: &Scaled) -> Vec<Self> {
        let bound = |link: &Link| 2 * link.variable.index() as u64 + link.end as u64;
        let mut links = data.links.clone();
        sort_by_key(&mut links, |(link, _)| bound(link));
        let term = |(place, &(link, base)): (usize, &(Link, f64))| {
            let next = links.get(place + 1).map(|(next, _)| bound(next));
            Self {
                variable: link.variable.0,
                end: link.end,
                parameter: link.parameter,
                factor: link.factor,
                base: (next != Some(bound(&link))).then_some(base),
            }
        };
        links.iter().enumerate().map(term).collect()
    }
}

impl Outer {
    /// The planes never count for less than `floor`, which keeps the cost bounded while they are
    /// few. Solves start from the basis at the `typical` parameters.
    pub fn new(
        mut problem: Problem,
        over: Vec<Variable>,
        floor: f64,
        typical: &[f64],
    ) -> Result<Self, Stop> {
        let (mut logs, mut priced) = (0.0, 0.0);
        for cost in problem.cost.iter().filter(|&&cost| cost != 0.0) {
            (logs, priced) = (logs + libm::log(cost.abs()), priced + 1.0);
        }
        let price = libm::exp(logs / f64::max(priced, 1.0));
        let height = problem.add_column(price, floor / price, f64::INFINITY);
        // Where costs tie, the preferences of the problem's own columns decide.
        problem.preference[height.index()] = 0.0;

        let mut simplex = Simplex::new(&problem);
        simplex.solve(typical)?;
        let home = Home::of_simplex(&mut simplex);
        let Simplex { data, fixed, .. } = simplex;
        let whole = |level: &Level| (0..fixed.len()).map(|j| level.cost(j)).collect();
        let costs: Vec<Vec<f64>> = data.levels[..=data.cost_level()]
            .iter()
            .map(whole)
            .collect();
        Ok(Self {
            least_cost: (1e-13 * largest(&costs[data.cost_level()])).max(1e-10),
            links: Term::all(&data),
            problem,
            over,
            height,
            price,
            data,
            costs,
            fixed,
            home,
        })
    }

    /// With one more column than it was given, whose cost is what the planes add.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// That column's cost.
    pub fn price(&self) -> f64 {
        self.price
    }

    pub fn home(&self) -> &Home {
        &self.home
    }

    /// A plane as a row, in scaled variables: its terms, then its lower bound. The largest term
    /// is 1, so that the row is held as closely as any other.
    #[inline]
    fn row_of(&self, plane: &[f64], mut term: impl FnMut(usize, f64)) -> f64 {
        let scale = &self.data.scale;
        let slopes = || (self.over.iter().map(|at| at.index())).zip(&plane[1..]);
        let own = self.price * scale[self.height.index()];
        let largest = slopes().fold(own, |most, (j, slope)| {
            larger(most, (slope * scale[j]).abs())
        });
        let shrink = 1.0 / largest;
        term(self.height.index(), own * shrink);
        for (j, slope) in slopes().filter(|&(_, &slope)| slope != 0.0) {
            term(j, -slope * scale[j] * shrink);
        }
        plane[0] * shrink
    }

    /// The problem with a row for every plane.
    pub fn with_rows(&self, planes: &Planes) -> Problem {
        let mut problem = self.problem.clone();
        (0..planes.len()).for_each(|number| self.add_row(planes.plane(number), &mut problem));
        problem
    }

    fn add_row(&self, plane: &[f64], problem: &mut Problem) {
        let (mut terms, unit) = (Vec::new(), self.problem.magnitude);
        let lower = self.row_of(plane, |j, entry| {
            terms.push((Variable(j as u32), entry * unit / self.data.scale[j]));
        });
        problem.add_row(&terms, lower * unit, f64::INFINITY);
    }

    /// Solves from cold on factors. Far slower than [`Dense`], and surer.
    fn solve_on_factors(&self, planes: &Planes, parameters: &[f64]) -> Result<Simplex, Stop> {
        let mut last = None;
        self.solve_by(planes, &mut |problem| {
            let (mut simplex, mut values) = (Simplex::new(problem), Vec::new());
            simplex.solve(parameters)?;
            last.insert(simplex).values_into(&mut values);
            Ok(values)
        })?;
        last.ok_or(Stop::Inaccurate)
    }

    /// Has any solver give the variables' values, with one more row each time for the highest
    /// plane, until none is above the optimum.
    ///
    /// Planes that are all but alike can defeat a solver. The answer without the last of them then
    /// stands, if that one was above it by only a trace. Its cost is too low, as a bound may be.
    pub fn solve_by(
        &self,
        planes: &Planes,
        solve: &mut dyn FnMut(&Problem) -> Result<Vec<f64>, Stop>,
    ) -> Result<Vec<f64>, Stop> {
        let (mut problem, mut taken) = (self.problem.clone(), Vec::new());
        let mut values = solve(&problem)?;
        loop {
            let point: Vec<f64> = self.over.iter().map(|at| values[at.index()]).collect();
            let paid = self.price * values[self.height.index()];
            let above = planes.highest(&point).filter(|&(number, height)| {
                height > paid + 1e-13 * height.abs() && !taken.contains(&number)
            });
            let Some((number, height)) = above else {
                return Ok(values);
            };
            self.add_row(planes.plane(number), &mut problem);
            taken.push(number);
            match solve(&problem) {
                Err(Stop::Inaccurate) if height - paid <= TRACE * height.abs() => {
                    return Ok(values);
                }
                solved => values = solved?,
            }
        }
    }
}
