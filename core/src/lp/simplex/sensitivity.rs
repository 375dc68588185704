//! How an optimum answers to its bounds.

use alloc::vec::Vec;

use super::{FEASIBLE, Side, Simplex, beyond};
use crate::lp::Stop;
use crate::lp::problem::{End, Variable};
use crate::lp::sparse::Lines;
use crate::lp::vector::Vector;

/// One bound's part in a direction: it moves by `step` for each unit along it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shift {
    pub variable: Variable,
    pub end: End,
    pub step: f64,
}

impl Shift {
    pub fn new(variable: Variable, end: End, step: f64) -> Self {
        Self {
            variable,
            end,
            step,
        }
    }
}

impl Simplex {
    /// The rate of each penalty, then of the cost, as the bounds start to move along a direction.
    ///
    /// At a degenerate optimum the duals may be those of the other direction, so this moves by
    /// `nudge`, reads the duals there, and moves back.
    pub fn slopes(&mut self, direction: &[Shift], nudge: f64) -> Result<Vec<f64>, Stop> {
        self.excursion(direction, |this| {
            this.advance(direction, nudge)?;
            Ok(this.rates(direction))
        })
    }

    /// How far along the direction its [`Simplex::slopes`] hold, up to `limit`.
    pub fn slopes_hold(
        &mut self,
        direction: &[Shift],
        nudge: f64,
        limit: f64,
    ) -> Result<f64, Stop> {
        self.excursion(direction, |this| {
            this.advance(direction, nudge)?;
            let (first, mut gone) = (this.rates(direction), nudge);
            // A change of basis need not change the slope.
            for _ in 0..this.budget {
                // Past where a variable's own bounds cross there is no solution, and no pivot says so.
                let crosses = |shift: &Shift| {
                    let j = shift.variable.index();
                    this.lower[j] > this.upper[j] + FEASIBLE
                };
                if direction.iter().any(crosses) {
                    return Ok(gone - nudge);
                }
                let room = this.room(direction);
                if gone + room + nudge >= limit {
                    return Ok(limit);
                }
                let moved = this.advance(direction, room + nudge);
                let differs = |(a, b): (f64, &f64)| (a - b).abs() > 1e-7 * b.abs();
                if moved.is_err() || this.rates(direction).into_iter().zip(&first).any(differs) {
                    return Ok(gone + room);
                }
                gone += room + nudge;
            }
            Err(Stop::Iterations)
        })
    }

    /// The rates by the present duals. None is above the true slope.
    pub fn rates(&self, direction: &[Shift]) -> Vec<f64> {
        let at_level = |level| {
            let terms = direction.iter().map(|&shift| self.rate(level, shift));
            let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), it| (sum + it, size + it.abs()));
            beyond(1e-9 * size, sum)
        };
        (0..=self.data.cost_level()).map(at_level).collect()
    }

    fn rate(&self, level: usize, shift: Shift) -> f64 {
        match self.rests_on(shift.variable.index(), shift.end) {
            true => shift.step * self.dual_at(level, shift.variable),
            false => 0.0,
        }
    }

    fn rests_on(&self, j: usize, end: End) -> bool {
        match self.basis.sides[j] {
            Side::Lower => end == End::Lower,
            Side::Upper => end == End::Upper,
            Side::Fixed => {
                (end == End::Upper)
                    == (self.basis.leading(&self.data, j, self.data.levels.len()) < 0.0)
            }
            Side::Basic | Side::Free => false,
        }
    }

    /// Runs `trip`, then puts the direction's bounds back exactly as they were.
    fn excursion<T>(
        &mut self,
        direction: &[Shift],
        trip: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        // Pivots leave the reduced costs of fixed variables behind, and an excursion reads them.
        if self.fixed.contains(&true) {
            self.fixed.fill(false);
            self.choose_sides(true);
        }
        let moved = direction.iter().map(|shift| shift.variable.index());
        let home: Vec<_> = moved.map(|j| (j, self.lower[j], self.upper[j])).collect();
        let outcome = trip(self);
        for (j, lower, upper) in home {
            (self.lower[j], self.upper[j]) = (lower, upper);
        }
        self.settle(direction)?;
        outcome
    }

    fn advance(&mut self, direction: &[Shift], distance: f64) -> Result<(), Stop> {
        for shift in direction {
            let j = shift.variable.index();
            let bounds = shift.end.of(&mut self.lower, &mut self.upper);
            bounds[j] += shift.step * distance / self.data.scale[j];
        }
        self.settle(direction)
    }

    /// Follows a change in the direction's bounds, at a cost that is small in the problem's size.
    fn settle(&mut self, direction: &[Shift]) -> Result<(), Stop> {
        for shift in direction {
            let j = shift.variable.index();
            if self.basis.sides[j] != Side::Basic {
                let value = self.resting(j);
                self.load(j, self.values[j] - value);
                self.values[j] = value;
            } else if let Some(position) =
                self.basis.variables.iter().position(|&at| at == j as u32)
            {
                self.measure_excess(position);
            }
        }
        self.follow_change();
        self.iterations = 0;
        self.iterate().map(|_| ())
    }

    /// How far the present basis stays feasible along a direction.
    fn room(&mut self, direction: &[Shift]) -> f64 {
        let scaled = |shift: &Shift| {
            let j = shift.variable.index();
            (j, shift.end, shift.step / self.data.scale[j])
        };
        let moves: Vec<_> = direction.iter().map(scaled).collect();
        let mut rates = Vector::new(self.values.len());
        let mut work = core::mem::take(&mut self.column);
        self.respond(&moves, &mut work, &mut |j, rate| rates.add(j, rate));
        self.column = work;
        moves.iter().for_each(|&(j, _, _)| rates.add(j, 0.0));
        let mut room = f64::INFINITY;
        rates.for_each(|j, rate| {
            let bound_rate = |end| -> f64 {
                let own = moves.iter().filter(|m| (m.0, m.1) == (j, end));
                own.map(|m| m.2).sum()
            };
            let value = self.values[j];
            for (gap, closing) in [
                (value - self.lower[j], bound_rate(End::Lower) - rate),
                (self.upper[j] - value, rate - bound_rate(End::Upper)),
            ] {
                if closing * self.data.scale[j] > FEASIBLE {
                    room = room.min(gap.max(0.0) / closing);
                }
            }
        });
        room
    }

    /// Reports how each variable moves, under this basis, when scaled bounds move.
    fn respond(
        &self,
        moves: &[(usize, End, f64)],
        work: &mut Vector,
        report: &mut dyn FnMut(usize, f64),
    ) {
        for &(j, end, step) in moves {
            let rests = match self.basis.sides[j] {
                Side::Fixed => end == End::Lower,
                _ => self.rests_on(j, end),
            };
            if rests && step != 0.0 {
                report(j, step);
                self.basis.factor.load(&self.data.columns, j, -step, work);
            }
        }
        self.basis.factor.solve(work);
        work.drain(|position, rate| report(self.basis.variables[position] as usize, rate));
    }

    /// Under this basis, each variable's real value as an affine function: a line a variable, with
    /// an entry a parameter and the constant at index `parameters`. A variable may repeat an index.
    pub(in crate::lp) fn affine_values(&mut self, parameters: usize) -> Lines {
        let mut work = core::mem::take(&mut self.column);
        let mut lines = Lines::default();
        let mut add = |moves: &[(usize, End, f64)]| {
            self.respond(moves, &mut work, &mut |j, rate| {
                lines.push(j, rate * self.data.scale[j])
            });
            lines.close();
        };
        let mut moves = alloc::vec![Vec::new(); parameters];
        let mut constants = Vec::with_capacity(2 * self.lower.len());
        for j in 0..self.lower.len() {
            constants.push((j, End::Lower, self.lower[j]));
            constants.push((j, End::Upper, self.upper[j]));
        }
        for &(link, bound) in &self.data.links {
            let j = link.variable.index();
            moves[link.parameter as usize].push((j, link.end, link.factor));
            constants[2 * j + usize::from(link.end == End::Upper)].2 = bound;
        }
        moves.iter().for_each(|moves| add(moves));
        add(&constants);
        self.column = work;
        lines.transposed(self.values.len())
    }

    /// The basic variables, each with the real distance by which it may pass a bound.
    pub(in crate::lp) fn basic_variables(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let basic = (0..self.values.len()).filter(|&j| self.basis.sides[j] == Side::Basic);
        basic.map(|j| (j, FEASIBLE * self.data.scale[j]))
    }
}
