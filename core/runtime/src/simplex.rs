//! The dual simplex with ranked costs, taking up planes as it needs them.
//!
//! Each level of cost is made least before the next counts, which is the order of what gives way
//! first. An answer stands only once its basis, written out afresh, needs no further pivot.

use crate::Error;
use crate::tableau::{LEAST_PIVOT, Tableau, is_zero};

/// Bounds are held to this share of the year's scale, as on the desktop.
const FEASIBLE: f64 = 1e-9 / 256.0;
/// A sum is trusted to this share of its terms.
const ROUNDING: f64 = 1e-14;
/// How often the basis may be written out.
const ROUNDS: usize = 8;
/// A water value is the slope so far above the closing level, as a share of the year's scale. At
/// the level itself the cost has a corner.
const NUDGE: f64 = 1e-6;

impl Tableau<'_> {
    /// Leaves the optimum in `values`, and returns the iterations that it took.
    pub fn solve(&mut self, budget: u32) -> Result<u32, Error<'static>> {
        let own_limit = 400 + 16 * self.values.len() as u64 + 80 * self.closing.len() as u64;
        let (budget, mut iterations) = (own_limit.min(budget.into()) as u32, 0);
        for round in 0..ROUNDS {
            if !self.write_out().ok_or(Error::Malformed)? {
                break;
            }
            // Late on, only rounding can be moving the last level, which merely settles ties.
            let levels = self.tolerances.len();
            self.rest_all(levels.saturating_sub(usize::from(round >= ROUNDS / 2)));
            let before = iterations;
            loop {
                let (row, way) = match self.furthest_out() {
                    Some(leaving) => leaving,
                    None => match self.plane_above() {
                        Some(plane) => (self.add_plane(plane).ok_or(Error::Inaccurate)?, 1),
                        None if iterations > before => break,
                        None if self.holds() => return Ok(iterations),
                        None => return Err(Error::Inaccurate),
                    },
                };
                if iterations == budget {
                    return Err(Error::OutOfIterations);
                }
                iterations += 1;
                let Some(slot) = self.entering(row, way) else {
                    break;
                };
                self.clean_costs(slot);
                self.exchange(row, slot);
                self.rest(slot, way);
                if self.plane_of(self.basics[row]).is_some() {
                    self.drop_row(row);
                }
            }
            self.note_basis();
        }
        Err(Error::Inaccurate)
    }

    fn feasible(&self) -> f64 {
        FEASIBLE * self.year.scale
    }

    /// Puts a slot on the bound from which it can move this way.
    fn rest(&mut self, slot: usize, way: i32) {
        let (lower, upper) = self.bounds(self.slots[slot]);
        let (bound, other) = if way > 0 {
            (lower, upper)
        } else {
            (upper, lower)
        };
        self.ways[slot] = way;
        self.resting[slot] = match (bound.is_finite(), other.is_finite()) {
            (true, _) => bound,
            (false, true) => other - f64::from(way) * self.far,
            (false, false) => -f64::from(way) * self.far,
        };
    }

    /// Leaves each slot on its side, unless the first of these levels to care favours the other.
    fn rest_all(&mut self, levels: usize) {
        for slot in 0..self.slots.len() {
            let side = self.sides.get(self.slots[slot] as usize);
            let mut way = side.copied().unwrap_or(1);
            for level in 0..levels {
                let cost = f64::from(way) * self.level(level)[slot];
                if cost < -100.0 * self.tolerances[level] {
                    way = -way;
                    break;
                } else if cost > self.tolerances[level] {
                    break;
                }
            }
            self.rest(slot, way);
        }
    }

    /// Works out the values. Returns the row that is furthest outside its bounds, and the way that
    /// it must move.
    fn furthest_out(&mut self) -> Option<(usize, i32)> {
        for (&variable, &resting) in self.slots.iter().zip(&*self.resting) {
            if let Some(value) = self.values.get_mut(variable as usize) {
                *value = resting;
            }
        }
        let (mut worst, mut most) = (None, self.feasible());
        for row in 0..self.rows {
            let terms = || {
                let pairs = self.row(row).iter().zip(&*self.resting);
                pairs
                    .filter(|&(&entry, &resting)| !is_zero(entry) && !is_zero(resting))
                    .map(|(entry, resting)| entry * resting)
            };
            let (value, (lower, upper)) = (terms().sum(), self.bounds(self.basics[row]));
            let (way, excess) = match value < lower {
                true => (1, lower - value),
                false => (-1, value - upper),
            };
            if excess > most && excess > ROUNDING * terms().map(f64::abs).sum::<f64>() {
                (worst, most) = (Some((row, way)), excess);
            }
            if let Some(own) = self.values.get_mut(self.basics[row] as usize) {
                *own = value;
            }
        }
        worst
    }

    fn height(&self, plane: usize) -> f64 {
        let (height, slopes) = self.planes.plane(plane);
        let levels = self.closing.iter().map(|&at| self.values[at as usize]);
        (slopes.zip(levels)).fold(height, |sum, (slope, level)| sum + slope * level)
    }

    /// What the last column pays for the planes.
    fn paid(&self) -> f64 {
        self.year.price * self.values[self.slots.len() - 1]
    }

    /// The highest plane that the present point lies under.
    fn plane_above(&self) -> Option<usize> {
        let paid = self.paid();
        let (mut best, mut most) = (None, 0.0);
        for plane in 0..self.planes.count() {
            let excess = self.height(plane) - paid;
            if excess > most
                && excess > 2.0 * self.feasible() * self.steepness(plane) + ROUNDING * paid.abs()
                && !self.slots.contains(&((self.values.len() + plane) as u32))
            {
                (best, most) = (Some(plane), excess);
            }
        }
        best
    }

    /// The ratio test, level by level, with Harris's tolerance within each.
    fn entering(&mut self, row: usize, way: i32) -> Option<usize> {
        let list = core::mem::take(&mut self.list);
        let mut tied = 0;
        for (slot, &entry) in self.row(row).iter().enumerate() {
            if !is_zero(entry) && entry * f64::from(way * self.ways[slot]) > LEAST_PIVOT {
                let (lower, upper) = self.bounds(self.slots[slot]);
                list[tied] = slot as u32;
                tied += usize::from(lower < upper);
            }
        }
        let size = |slot: u32| self.row(row)[slot as usize].abs();
        for (level, &tolerance) in self.tolerances.iter().enumerate() {
            if tied <= 1 {
                break;
            }
            let cost = |slot: u32| {
                let cost = f64::from(self.ways[slot as usize]) * self.level(level)[slot as usize];
                if cost > tolerance { cost } else { 0.0 }
            };
            let steps = list[..tied].iter();
            let steps = steps.map(|&slot| (cost(slot) + tolerance) / size(slot));
            let step = steps.fold(f64::INFINITY, f64::min);
            for place in 0..core::mem::take(&mut tied) {
                list[tied] = list[place];
                tied += usize::from(cost(list[place]) / size(list[place]) <= step);
            }
        }
        let soundest = list[..tied].iter().max_by_key(|&&at| size(at).to_bits());
        let slot = soundest.map(|&slot| slot as usize);
        self.list = list;
        slot
    }

    /// Checks the values against the bundle's own rows and planes. A number that is not one fails.
    fn holds(&self) -> bool {
        let (columns, mut holds) = (self.slots.len(), true);
        let allowed = |size: f64| 100.0 * (self.feasible() + 10.0 * ROUNDING * size);
        for (row, reader) in self.year.rows.enumerate() {
            let (mut sum, mut size) = (-self.values[columns + row], 0.0);
            let read = reader.and_then(|mut reader| {
                reader.terms(columns, &mut |column, entry| {
                    sum += entry * self.values[column];
                    size += self.values[column].abs();
                })
            });
            holds &= read.is_some() && sum.abs() <= allowed(size);
        }
        for (&variable, &way) in self.slots.iter().zip(&*self.ways) {
            // One that still rests far off would have gone further.
            let (lower, upper) = self.bounds(variable);
            holds &= if way > 0 { lower } else { upper }.is_finite();
            if let Some(plane) = self.plane_of(variable) {
                let gap = (self.height(plane) - self.paid()) / self.steepness(plane);
                holds &= gap.abs() <= allowed(lower.abs());
            }
        }
        holds
    }

    /// By coordinate, at the optimum: how fast the highest plane falls just above it.
    pub fn water_values(&mut self, values: &mut [f64]) {
        // The tableau is done with, and lends its room to the highest so far.
        let heights = &mut core::mem::take(&mut self.resting)[..values.len()];
        heights.fill(self.year.price * self.lower[self.slots.len() - 1]);
        values.fill(0.0);
        for plane in 0..self.planes.count() {
            let height = self.height(plane);
            for (store, slope) in self.planes.plane(plane).1.enumerate() {
                let height = height + slope * NUDGE * self.year.scale;
                if height > heights[store] {
                    (heights[store], values[store]) = (height, 0.0 - slope);
                }
            }
        }
    }
}
