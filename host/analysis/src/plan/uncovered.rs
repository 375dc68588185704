//! The ways to fail that a reliability says nothing of. It is a promise of enough water in a year.

use acrefoot_core::chance::pools;
use acrefoot_core::model::{Deposit, Flow, Meaning, Model, Terms};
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
    if demand_does_not_make_up(model) {
        sentences.push(
            "The promise takes a low demand to make up for a low allocation. But the water that it \
             frees may not go in a bank, and cuts shrink with it: see `risk` under foresight."
                .into(),
        );
    }
    sentences
}

/// Whether demand is promised together with an allocation, though a unit less of each is not always
/// as good.
fn demand_does_not_make_up(model: &Model) -> bool {
    let uncertain = model.arriving_volumes(model.years - 1);
    let pools = pools(model, &Terms::default(), &uncertain);
    let mut shared = pools.iter().filter(|pool| pool.len() > 1);
    let Some(pool) = shared.find(|pool| model.is_demand(pool[pool.len() - 1])) else {
        return false;
    };
    let Meaning::Offer(allocation) = model.meaning(pool[0]) else {
        return false;
    };
    let takes_only_some = |deposit: &Deposit| {
        let mut sources = (0..model.sources.len()).map(Flow::Source);
        deposit.from.contains(&Flow::Allocation(allocation))
            && sources.any(|source| !deposit.from.contains(&source))
    };
    let mut deposits = model.banks.iter().filter_map(|bank| bank.deposit.as_ref());
    !model.shortages.is_empty() || deposits.any(takes_only_some)
}
