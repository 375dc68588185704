//! Faults of a model that only solving finds.

use alloc::vec::Vec;

use super::Solved;
use crate::encode::{BROKEN, OVERFULL, Situation, UNSERVED, encode_plan};
use crate::error::Error;
use crate::lp::Variable;
use crate::model::{Bank, DryYears, Dryness, Flow, Meaning, Model, Rule, Scenario, State};

/// Refuses a model whose rules conflict in every future, or whose cost has no least value.
///
/// The futures tried are the kindest to each kind of rule: the least water, for what must be
/// taken; much water, for a plugin's minimums; and as few and as many dry years as can be.
pub fn check(model: &Model) -> Result<(), Error> {
    let shrinks = |bank: &Bank| {
        (1..model.years).any(|year| bank.capacity.at(year) < bank.capacity.at(year - 1))
    };
    let can_break = !model.timing_is_free()
        || !model.limits.is_empty()
        || !model.terms.rules.is_empty()
        || model.sources.iter().any(|it| it.total_max.is_finite())
        || model.banks.iter().any(shrinks);
    let pays = |bank: &Bank| bank.end_value > 0.0 && bank.deposit.is_some();
    let can_profit = !model.terms.prices.is_empty()
        || model.banks.iter().any(|bank| {
            pays(bank) && bank.capacity.at(model.years) > 1e6 * model.average_demand(0)
        });
    if !can_break && !can_profit {
        return Ok(());
    }
    let state = State::initial(model);
    let (mut conflict, mut kept) = (None, false);
    for scenario in &extremes(model) {
        let situation = Situation::new(model, &state, scenario);
        let mut encoded = encode_plan(situation, true, &[]);
        let lapses = encoded.layout.lapses.iter();
        let lapses = lapses.filter(|lapse| needs_water(&lapse.rule));
        let excused: Vec<_> = lapses.map(|lapse| lapse.variable).collect();
        encoded.problem.penalties[BROKEN].retain(|term| excused.binary_search(&term.0).is_err());
        if !can_profit {
            // Only the rules are in question, and a large plan is slow to make in full.
            let problem = &mut encoded.problem;
            if problem.penalties[..UNSERVED].iter().all(Vec::is_empty) {
                return Ok(());
            }
            problem.penalties.truncate(UNSERVED);
            problem.cost.fill(0.0);
        }
        let solved = Solved::of(situation, encoded)?;
        match solved.conflict() {
            None => kept = true,
            found => conflict = conflict.or(found),
        }
    }
    conflict.filter(|_| !kept).map_or(Ok(()), Err)
}

/// Whether a rule breaks for want of water, which is a shortage and no fault of the model's.
fn needs_water(rule: &Rule) -> bool {
    match rule {
        Rule::MonthlyMin(flow) => !matches!(flow, Flow::Source(_)),
        rule => matches!(rule, Rule::LinkMin(_)),
    }
}

fn extremes(model: &Model) -> Vec<Scenario> {
    let mut scenarios = Vec::new();
    let has_rules = !model.terms.rules.is_empty();
    for wet in [false, true].into_iter().filter(|&wet| !wet || has_rules) {
        let mut volumes = model.average_future();
        for (cell, volume) in volumes.iter_mut().enumerate() {
            let (quantity, year) = (cell / model.years, cell % model.years);
            if let Meaning::Offer(_) | Meaning::Inflow(_) = model.meaning(quantity) {
                let (low, high) = model.quantity(quantity).range(year);
                *volume = if wet { high.min(100.0 * *volume) } else { low };
            }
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
    /// The first rule that breaks, and the rules up to that year that push it.
    fn conflict(&self) -> Option<Error> {
        let (layout, penalties) = (&self.encoded.layout, &self.encoded.problem.penalties);
        let is_broken = |&(variable, _): &(Variable, f64)| {
            self.values[variable.index()] > layout.least_shortfall()
        };
        let (level, variable) = [OVERFULL, BROKEN]
            .into_iter()
            .find_map(|level| Some((level, penalties[level].iter().copied().find(is_broken)?.0)))?;
        let first = layout.lapses.iter().find(|it| it.variable == variable)?;
        let mut rules = alloc::vec![first.rule.clone()];
        for relaxation in &self.encoded.names.relaxations {
            let pushes = relaxation.year.is_none_or(|year| year <= first.year)
                && self.simplex.rates(&relaxation.shifts)[level] < 0.0;
            if pushes && !rules.contains(&relaxation.rule) {
                rules.push(relaxation.rule.clone());
            }
        }
        Some(Error::Conflict {
            year: first.year,
            rules,
        })
    }
}
