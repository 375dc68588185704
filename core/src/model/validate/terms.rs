//! The prices and rules that plugins lay over a model.

use super::scope::Scope;
use super::{Fault, Table};
use crate::model::{Amount, LinearRule, Model, Slice, Terms};

/// Checks terms against a model that is itself valid, without panicking.
pub fn validate_terms(model: &Model, terms: &Terms) -> Result<(), Fault> {
    let scope = Scope::new(model, Table::Terms);
    let remedy = "correct the plugin that set it";
    for price in &terms.prices {
        if !scope.has_flow(price.flow) || price.year >= model.years {
            return scope.fail(
                "price",
                "is for a flow or a year that the model lacks",
                remedy,
            );
        }
        if !is_convex(&price.slices) || !price.dry_slices.as_deref().is_none_or(is_convex) {
            let cause = "needs finite prices that do not fall, on slices that rise to no limit";
            return scope.fail("price", cause, remedy);
        }
    }
    match terms.rules.iter().find_map(|rule| rule_fault(&scope, rule)) {
        Some(cause) => scope.fail("rule", cause, remedy),
        None => Ok(()),
    }
}

fn is_convex(slices: &[Slice]) -> bool {
    let Some((last, bounded)) = slices.split_last() else {
        return false;
    };
    last.up_to == f64::INFINITY
        && bounded
            .iter()
            .all(|slice| (0.0..f64::INFINITY).contains(&slice.up_to))
        && slices.iter().all(|slice| slice.cost.is_finite())
        && slices.is_sorted_by(|a, b| a.up_to <= b.up_to && a.cost <= b.cost)
}

fn rule_fault(scope: &Scope, rule: &LinearRule) -> Option<&'static str> {
    let exists = |amount| match amount {
        Amount::Flow(flow) => scope.has_flow(flow),
        Amount::Storage(bank) => bank < scope.model.banks.len(),
    };
    let bounded = rule.min <= rule.max && rule.min < f64::INFINITY && rule.max > f64::NEG_INFINITY;
    if rule.year >= scope.model.years || rule.terms.iter().any(|term| term.year > rule.year) {
        Some("lies outside the model's years, or has a term after its own year")
    } else if !rule.terms.iter().all(|term| exists(term.amount)) {
        Some("has a term for a flow or a bank that the model lacks")
    } else if !rule.terms.iter().all(|term| term.coefficient.is_finite()) {
        Some("has a coefficient that is not finite")
    } else {
        (!bounded).then_some("has no value between its `min` and its `max`")
    }
}
