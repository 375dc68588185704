//! The dual simplex on a tableau that is written out, taking up planes as it needs them.

use alloc::vec::Vec;

use wide::bytemuck::{cast_slice, cast_slice_mut};

use super::super::FEASIBLE;
use super::super::ties::Ties;
use super::home::{Home, Stand};
use super::{Outer, pivot};
use crate::lp::{End, Planes, Stop, Variable};

pub(super) type Part = wide::f64x4;

/// Room for a solve, which any problems may share.
#[derive(Default)]
pub struct Dense {
    /// A plane that is above the optimum by less than this, in cost, is left out. The cost found
    /// is then a little too low, so it still bounds the true one.
    pub tolerance: f64,
    /// Roughly how many multiplications the solves so far took: a clock that no machine changes.
    pub work: u64,
    /// How many of them went to the simplex.
    pub fallbacks: u64,
    pub(super) stand: Stand,
    /// The lines, each of `stride` parts, with room for a row for each plane that can bind.
    pub(super) parts: Vec<Part>,
    pub(super) stride: usize,
    pub(super) levels: usize,
    /// Whether the tableau is sound, so that the next solve can go on from it.
    pub(super) ready: bool,
    /// The planes that were lately above the optimum, or bound it. They are tried first.
    pub(super) near: Vec<u32>,
    /// By variable: the last optimum's scaled reduced costs.
    pub(super) duals: Vec<f64>,
    /// Room to work.
    pub(super) ties: Ties,
    pub(super) flips: Vec<usize>,
    pub(super) filled: Vec<(u32, Part)>,
    pub(super) residuals: Vec<f64>,
    pub(super) point: Vec<f64>,
}

/// Past this many, the older half of the near planes is forgotten.
const MOST_NEAR: usize = 48;

impl Dense {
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
        self.work += 20_000 * outer.costs.len() as u64;
        let simplex = outer.solve_on_factors(planes, parameters)?;
        let (data, values) = (&outer.data, &mut self.stand.values);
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
        self.stand.values[variable.index()] * outer.data.scale[variable.index()]
    }

    pub fn values_into(&self, outer: &Outer, out: &mut Vec<f64>) {
        let values = self.stand.values.iter().zip(&outer.data.scale);
        out.clear();
        out.extend(values.map(|(value, scale)| value * scale));
    }

    /// With what the planes add.
    pub fn cost(&self, outer: &Outer) -> f64 {
        let level = &outer.data.levels[outer.data.cost_level()];
        let terms = level.costs.iter().map(|cost| cost.get());
        level.unit * terms.fold(0.0, |sum, (j, cost)| sum + cost * self.stand.values[j])
    }

    /// As [`Simplex::dual`](crate::lp::Simplex::dual).
    #[inline]
    pub fn dual(&self, outer: &Outer, variable: Variable) -> f64 {
        let (data, j) = (&outer.data, variable.index());
        self.duals[j] * data.levels[data.cost_level()].unit / data.scale[j]
    }

    #[inline(always)]
    pub(super) fn line(&self, line: usize) -> &[f64] {
        cast_slice(&self.parts[line * self.stride..][..self.stride])
    }

    /// False if the home has no tableau.
    fn restart(&mut self, outer: &Outer, home: &Home) -> bool {
        self.stand.copy_from(&home.stand);
        self.levels = outer.data.levels.len();
        self.stride = self.stand.nonbasics.len().div_ceil(4);
        let lines = self.levels + outer.problem.row_count() + outer.over.len() + 2;
        self.parts.clear();
        self.parts.resize(lines * self.stride, Part::ZERO);
        let entries: &mut [f64] = cast_slice_mut(&mut self.parts);
        for line in 0..home.lines.len() {
            let entries = &mut entries[4 * line * self.stride..];
            for (slot, entry) in home.lines.iter(line) {
                entries[slot] = entry;
            }
        }
        self.near.clear();
        self.work += (lines * self.stride) as u64;
        home.lines.len() > 0
    }

    /// None if it gives up.
    fn iterate(&mut self, outer: &Outer, planes: &Planes, parameters: &[f64]) -> Option<()> {
        self.set_parameters(outer, parameters);
        for _ in 0..200 + 4 * outer.costs.len() + 40 * outer.over.len() {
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
        let (links, stand) = (&outer.data.links, &mut self.stand);
        for &(link, bound) in links {
            match link.end {
                End::Lower => stand.lower[link.variable.index()] = bound,
                End::Upper => stand.upper[link.variable.index()] = bound,
            }
        }
        for (link, _) in links {
            let step = link.factor * parameters[link.parameter as usize];
            match link.end {
                End::Lower => stand.lower[link.variable.index()] += step,
                End::Upper => stand.upper[link.variable.index()] += step,
            }
        }
        for j in links.iter().map(|(link, _)| link.variable.index()) {
            let slot = !self.stand.places[j] as usize;
            if let Some(&way) = self.stand.ways.get(slot) {
                self.rest(slot, way);
            }
        }
    }

    /// The basic variable that is furthest outside its bounds.
    #[inline(never)]
    fn furthest_out(&self) -> Option<pivot::Leaving> {
        let Stand { values, basics, .. } = &self.stand;
        let (lower, upper) = (
            &self.stand.lower[..values.len()],
            &self.stand.upper[..values.len()],
        );
        let (mut worst, mut most) = (None, FEASIBLE);
        for (position, j) in basics.iter().map(|&j| j as usize).enumerate() {
            let (below, above) = (lower[j] - values[j], values[j] - upper[j]);
            if below > most {
                (worst, most) = (Some((position, 1.0)), below);
            } else if above > most {
                (worst, most) = (Some((position, -1.0)), above);
            }
        }
        worst.map(|(position, sign)| pivot::Leaving {
            position,
            sign,
            excess: most,
        })
    }

    /// A plane that the present point lies under: the highest of the near ones, or else of all.
    #[inline(never)]
    fn plane_above(&mut self, outer: &Outer, planes: &Planes) -> Option<usize> {
        let mut point = core::mem::take(&mut self.point);
        point.clear();
        // Rounding may leave a coordinate just under a bound of 0, where the sieve is of no use.
        point.extend(outer.over.iter().map(|&at| {
            let (value, lower) = (self.stand.values[at.index()], self.stand.lower[at.index()]);
            outer.data.scale[at.index()] * if value > lower { value } else { lower }
        }));
        let paid = outer.price * self.value(outer, outer.height);
        let bar = paid + self.tolerance;
        // Within this a row holds, whatever the tolerance.
        let is_above = |number: usize, height: f64| {
            let plane = planes.plane(number);
            let steepest = plane[1..].iter().fold(outer.price, |most, slope| {
                if slope.abs() > most {
                    slope.abs()
                } else {
                    most
                }
            });
            height - paid > 2.0 * FEASIBLE * outer.problem.magnitude * steepest + 1e-14 * paid.abs()
        };
        let (mut best, mut highest) = (None, bar);
        for number in self.near.iter().map(|&number| number as usize) {
            let height = Planes::height_of(planes.plane(number), &point);
            if height > highest && is_above(number, height) {
                (best, highest) = (Some(number), height);
            }
        }
        self.work += (self.near.len() * 4 * point.len()) as u64;
        if best.is_none() {
            if self.near.len() > MOST_NEAR {
                self.near.drain(..self.near.len() - MOST_NEAR / 2);
            }
            let near = &mut self.near;
            planes.sift(&point, bar, &mut |number, height| {
                if is_above(number, height) {
                    near.push(number as u32);
                    if height > highest {
                        (best, highest) = (Some(number), height);
                    }
                }
                // Those that come close to the highest are likely to be wanted next.
                0.5 * (bar + highest)
            });
            self.work += (planes.len() * (point.len() + 1) / 2) as u64;
        }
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
        let (stand, stride) = (&mut self.stand, self.stride);
        let position = stand.basics.len();
        let (old, new) = self
            .parts
            .split_at_mut_checked((self.levels + position) * stride)?;
        let new = new.get_mut(..stride)?;
        new.fill(Part::ZERO);
        let mut activity = 0.0;
        let lower = outer.row_of(planes.plane(number), |j, entry| {
            activity += entry * stand.values[j];
            match usize::try_from(stand.places[j]) {
                Ok(line) => {
                    for (sum, part) in new.iter_mut().zip(&old[line * stride..]) {
                        *sum += *part * Part::splat(entry);
                    }
                }
                Err(_) => cast_slice_mut::<_, f64>(new)[!stand.places[j] as usize] += entry,
            }
        });
        stand.basics.push((stand.values.len() + number) as u32);
        self.work += (4 * stride * outer.over.len()) as u64;
        Some(pivot::Leaving {
            position,
            sign: 1.0,
            excess: lower - activity,
        })
    }
}
