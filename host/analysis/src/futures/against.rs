//! Noticing where a change in re-planning's risk comes from the rule, and not from the portfolio.

use std::cmp::Ordering;

use acrefoot_study::error::Result;
use acrefoot_study::text::percent;

use super::risk::Risk;
use super::run::Run;
use crate::operation::{Operate, Operation};

/// Foresight on the futures of a run, if that run re-plans.
pub fn foresight(run: &Run) -> Result<Option<Risk>> {
    if run.operation.operate != Operate::Replan {
        return Ok(None);
    }
    let [_, ending] = run.step.split([1.0, 0.0]);
    Risk::measure_totals(&run.under(Operation::FORESIGHT, ending)).map(Some)
}

/// What to say if the rule's risk moves one way between two portfolios, and foresight's does not.
/// Where foresight's stays, its cost tells which is the better. `step` is such as "From A to B".
pub fn remark(step: &str, rule: [&Risk; 2], foresight: [&Risk; 2]) -> Option<String> {
    let moves = |[from, to]: [&Risk; 2]| to.failure.rate.total_cmp(&from.failure.rate);
    let [from, to] = foresight.map(Risk::mean_cost);
    let cost = match (to - from).abs() > 1e-9 * from.abs() {
        true => to.total_cmp(&from),
        false => Ordering::Equal,
    };
    if moves(rule).is_eq() || moves(foresight).then(cost) == moves(rule) {
        return None;
    }
    let in_words = |risks: [&Risk; 2]| {
        let [from, to] = risks.map(|risk| percent(risk.failure.rate));
        match moves(risks) {
            Ordering::Less => format!("falls from {from} to {to}"),
            Ordering::Greater => format!("rises from {from} to {to}"),
            Ordering::Equal if cost.is_lt() => format!("stays at {to}, at a lower cost"),
            Ordering::Equal if cost.is_gt() => format!("stays at {to}, at a higher cost"),
            Ordering::Equal => format!("stays at {to}"),
        }
    };
    Some(format!(
        "{step} the risk moves against foresight's: under re-planning it {}, but with foresight it \
         {}. That may be the rule's doing, so judge the change with `--operate optimal`.",
        in_words(rule),
        in_words(foresight)
    ))
}
