//! Checking what a plugin returns, and putting it in the core's terms.

use acrefoot_core::model::validate::HUGE;
use acrefoot_core::model::{
    Amount, Flow, LinearRule, MAX_NAME, MAX_TIERS, Model, Price, Profile, Slice, Term,
};
use acrefoot_core::policy::operator::Actions;
use acrefoot_study::words::shortened;

use super::names;
use crate::runtime::wit;

const MAX_PRICE: f64 = 1e12;
const COEFFICIENTS: std::ops::RangeInclusive<f64> = 1e-9..=1e9;

/// The error is a phrase that follows "it gives FLOW".
pub fn reprice(price: &mut Price, change: wit::Change) -> Result<(), String> {
    let (factor, surcharge) = match change {
        wit::Change::Add(surcharge) => (1.0, surcharge),
        wit::Change::Multiply(factor) => (factor, 0.0),
        wit::Change::Replace(tiers) => {
            price.slices = slices(&tiers)?;
            price.dry_slices = None;
            (1.0, 0.0)
        }
    };
    for slices in [&mut price.slices].into_iter().chain(&mut price.dry_slices) {
        let mut before = 0.0;
        for Slice { cost, .. } in slices {
            *cost = *cost * factor + surcharge;
            if !(0.0..=MAX_PRICE).contains(cost) {
                return Err(format!(
                    "a price of {cost:?}; a price is a number from 0 to 1e12"
                ));
            }
            if *cost < before {
                return Err(format!(
                    "tiers whose price falls from {before} to {cost}; prices may not fall, since \
                     a linear program would buy the cheap tier without the dear one before it"
                ));
            }
            before = *cost;
        }
    }
    Ok(())
}

/// The error is a phrase that follows "it gives FLOW".
pub fn surcharge(model: &Model, price: &mut Price, by_step: &[f64]) -> Result<(), String> {
    let (given, steps) = (by_step.len(), model.step_count());
    if given != steps {
        return Err(format!(
            "{given} surcharges, where it needs one for each of {steps} steps"
        ));
    }
    let sums = model
        .steps()
        .map(|step| price.surcharge.at(step) + by_step[step.index]);
    let sums = Vec::from_iter(sums);
    if let Some(odd) = (by_step.iter().chain(&sums)).find(|it| !(0.0..=MAX_PRICE).contains(*it)) {
        return Err(format!(
            "a surcharge of {odd:?}; a surcharge is a number from 0 to 1e12, so make the cheapest \
             step's price the year's"
        ));
    }
    price.surcharge = Profile::ByStep(sums);
    Ok(())
}

fn slices(tiers: &[wit::Tier]) -> Result<Vec<Slice>, String> {
    if !(1..=MAX_TIERS).contains(&tiers.len()) {
        return Err(format!(
            "{} tiers, where it needs 1 to {MAX_TIERS}",
            tiers.len()
        ));
    }
    let (mut slices, mut below) = (Vec::new(), 0.0);
    for &wit::Tier { up_to, cost } in tiers {
        if up_to.is_nan() || up_to < below {
            return Err(format!(
                "a tier up to {up_to} after {below}; `up-to` must rise"
            ));
        }
        let up_to = unlimited(up_to);
        // A tier may shrink to nothing in some futures, as one that follows an allocation does.
        if up_to > below {
            slices.push(Slice { up_to, cost });
        }
        below = up_to;
    }
    if below.is_finite() {
        return Err(format!(
            "no price above {below}; the last tier must be up to infinity"
        ));
    }
    Ok(slices)
}

/// A huge limit means "no limit", as it does in a model file.
fn unlimited(limit: f64) -> f64 {
    if limit.abs() >= HUGE {
        limit * f64::INFINITY
    } else {
        limit
    }
}

/// None for a rule that limits nothing.
pub fn rule(
    model: &Model,
    plugin: &str,
    year: usize,
    rule: &wit::Rule,
) -> Result<Option<LinearRule>, String> {
    let name = &rule.name;
    if !(1..=MAX_NAME).contains(&name.len()) || name.chars().any(char::is_control) {
        let name = shortened(name);
        return Err(format!(
            "it calls a rule `{name}`; a name is 1 to {MAX_NAME} bytes of plain text"
        ));
    }
    let (min, max) = (unlimited(rule.min), unlimited(rule.max));
    if !(min <= max && min < f64::INFINITY && max > f64::NEG_INFINITY) {
        return Err(format!(
            "its rule `{name}` has a min of {min} and a max of {max}, which nothing can keep"
        ));
    }
    let mut terms = Vec::with_capacity(rule.terms.len());
    for term in &rule.terms {
        terms.push(Term {
            amount: match &term.amount {
                wit::Amount::Flow(name) => Amount::Flow(names::flow(model, name)?),
                wit::Amount::Storage(name) => Amount::Storage(names::bank(model, name)?),
            },
            year: names::year(model, term.year, year)?,
            coefficient: term.coefficient,
        });
    }
    terms.sort_by_key(|term| match term.amount {
        Amount::Flow(flow) => (term.year, model.flow_index(flow)),
        Amount::Storage(bank) => (term.year, model.flow_count() + bank),
    });
    terms.dedup_by(|next, kept| {
        let same = (next.amount, next.year) == (kept.amount, kept.year);
        kept.coefficient += if same { next.coefficient } else { 0.0 };
        same
    });
    terms.retain(|term| term.coefficient != 0.0);
    if let Some(term) = terms
        .iter()
        .find(|it| !COEFFICIENTS.contains(&it.coefficient.abs()))
    {
        return Err(format!(
            "its rule `{name}` has a coefficient of {:?}; a coefficient's size is 0, or 1e-9 to 1e9",
            term.coefficient
        ));
    }
    if terms.is_empty() {
        return Err(format!("its rule `{name}` has no terms"));
    }
    Ok((min.is_finite() || max.is_finite()).then(|| LinearRule {
        name: [plugin, name].join("."),
        year,
        terms,
        min,
        max,
    }))
}

pub fn actions(model: &Model, decision: &wit::Decision) -> Result<Actions, String> {
    let mut actions = Actions::none(model);
    for take in &decision.takes {
        let supply = model.flow_index(names::supply(model, &take.name)?);
        actions.flows[supply] += volume(&take.name, take.volume)?;
    }
    for withdrawal in &decision.withdrawals {
        let flow = model.flow_index(Flow::Withdraw(names::bank(model, &withdrawal.name)?));
        actions.flows[flow] += volume(&withdrawal.name, withdrawal.volume)?;
    }
    for deposit in &decision.deposits {
        let bank = names::bank(model, &deposit.bank)?;
        let supply = names::supply(model, &deposit.supply)?;
        let volume = volume(&deposit.bank, deposit.volume)?;
        let allowed = model.banks[bank].deposit.as_ref();
        if volume > 0.0 && !allowed.is_some_and(|allowed| allowed.from.contains(&supply)) {
            let wit::Deposit { bank, supply, .. } = deposit;
            return Err(format!(
                "its decision breaks {bank}.deposit.from, which lacks `{supply}`"
            ));
        }
        actions.flows[model.flow_index(Flow::Deposit(bank))] += volume;
        actions.banked[model.flow_index(supply)] += volume;
    }
    for carried in &decision.carryover {
        let allocation = names::allocation(model, &carried.name)?;
        actions.carryover[allocation] += volume(&carried.name, carried.volume)?;
    }
    actions.cut = volume("cut", decision.cut)?;
    Ok(actions)
}

fn volume(name: &str, volume: f64) -> Result<f64, String> {
    /// A plugin's own subtractions can leave this much below 0.
    const ROUNDING: f64 = 1e-9;
    if (-ROUNDING..HUGE).contains(&volume) {
        return Ok(volume.max(0.0));
    }
    Err(format!(
        "it decides on {volume:?} for `{name}`; a volume is a number from 0 to below 1e15"
    ))
}
