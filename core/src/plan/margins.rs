//! What one more unit is worth: of demand, or of a limit.
//!
//! Every figure is the slope in the direction of the change. A dual alone may be the slope in the
//! other direction, and would then name a limit whose easing does nothing.

use alloc::vec::Vec;

use super::{Binding, Enlargement, Solved, YearPlan};
use crate::error::Error;
use crate::lp::{End, Shift, Stop};
use crate::model::{Flow, Rule};
use crate::order::{number_key, sort_by_key};
use crate::progress::Progress;

impl Solved<'_> {
    /// Far above the solver's tolerance, and far below any volume that matters.
    pub(super) fn nudge(&self) -> f64 {
        1e-9 * self.encoded.layout.scale
    }

    /// The cost's slope, if the plan stays met.
    fn cost_slope(&mut self, direction: &[Shift]) -> Result<Option<f64>, Error> {
        let mut slopes = match self.simplex.slopes(direction, self.nudge()) {
            // Nothing can go unserved where there was no demand.
            Err(Stop::Infeasible) => return Ok(None),
            slopes => slopes.map_err(|stop| Error::of_stop(stop, self.situation.model))?,
        };
        let cost = slopes.pop();
        Ok(cost.filter(|_| slopes.iter().all(|&penalty| penalty <= 0.0)))
    }

    /// A year's one more unit falls among its steps and zones as its demand does.
    pub(super) fn marginal_costs(
        &mut self,
        years: &mut [YearPlan],
        progress: Progress,
    ) -> Result<(), Error> {
        for (after, year) in years.iter_mut().enumerate() {
            progress.tell(after, self.encoded.layout.years.len())?;
            let needs = &self.encoded.layout.years[after].needs;
            let demand: f64 = needs.iter().map(|need| need.demand).sum();
            let mut direction = Vec::new();
            for (place, need) in needs.iter().enumerate() {
                let share = match demand > 0.0 {
                    true => need.demand / demand,
                    false => 1.0 / needs.len() as f64,
                };
                self.more_demand(after, place, share, &mut direction);
            }
            let discount = self.encoded.layout.discounts[after];
            year.marginal_cost = self.cost_slope(&direction)?.map(|slope| slope / discount);

            let zones = year.steps.iter_mut().flat_map(|step| &mut step.zones);
            for (place, zone) in zones.enumerate() {
                direction.clear();
                self.more_demand(after, place, 1.0, &mut direction);
                zone.marginal_cost = self.cost_slope(&direction)?.map(|slope| slope / discount);
            }
        }
        Ok(())
    }

    /// Adds to a direction more demand at one of a year's needs.
    fn more_demand(&self, after: usize, place: usize, volume: f64, direction: &mut Vec<Shift>) {
        let layout = &self.encoded.layout;
        let need = &layout.years[after].needs[place];
        let share = |stage| (self.situation.model).cut_share(stage, layout.first_year + after);
        for (stage, &cut) in need.cuts.iter().enumerate() {
            direction.push(Shift::new(cut, End::Upper, volume * share(stage)));
        }
        direction.push(Shift::new(need.covered, End::Lower, volume));
    }

    /// Each limit is raised in all years and steps at once, as a larger pipe would raise it.
    pub(super) fn enlargements(&mut self) -> Result<Vec<Enlargement>, Error> {
        let mut enlargements = Vec::new();
        for link in 0..self.situation.model.links.len() {
            for rule in [Rule::MonthlyMax(Flow::Link(link)), Rule::LinkMax(link)] {
                let relaxations = self.encoded.names.relaxations.iter();
                let own = relaxations.filter(|each| each.rule == rule);
                let direction: Vec<Shift> = own.map(|each| each.shifts[0]).collect();
                if direction.is_empty() {
                    continue;
                }
                let slope = match self.may_gain(&direction) {
                    true => self.cost_slope(&direction)?,
                    false => None,
                };
                let worth = slope.map_or(0.0, |slope| 0.0 - slope.min(0.0));
                enlargements.push(Enlargement { link, rule, worth });
            }
        }
        Ok(enlargements)
    }

    /// Whether the present duals leave room for a gain. No true slope is below them.
    pub(super) fn may_gain(&self, direction: &[Shift]) -> bool {
        self.simplex.rates(direction).iter().any(|&rate| rate < 0.0)
    }

    pub(super) fn binding(
        &mut self,
        with_ranges: bool,
        progress: Progress,
    ) -> Result<Vec<Binding>, Error> {
        let relaxations = core::mem::take(&mut self.encoded.names.relaxations);
        let far = 1e4 * self.encoded.layout.scale;
        let mut binding = Vec::new();
        let count = relaxations.len();
        for (place, eased) in relaxations.into_iter().enumerate() {
            let (shifts, limit, unit) = (eased.shifts, eased.limit, eased.unit);
            if !self.may_gain(&shifts) {
                continue;
            }
            progress.tell(place, count)?;
            let Some(slope) = self.cost_slope(&shifts)?.filter(|&slope| slope < 0.0) else {
                continue;
            };
            let mut holds_for = None;
            if with_ranges {
                // A minimum can fall no further than 0.
                let is_minimum = shifts[0].end == End::Lower && limit > 0.0;
                let most = if is_minimum { limit / unit } else { far };
                let reach = self.simplex.slopes_hold(&shifts, self.nudge(), most);
                let reach = reach.map_err(|stop| Error::of_stop(stop, self.situation.model))?;
                let reach = if reach >= far { f64::INFINITY } else { reach };
                holds_for = Some(reach * unit);
            }
            binding.push(Binding {
                rule: eased.rule,
                year: eased.year,
                step: eased.step,
                limit,
                worth: -slope / unit,
                holds_for,
            });
        }
        // Equal worths keep the order of years, whatever their last bits.
        sort_by_key(&mut binding, |each| falling(each.worth));
        Ok(binding)
    }
}

/// Sorts the largest first, blind to the last bits.
pub(super) fn falling(value: f64) -> u64 {
    !number_key(f64::from(value as f32))
}
