//! Which uncertain quantities can make up for one another.
//!
//! A quantile of net supply is sound only if a plan does not care which quantity brings the water.

use alloc::vec;
use alloc::vec::Vec;

use crate::model::{Amount, DryYears, Flow, Meaning, Model, Series, Terms};

/// Sorts quantities into pools, each promised as one net supply.
pub fn pools(model: &Model, terms: &Terms, quantities: &[usize]) -> Vec<Vec<usize>> {
    let ruled = |allocation: usize| {
        let flow = Amount::Flow(Flow::Allocation(allocation));
        let rules = model.terms.rules.iter().chain(&terms.rules);
        rules
            .flat_map(|rule| &rule.terms)
            .any(|term| term.amount == flow)
            || is_only_a_sign(model, allocation)
    };
    let (mut pools, freely): (Vec<Vec<usize>>, _) = (Vec::new(), moves_freely(model));
    for &quantity in quantities.iter().filter(|&&one| !model.is_demand(one)) {
        let alike = |pool: &&mut Vec<usize>| match [pool[0], quantity].map(|one| model.meaning(one))
        {
            [Meaning::Offer(one), Meaning::Offer(other)] => {
                !ruled(one)
                    && !ruled(other)
                    && same_routes(model, one, other)
                    && (freely || arrive_alike(model, one, other))
            }
            _ => false,
        };
        match pools.iter_mut().find(alike) {
            Some(pool) => pool.push(quantity),
            None => pools.push(vec![quantity]),
        }
    }
    let demands: Vec<usize> = (quantities.iter().copied())
        .filter(|&one| model.is_demand(one))
        .collect();
    if !freely {
        pools.extend(demands.iter().map(|&demand| vec![demand]));
    } else if !demands.is_empty() {
        // More of an allocation covers more demand only if nothing caps its way in.
        let free = |pool: &&mut Vec<usize>| !ruled(pool[0] - 1) && !is_capped(model, pool[0]);
        let size = |pool: &[usize]| -> f64 {
            let average = |&quantity| model.quantity(quantity).average(model.years - 1);
            pool.iter().map(average).sum()
        };
        let free = pools.iter_mut().filter(free);
        match free.max_by(|a, b| size(a).total_cmp(&size(b))) {
            Some(pool) => pool.extend(demands),
            None => pools.push(demands),
        }
    }
    pools
}

/// Whether a quantity is an allocation that passes through a shared limit.
pub fn is_capped(model: &Model, quantity: usize) -> bool {
    let Meaning::Offer(index) = model.meaning(quantity) else {
        return false;
    };
    let flow = Flow::Allocation(index);
    model.limits.iter().any(|limit| limit.flows.contains(&flow))
}

/// Whether an allocation decides dry years while it waits for its project, and so brings no water.
fn is_only_a_sign(model: &Model, allocation: usize) -> bool {
    matches!(model.dry_years, DryYears::When { allocation: sign, .. } if sign == allocation)
        && !model.arrives(1 + allocation, 0)
}

/// Whether any water can meet any demand of its year, unit for unit, whatever its zone and step.
pub fn moves_freely(model: &Model) -> bool {
    let open = model.links.iter().enumerate().all(|(index, link)| {
        let flow = Flow::Link(index);
        let mut terms = model.terms.rules.iter().flat_map(|rule| &rule.terms);
        [&link.min, &link.loss] == [&Series::ZERO; 2]
            && link.max == Series::UNLIMITED
            && model.is_in_service(flow, 0)
            && !model.limits.iter().any(|limit| limit.flows.contains(&flow))
            && !terms.any(|term| term.amount == Amount::Flow(flow))
    });
    let banks = model.banks.iter().map(|bank| bank.zone);
    let needy = (0..model.zone_count()).filter(|&zone| model.demand_of(zone).is_some());
    let serves_all = |zone: usize| {
        let mut reached = vec![false; model.zone_count()];
        reached[zone] = true;
        model.reach(&mut reached);
        needy.clone().chain(banks.clone()).all(|zone| reached[zone])
    };
    let offers = model.allocations.iter().map(|each| each.zone);
    let sources = model.sources.iter().map(|each| each.zone);
    open && model.timing_is_free() && offers.chain(sources).chain(banks.clone()).all(serves_all)
}

/// Whether two allocations come to the same zone, and can be taken in any step.
fn arrive_alike(model: &Model, one: usize, other: usize) -> bool {
    let at_any_time = |allocation| {
        model.stream_of(allocation).is_none()
            && !model.has_monthly_limits(Flow::Allocation(allocation))
    };
    model.allocations[one].zone == model.allocations[other].zone
        && at_any_time(one)
        && at_any_time(other)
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
