//! The ways to fail that a reliability says nothing of. It is a promise of enough water in a year.

use acrefoot_core::model::{Flow, Model};
use acrefoot_study::text::list;

/// Whether the steps of some year's volume differ from one future to the next.
pub fn timing_varies(model: &Model) -> bool {
    !by_month(model).is_empty()
}

fn by_month(model: &Model) -> Vec<usize> {
    let recorded = model
        .recorded_portions()
        .map(|(_, portion)| portion.quantity);
    let arrives = |&one: &usize| model.step_count() > 1 && model.arrives(one, model.years - 1);
    recorded.filter(arrives).collect()
}

/// A sentence for each.
pub fn sentences(model: &Model) -> Vec<String> {
    let names = |quantities: Vec<usize>| list(quantities.iter().map(|&it| model.quantity_name(it)));
    let mut piped = model.arriving_volumes(model.years - 1);
    piped.retain(|&quantity| {
        let Some(index) = quantity
            .checked_sub(1)
            .filter(|&it| it < model.allocations.len())
        else {
            return false;
        };
        let flow = Flow::Allocation(index);
        let is_shared = model.limits.iter().any(|limit| limit.flows.contains(&flow));
        model.allocations[index].must_take && (is_shared || model.has_monthly_limits(flow))
    });
    let mut sentences = Vec::new();
    if timing_varies(model) {
        sentences.push(format!(
            "The promise covers only each year's total of {}, with the months of an average year. \
             A year whose water comes at other times can still fail: see `risk` under foresight.",
            names(by_month(model))
        ));
    }
    if !piped.is_empty() {
        sentences.push(format!(
            "The promise covers only too little water. A wet year can still miss the must_take of {}: \
             see `risk` under foresight.",
            names(piped)
        ));
    }
    sentences
}
