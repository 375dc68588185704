//! Faults of a model that only solving finds.

use alloc::vec::Vec;

use super::Solved;
use crate::encode::{BROKEN, Brief, encode_named};
use crate::error::Error;
use crate::lp::evaluate;
use crate::model::{DryYears, Dryness, Model, Scenario, State, Terms};

/// Refuses a model whose rules conflict in every future, or whose cost has no least value.
///
/// The futures tried are the kindest to each kind of rule: the least water, for what must be
/// taken; much water, for a plugin's minimums; and as few and as many dry years as can be.
pub fn check(model: &Model) -> Result<(), Error> {
    let can_break = !model.limits.is_empty()
        || !model.terms.rules.is_empty()
        || model
            .sources
            .iter()
            .any(|source| source.total_max.is_finite())
        || model.banks.iter().any(|bank| {
            (1..model.years).any(|year| bank.capacity.at(year) < bank.capacity.at(year - 1))
        });
    let can_profit =
        !model.terms.prices.is_empty() || model.banks.iter().any(|bank| bank.end_value > 0.0);
    if !can_break && !can_profit {
        return Ok(());
    }
    let (state, terms) = (State::initial(model), Terms::default());
    let (mut conflict, mut kept) = (None, false);
    for scenario in &extremes(model) {
        let brief = Brief {
            model,
            state: &state,
            scenario,
            terms: &terms,
        };
        let mut solved = Solved::new(brief, encode_named(brief))?;
        let broken = &solved.encoded.problem.penalties[BROKEN];
        kept |= evaluate(broken, &solved.values) <= solved.encoded.layout.least_shortfall();
        if !kept && conflict.is_none() {
            conflict = Some(solved.conflict());
        }
    }
    conflict.filter(|_| !kept).map_or(Ok(()), Err)
}

fn extremes(model: &Model) -> Vec<Scenario> {
    let mut scenarios = Vec::new();
    for wet in [false, true]
        .into_iter()
        .filter(|&wet| !wet || !model.terms.rules.is_empty())
    {
        let mut volumes = model.average_future();
        for (cell, volume) in volumes.iter_mut().enumerate().skip(model.years) {
            let (low, high) = model.quantity(cell / model.years).range(cell % model.years);
            *volume = if wet { high.min(100.0 * *volume) } else { low };
        }
        for rather in [Dryness::Normal, Dryness::Dry] {
            let mut scenario = Scenario::of_future(model, volumes.clone());
            if let DryYears::When { allocation, .. } = model.dry_years {
                for (year, dryness) in scenario.dryness.iter_mut().enumerate() {
                    let (low, high) = model.quantity(1 + allocation).range(year);
                    *dryness =
                        model.dryness(year, |_| if rather == Dryness::Dry { low } else { high });
                }
            }
            if !scenarios.contains(&scenario) {
                scenarios.push(scenario);
            }
        }
    }
    scenarios
}

impl Solved<'_> {
    /// The first rule that breaks, and the rules of that year or of all years that push it.
    fn conflict(&mut self) -> Error {
        let (layout, broken) = (
            &self.encoded.layout,
            &self.encoded.problem.penalties[BROKEN],
        );
        let lapses = layout
            .lapses
            .iter()
            .filter(|lapse| broken.iter().any(|term| term.0 == lapse.variable));
        let mut lapses = lapses.filter(|lapse| {
            self.values[lapse.variable.index()] > layout.least_shortfall() / 1024.0
        });
        let Some(first) = lapses.next() else {
            return Error::Numerical;
        };
        let mut rules = alloc::vec![first.rule.clone()];
        for easing in &self.encoded.names.easings {
            let pushes = easing.year.is_none_or(|year| year <= first.year)
                && self.simplex.rates(&easing.shifts)[BROKEN] < 0.0;
            if pushes && !rules.contains(&easing.rule) {
                rules.push(easing.rule.clone());
            }
        }
        Error::Conflict {
            year: first.year,
            rules,
        }
    }
}
