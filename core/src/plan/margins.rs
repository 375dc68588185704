//! What one more unit is worth: of demand, of a limit, and of whatever holds a failed plan back.
//!
//! Every figure is the slope in the direction of the change. A dual alone may be the slope in the
//! other direction, and would then name a limit whose easing does nothing.

use alloc::vec::Vec;

use super::{Binding, Cause, Relief, Solved, YearPlan};
use crate::encode::{BROKEN, OVERFULL, Relaxation, UNSERVED};
use crate::error::Error;
use crate::lp::{End, Shift};
use crate::order::{number_key, sort_by_key};

impl Solved<'_> {
    /// Far above the solver's tolerance, and far below any volume that matters.
    fn nudge(&self) -> f64 {
        1e-9 * self.encoded.layout.scale
    }

    fn slopes(&mut self, direction: &[Shift]) -> Result<Vec<f64>, Error> {
        let slopes = self.simplex.slopes(direction, self.nudge());
        slopes.map_err(|stop| Error::of_stop(stop, self.situation.model))
    }

    /// The cost's slope, if the plan stays met.
    fn cost_slope(&mut self, direction: &[Shift]) -> Result<Option<f64>, Error> {
        let mut slopes = self.slopes(direction)?;
        let cost = slopes.pop();
        Ok(cost.filter(|_| slopes.iter().all(|&penalty| penalty <= 0.0)))
    }

    pub(super) fn marginal_costs(&mut self, years: &mut [YearPlan]) -> Result<(), Error> {
        for (after, year) in years.iter_mut().enumerate() {
            let at = &self.encoded.layout.years[after];
            let share = |stage| self.situation.model.cut_share(stage, year.year);
            let cuts = at.cuts.iter().enumerate();
            let mut direction: Vec<_> = cuts
                .map(|(stage, &variable)| Shift {
                    variable,
                    end: End::Upper,
                    step: share(stage),
                })
                .collect();
            direction.push(Shift {
                variable: at.covered,
                end: End::Lower,
                step: 1.0,
            });
            let discount = self.encoded.layout.discounts[after];
            year.marginal_cost = self.cost_slope(&direction)?.map(|slope| slope / discount);
        }
        Ok(())
    }

    /// Whether the present duals leave room for a gain. No true slope is below them.
    fn may_gain(&self, direction: &[Shift]) -> bool {
        self.simplex.rates(direction).iter().any(|&rate| rate < 0.0)
    }

    pub(super) fn binding(&mut self, with_ranges: bool) -> Result<Vec<Binding>, Error> {
        let relaxations = core::mem::take(&mut self.encoded.names.relaxations);
        let far = 1e4 * self.encoded.layout.scale;
        let mut binding = Vec::new();
        for Relaxation {
            rule,
            year,
            limit,
            shifts,
            unit,
        } in relaxations
        {
            if !self.may_gain(&shifts) {
                continue;
            }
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
                holds_for = Some(if reach >= far {
                    f64::INFINITY
                } else {
                    reach * unit
                });
            }
            binding.push(Binding {
                rule,
                year,
                limit,
                worth: -slope / unit,
                holds_for,
            });
        }
        // Equal worths keep the order of years, whatever their last bits.
        sort_by_key(&mut binding, |each| falling(each.worth));
        Ok(binding)
    }

    /// Each rule is eased in all years at once, as a change to the model file would ease it.
    pub(super) fn causes(&mut self) -> Result<Vec<Cause>, Error> {
        let mut relaxations = core::mem::take(&mut self.encoded.names.relaxations);
        relaxations.sort_by(|a, b| a.rule.cmp(&b.rule));
        let missed = self.encoded.problem.penalties.len() - 1;
        let mut causes = Vec::new();
        for same in relaxations.chunk_by(|a, b| a.rule == b.rule) {
            let direction: Vec<Shift> = same
                .iter()
                .flat_map(|relaxation| relaxation.shifts.clone())
                .collect();
            if !self.may_gain(&direction) {
                continue;
            }
            let slopes = self.slopes(&direction)?;
            let first = [OVERFULL, BROKEN, UNSERVED, missed]
                .into_iter()
                .find(|&level| slopes[level] != 0.0);
            // More water for demand is the news, even where it also mends a broken rule.
            let helps = |level: &usize| slopes[*level] < 0.0;
            let Some(level) = first
                .filter(helps)
                .map(|first| Some(UNSERVED).filter(helps).unwrap_or(first))
            else {
                continue;
            };
            let binds =
                |relaxation: &&Relaxation| self.simplex.rates(&relaxation.shifts)[level] < 0.0;
            let mut years: Vec<usize> = same
                .iter()
                .filter(binds)
                .filter_map(|relaxation| relaxation.year)
                .collect();
            years.dedup();
            causes.push(Cause {
                rule: same[0].rule.clone(),
                years,
                relieves: if level == UNSERVED {
                    Relief::Unserved
                } else {
                    Relief::Missed
                },
                per_unit: -slopes[level] / same[0].unit,
            });
        }
        sort_by_key(&mut causes, |cause| falling(cause.per_unit));
        sort_by_key(&mut causes, |cause| cause.relieves as u64);
        Ok(causes)
    }
}

/// Sorts the largest first, blind to the last bits.
fn falling(value: f64) -> u64 {
    !number_key(f64::from(value as f32))
}
