//! What methods, actions and rules are called in sentences.

use acrefoot_core::chance::{Method, Reliability};
use acrefoot_core::model::{Flow, Model, Rule};
use acrefoot_study::text::{level, percent, significant};
use serde::Serialize;

/// A choice, such as a method or a status, as flags and JSON spell it.
pub fn name(choice: impl Serialize) -> String {
    let name = serde_json::to_value(choice).unwrap_or_default();
    name.as_str().unwrap_or_default().to_owned()
}

/// "pooled 95%".
pub fn reliability(reliability: Reliability) -> String {
    format!("{} {}", name(reliability.method), level(reliability.level))
}

/// What a method's probability is of.
pub fn event(method: Method) -> &'static str {
    match method {
        Method::Annual => "each year by itself holds",
        Method::Pooled => "each running total by itself holds",
        Method::Joint => "all years hold together",
    }
}

/// "each year by itself holds with probability 95%".
pub fn promise(rule: Reliability) -> String {
    let (event, level) = (event(rule.method), level(rule.level));
    format!("{event} with probability {level}")
}

/// What a reader would wrongly take a method's promise to cover.
pub fn caveat(method: Method) -> Option<&'static str> {
    (method == Method::Pooled).then_some(
        "A future can keep every running total and still run short, if storage cannot move the water.",
    )
}

/// The highest level that works, rounded down so that it works as printed.
pub fn best_reliability(best: f64) -> String {
    let digits = 2.0 - best.min(1.0 - best).max(1e-9).log10().floor();
    let steps = 10f64.powf(digits);
    significant((best * steps).floor() / steps, 12)
}

/// What a plan by steps takes for granted.
pub const STEPS_TOGETHER: &str = "A year's steps are planned together, once its volumes are known. \
    That leaves out surprises within a year, such as a dry spring after a wet winter.";

/// "0.6% more than", "the same as" or "1.6% less than".
pub fn cost_beside(cost: f64, reference: f64) -> String {
    let change = (cost - reference) / reference.abs();
    if cost == reference || change.abs() < 5e-5 {
        return "the same as".into();
    }
    let direction = if change > 0.0 { "more" } else { "less" };
    if change.is_finite() {
        format!("{} {direction} than", percent(change.abs()))
    } else {
        format!("{direction} than")
    }
}

/// "Withdraw from semitropic".
pub fn action(model: &Model, flow: Flow) -> String {
    match flow {
        Flow::Allocation(index) => format!("Take {}", model.allocations[index].name),
        Flow::Source(index) => format!("Use {}", model.sources[index].name),
        Flow::Deposit(bank) => format!("Deposit in {}", model.banks[bank].name),
        Flow::Withdraw(bank) => format!("Withdraw from {}", model.banks[bank].name),
        Flow::Spill(index) => format!(
            "Spill from {}",
            model.banks[model.reservoirs[index].bank].name
        ),
        Flow::Link(index) => format!("Send through {}", model.links[index].name),
    }
}

/// What a rule is, to stand beside its key.
pub fn rule(rule: &Rule) -> &'static str {
    match rule {
        Rule::Offered(_) => "the allocation on offer",
        Rule::MustTake(_) => "the duty to take the allocation",
        Rule::CarryoverCapacity(_) => "the room for carryover",
        Rule::SourceMin(_) => "the yearly minimum",
        Rule::SourceMax(_) => "the yearly maximum",
        Rule::SourceDryMin(_) => "the dry-year minimum",
        Rule::SourceDryMax(_) => "the dry-year maximum",
        Rule::TotalMax(_) => "the cap over all years",
        Rule::Capacity(_) => "the room in the bank",
        Rule::Floor(_) => "the lowest storage allowed",
        Rule::EmptyBy(_) => "the duty to empty the bank",
        Rule::FullBy(_) => "the duty to refill the bank",
        Rule::DepositMax(_) => "the deposit limit",
        Rule::WithdrawMax(_) => "the withdrawal limit",
        Rule::Limit(_) => "the shared limit",
        Rule::CutShare(_) => "the deepest planned cut",
        Rule::Plugin(_) => "a plugin's rule",
        Rule::MonthlyMin(Flow::Spill(_)) => "the flow owed to the stream",
        Rule::MonthlyMin(_) => "the monthly minimum",
        Rule::MonthlyMax(Flow::Link(_)) => "the most it carries a month",
        Rule::MonthlyMax(_) => "the monthly maximum",
        Rule::MonthlyLimit(_) => "the shared monthly limit",
        Rule::StepFloor(_) => "the lowest storage in a step",
        Rule::StepCapacity(_) => "the room in a step",
        Rule::Inflow(_) => "the reservoir's inflow",
        Rule::LinkMin(_) => "the least it carries a year",
        Rule::LinkMax(_) => "the most it carries a year",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_level_is_never_rounded_up() {
        let texts = [0.62987, 0.999_876_9, 0.001_239].map(best_reliability);
        assert_eq!(texts, ["0.629", "0.999876", "0.00123"]);
    }
}
