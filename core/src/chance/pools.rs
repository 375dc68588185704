//! Which uncertain quantities can make up for one another.
//!
//! A quantile of net supply is sound only if a plan does not care which quantity brings the water.

use alloc::vec;
use alloc::vec::Vec;

use crate::model::{Amount, Flow, Model, Terms};

/// Sorts quantities into pools, each promised as one net supply.
pub fn pools(model: &Model, terms: &Terms, quantities: &[usize]) -> Vec<Vec<usize>> {
    let ruled = |allocation: usize| {
        let flow = Amount::Flow(Flow::Allocation(allocation));
        let rules = model.terms.rules.iter().chain(&terms.rules);
        rules
            .flat_map(|rule| &rule.terms)
            .any(|term| term.amount == flow)
    };
    let mut pools: Vec<Vec<usize>> = Vec::new();
    for &quantity in quantities.iter().filter(|&&quantity| quantity > 0) {
        let alike = |pool: &&mut Vec<usize>| {
            let (one, other) = (pool[0] - 1, quantity - 1);
            !ruled(one) && !ruled(other) && same_routes(model, one, other)
        };
        match pools.iter_mut().find(alike) {
            Some(pool) => pool.push(quantity),
            None => pools.push(vec![quantity]),
        }
    }
    if quantities.contains(&0) {
        // More of an allocation covers more demand only if nothing caps its way in.
        let free = |pool: &&mut Vec<usize>| {
            let flow = Flow::Allocation(pool[0] - 1);
            !ruled(pool[0] - 1) && !model.limits.iter().any(|limit| limit.flows.contains(&flow))
        };
        let size = |pool: &[usize]| -> f64 {
            let average = |&quantity| model.quantity(quantity).average(model.years - 1);
            pool.iter().map(average).sum()
        };
        let free = pools.iter_mut().filter(free);
        match free.max_by(|a, b| size(a).total_cmp(&size(b))) {
            Some(pool) => pool.push(0),
            None => pools.push(vec![0]),
        }
    }
    pools
}

/// Whether two allocations pass through the same limits, and can be stored in the same ways.
fn same_routes(model: &Model, one: usize, other: usize) -> bool {
    let carried = |allocation: usize| {
        let carryover = model.allocations[allocation].carryover.as_ref();
        (0..model.years).map(move |year| carryover.map_or(0.0, |room| room.capacity.at(year)))
    };
    let deposits = model.banks.iter().filter_map(|bank| bank.deposit.as_ref());
    let mut routes = deposits
        .map(|deposit| &deposit.from)
        .chain(model.limits.iter().map(|limit| &limit.flows));
    carried(one).eq(carried(other))
        && routes.all(|flows| {
            flows.contains(&Flow::Allocation(one)) == flows.contains(&Flow::Allocation(other))
        })
}
