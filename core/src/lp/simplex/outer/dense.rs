//! The dual simplex on a tableau that is written out, taking up planes as it needs them.

use alloc::vec::Vec;
use core::mem::{replace, take};

use super::super::ties::Ties;
use super::super::{FEASIBLE, larger};
use super::grid::Grid;
use super::home::{Home, Vertex};
use super::{Outer, pivot};
use crate::lp::planes::Shortlist;
use crate::lp::vector::each_bit;
use crate::lp::{End, Planes, Stop, Variable};

/// Room for a solve, which any problems may share.
#[derive(Default)]
pub struct Dense {
    /// A plane that is above the optimum by less than this, in cost, is left out. The cost found
    /// is then a little too low, so it still bounds the true one.
    pub tolerance: f64,
    /// How many solves went to the simplex.
    pub fallbacks: u64,
    pub(super) vertex: Vertex,
    /// With room for a line for each plane that can bind.
    pub(super) grid: Grid,
    pub(super) levels: usize,
    /// Whether the tableau is sound, so that the next solve can go on from it.
    pub(super) ready: bool,
    /// A bit for each position whose variable may be outside its bounds.
    pub(super) suspects: Vec<u64>,
    /// Whether `duals` are those of the present basis, and have passed their check.
    pub(super) has_duals: bool,
    shortlist: Shortlist,
    /// By variable: the last optimum's scaled reduced costs.
    pub(super) duals: Vec<f64>,
    /// Room to work.
    pub(super) ties: Ties,
    pub(super) flips: Vec<usize>,
    pub(super) residuals: Vec<f64>,
    pub(super) point: Vec<f64>,
}

impl Dense {
    /// Roughly how many multiplications the solves took since this was last asked: a clock that no
    /// machine changes.
    pub fn take_work(&mut self) -> u64 {
        take(&mut self.grid.work) + take(&mut self.shortlist.work)
    }

    /// Makes the next solve start from `home`. Nothing of earlier solves then reaches it.
    pub fn leave(&mut self) {
        self.ready = false;
    }

    /// Solves from the last basis, which must be of the same problem and planes, or after
    /// [`Dense::leave`] from `home`. An optimum has passed a check of its primal and dual residuals.
    pub fn solve(
        &mut self,
        outer: &Outer,
        home: &Home,
        planes: &Planes,
        parameters: &[f64],
    ) -> Result<(), Stop> {
        // Rounding builds up along a run of solves, and a fresh start sheds it.
        let starts = [None, Some(home), Some(&outer.home)];
        for start in &starts[usize::from(!self.ready)..] {
            self.ready = start.is_none_or(|home| self.restart(outer, home))
                && self.iterate(outer, planes, parameters).is_some()
                && self.is_optimal(outer, planes);
            if self.ready {
                return Ok(());
            }
        }
        self.fallbacks += 1;
        self.grid.work += 20_000 * outer.fixed.len() as u64;
        let simplex = outer.solve_on_factors(planes, parameters)?;
        let (data, values) = (&outer.data, &mut self.vertex.values);
        values.clear();
        self.duals.clear();
        for (variable, scale) in outer.problem.variables().zip(&data.scale) {
            values.push(simplex.value(variable) / scale);
            let unit = data.levels[data.cost_level()].unit;
            self.duals.push(simplex.dual(variable) * scale / unit);
        }
        Ok(())
    }

    #[inline]
    pub fn value(&self, outer: &Outer, variable: Variable) -> f64 {
        self.vertex.values[variable.index()] * outer.data.scale[variable.index()]
    }

    pub fn values_into(&self, outer: &Outer, out: &mut Vec<f64>) {
        let values = self.vertex.values.iter().zip(&outer.data.scale);
        out.clear();
        out.extend(values.map(|(value, scale)| value * scale));
    }

    /// What the planes add to the cost.
    #[inline(always)]
    pub fn paid(&self, outer: &Outer) -> f64 {
        outer.price * self.value(outer, outer.height)
    }

    /// With what the planes add.
    pub fn cost(&self, outer: &Outer) -> f64 {
        let level = &outer.data.levels[outer.data.cost_level()];
        let terms = level.costs.iter().map(|cost| cost.get());
        level.unit * terms.fold(0.0, |sum, (j, cost)| sum + cost * self.vertex.values[j])
    }

    /// As [`Simplex::dual`](crate::lp::Simplex::dual).
    #[inline]
    pub fn dual(&self, outer: &Outer, variable: Variable) -> f64 {
        let (data, j) = (&outer.data, variable.index());
        self.duals[j] * data.levels[data.cost_level()].unit / data.scale[j]
    }

    /// False if the home has no tableau.
    fn restart(&mut self, outer: &Outer, home: &Home) -> bool {
        self.vertex.copy_from(&home.vertex);
        self.levels = outer.data.levels.len();
        let positions = outer.problem.row_count() + outer.over.len() + 2;
        let slots = self.vertex.nonbasics.len();
        self.grid.load(&home.lines, slots, self.levels + positions);
        self.suspects.clear();
        self.suspects.resize(positions.div_ceil(64), 0);
        self.shortlist.clear();
        self.has_duals = false;
        home.lines.len() > 0
    }

    /// None if it gives up.
    fn iterate(&mut self, outer: &Outer, planes: &Planes, parameters: &[f64]) -> Option<()> {
        self.set_parameters(outer, parameters);
        for _ in 0..200 + 4 * outer.fixed.len() + 40 * outer.over.len() {
            let leaving = match self.furthest_out() {
                Some(leaving) => leaving,
                None => match self.plane_above(outer, planes) {
                    Some(number) => self.add_plane(outer, planes, number)?,
                    None => return Some(()),
                },
            };
            self.pivot(outer, leaving)?;
        }
        None
    }

    #[inline(never)]
    fn set_parameters(&mut self, outer: &Outer, parameters: &[f64]) {
        let mut sum = 0.0;
        for link in &outer.links {
            sum += link.factor * parameters[link.parameter as usize];
            let Some(base) = link.base else {
                continue;
            };
            let (vertex, j) = (&mut self.vertex, link.variable as usize);
            let (bounds, bound) = match link.end {
                End::Lower => (&mut vertex.lower, base + take(&mut sum)),
                End::Upper => (&mut vertex.upper, base + take(&mut sum)),
            };
            if replace(&mut bounds[j], bound) == bound {
                continue;
            }
            match usize::try_from(vertex.places[j]) {
                Ok(line) => self.suspect(line - self.levels),
                Err(_) => {
                    let slot = !vertex.places[j] as usize;
                    self.rest(slot, self.vertex.ways[slot]);
                }
            }
        }
        self.grid.work += 16 * outer.links.len() as u64;
    }

    #[inline(always)]
    pub(super) fn suspect(&mut self, position: usize) {
        self.suspects[position / 64] |= 1 << (position % 64);
    }

    /// The basic variable that is furthest outside its bounds.
    #[inline(never)]
    fn furthest_out(&mut self) -> Option<pivot::Leaving> {
        let Vertex { values, basics, .. } = &self.vertex;
        let lower = &self.vertex.lower[..values.len()];
        let upper = &self.vertex.upper[..values.len()];
        let (mut worst, mut most) = (None, FEASIBLE);
        for (word, suspects) in self.suspects.iter_mut().enumerate() {
            each_bit(word, take(suspects), |position| {
                // It may be that of a plane, which has gone.
                let Some(j) = basics.get(position).map(|&j| j as usize) else {
                    return;
                };
                let (below, above) = (lower[j] - values[j], values[j] - upper[j]);
                let excess = larger(below, above);
                *suspects |= u64::from(excess > FEASIBLE) << (position % 64);
                if excess > most {
                    (worst, most) = (Some((position, 1.0_f64.copysign(below))), excess);
                }
            });
        }
        worst.map(|(position, sign)| pivot::Leaving {
            position,
            sign,
            excess: most,
        })
    }

    /// A plane that the present point lies under.
    #[inline(never)]
    fn plane_above(&mut self, outer: &Outer, planes: &Planes) -> Option<usize> {
        let mut point = take(&mut self.point);
        point.clear();
        // Rounding may leave a coordinate just under a bound of 0, where the sieve is of no use.
        point.extend(outer.over.iter().map(|&at| {
            let j = at.index();
            let (value, lower) = (self.vertex.values[j], self.vertex.lower[j]);
            outer.data.scale[j] * if value > lower { value } else { lower }
        }));
        let paid = self.paid(outer);
        let bar = paid + self.tolerance;
        // Within this a row holds, whatever the tolerance.
        let is_above = |number: usize, height: f64| {
            let plane = planes.plane(number);
            let steepest = (plane[1..].iter()).fold(outer.price, |most, it| larger(most, it.abs()));
            height - paid > 2.0 * FEASIBLE * outer.problem.magnitude * steepest + 1e-14 * paid.abs()
        };
        let best = self.shortlist.search(planes, &point, bar, &is_above);
        self.point = point;
        best
    }

    /// Gives a plane the line after the last. None if there is no room, which only rounding causes.
    #[inline(never)]
    fn add_plane(
        &mut self,
        outer: &Outer,
        planes: &Planes,
        number: usize,
    ) -> Option<pivot::Leaving> {
        let (vertex, grid) = (&mut self.vertex, &mut self.grid);
        let position = vertex.basics.len();
        let new = Some(self.levels + position).filter(|&line| grid.has_room_for(line))?;
        let mut activity = 0.0;
        let lower = outer.row_of(planes.plane(number), |j, entry| {
            activity += entry * vertex.values[j];
            match usize::try_from(vertex.places[j]) {
                Ok(line) => grid.add_line(line, entry, new),
                Err(_) => *grid.entry(new, !vertex.places[j] as usize) += entry,
            }
        });
        grid.mark(new);
        vertex.basics.push((vertex.values.len() + number) as u32);
        Some(pivot::Leaving {
            position,
            sign: 1.0,
            excess: lower - activity,
        })
    }
}
