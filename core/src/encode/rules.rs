//! How a rule gives way in a plan, and how it would be eased.

use super::builder::{Bound, Builder, Naming};
use super::title::{Title, When};
use super::{BROKEN, Lapse, NONE, OVERFULL, Relaxation};
use crate::lp::{End, Shift, Variable};
use crate::model::Rule;

impl Builder<'_> {
    pub fn penalise(&mut self, variable: Variable, level: usize, weight: f64) {
        if self.counting.is_none() {
            self.problem.penalties[level].push((variable, weight));
        }
    }

    /// A column for the volume by which a rule is missed.
    pub fn lapse(&mut self, title: Title, rule: Rule) -> Variable {
        let variable = self.slack(title);
        self.rank_lapse(variable, title.when, rule);
        variable
    }

    /// Takes a column for that. An obligation comes after serving demand. Any other rule comes
    /// before it, and breaks only where a future leaves no way to keep it.
    pub fn rank_lapse(&mut self, variable: Variable, when: When, rule: Rule) {
        let missed = self.levels.missed;
        let level = match rule {
            Rule::Capacity(_) | Rule::StepCapacity(_) => OVERFULL,
            Rule::Floor(_) | Rule::StepFloor(_) | Rule::FullBy(_) | Rule::EmptyBy(_) => missed,
            _ => BROKEN,
        };
        self.penalise(variable, level, 1.0);
        if self.counting.is_none() {
            self.layout.lapses.push(Lapse {
                variable,
                rule,
                year: when.year.index,
                step: when.step.map(|step| step.index),
                is_limit: level != missed,
            });
        }
    }

    /// A row for a column's minimum, which may lapse. `titles` are the lapse's and the row's.
    pub fn at_least(
        &mut self,
        titles: [Title; 2],
        rule: Rule,
        column: Variable,
        least: impl Into<Bound>,
    ) -> Variable {
        let short = self.lapse(titles[0], rule);
        self.row(titles[1], &[(column, 1.0), (short, 1.0)], least, NONE)
    }

    /// The same for a maximum.
    pub fn at_most(
        &mut self,
        titles: [Title; 2],
        rule: Rule,
        column: Variable,
        most: f64,
    ) -> Variable {
        let over = self.lapse(titles[0], rule);
        self.row(titles[1], &[(column, 1.0), (over, -1.0)], -NONE, most)
    }

    pub fn keeps_rules(&self) -> bool {
        self.naming >= Naming::Rules
    }

    /// Records how a rule eases, and returns the record if names are kept and the limit is one.
    pub fn relaxation<'t>(
        &mut self,
        rule: Rule,
        when: impl Into<When<'t>>,
        limit: f64,
        shifts: &[Shift],
    ) -> Option<&mut Relaxation> {
        if !self.keeps_rules() || self.is_unlimited(limit) || self.is_unbuilt() {
            return None;
        }
        let When { year, step } = when.into();
        self.names.relaxations.push(Relaxation {
            rule,
            year: Some(year.index),
            step: step.map(|step| step.index),
            limit,
            shifts: shifts.to_vec(),
            unit: 1.0,
        });
        self.names.relaxations.last_mut()
    }
}

/// Raises a maximum.
pub(super) fn more(variable: Variable, by: f64) -> Shift {
    Shift::new(variable, End::Upper, by)
}

/// Lowers a minimum.
pub(super) fn less(variable: Variable, by: f64) -> Shift {
    Shift::new(variable, End::Lower, -by)
}
