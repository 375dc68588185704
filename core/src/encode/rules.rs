//! How a rule gives way in a plan, and how it would be eased.

use super::builder::{Builder, Naming};
use super::title::{Role, Title, When};
use super::{BROKEN, Lapse, OVERFULL, Relaxation};
use crate::lp::{End, Shift, Variable};
use crate::model::Rule;

impl Builder<'_> {
    pub fn penalise(&mut self, variable: Variable, level: usize, weight: f64) {
        if self.counting.is_none() {
            self.problem.penalties[level].push((variable, weight));
        }
    }

    /// A column for missing an obligation, which comes after serving demand.
    pub fn missed(&mut self, title: Title, rule: Rule) -> Variable {
        self.lapse(title, rule, self.levels.missed, false)
    }

    /// A column for breaking a rule that some futures leave no way to keep.
    pub fn broken(&mut self, title: Title, rule: Rule) -> Variable {
        let level = if matches!(rule, Rule::Capacity(_) | Rule::StepCapacity(_)) {
            OVERFULL
        } else {
            BROKEN
        };
        self.lapse(title, rule, level, true)
    }

    pub fn lapse(&mut self, title: Title, rule: Rule, level: usize, is_limit: bool) -> Variable {
        let variable = self.column(title, Role::Other, 0.0, f64::INFINITY);
        self.rank_lapse(variable, title, rule, level, is_limit);
        variable
    }

    /// Takes a column for the volume by which a rule is missed.
    pub fn rank_lapse(
        &mut self,
        variable: Variable,
        title: Title,
        rule: Rule,
        level: usize,
        is_limit: bool,
    ) {
        self.penalise(variable, level, 1.0);
        if self.counting.is_none() {
            self.layout.lapses.push(Lapse {
                variable,
                rule,
                year: title.when.year.index,
                step: title.when.step.map(|step| step.index),
                is_limit,
            });
        }
    }

    pub fn keeps_rules(&self) -> bool {
        self.naming != Naming::Nothing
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
pub(super) fn more(variable: Variable) -> Shift {
    Shift {
        variable,
        end: End::Upper,
        step: 1.0,
    }
}

/// Lowers a minimum.
pub(super) fn less(variable: Variable) -> Shift {
    Shift {
        variable,
        end: End::Lower,
        step: -1.0,
    }
}

/// Raises a minimum.
pub(super) fn raise(variable: Variable) -> Shift {
    Shift {
        variable,
        end: End::Lower,
        step: 1.0,
    }
}
