//! What an operator is told that each flow can be. It is advice: the year's rows are the judge.

use alloc::vec::Vec;

use crate::encode::Situation;
use crate::model::{Dryness, Flow};
use crate::plan;

/// By flow: the least and the most that it can be in the coming year, taken by itself.
pub fn available(situation: Situation) -> Vec<(f64, f64)> {
    let (model, year) = (situation.model, situation.state.year);
    let mut ranges: Vec<_> = model.flows().map(|flow| range(situation, flow)).collect();
    let overfull = model.limits.iter().any(|limit| {
        let least = |&flow: &Flow| ranges[model.flow_index(flow)].0;
        limit.flows.iter().map(least).sum::<f64>() > limit.max.at(year)
    });
    // Minimums that a shared limit cannot carry give way, as they do in a plan.
    if let Some(Ok(plan)) = overfull.then(|| plan::solve(situation)) {
        for ((least, _), &planned) in ranges.iter_mut().zip(&plan.years[0].flows) {
            *least = least.min(planned);
        }
    }
    ranges
}

fn range(situation: Situation, flow: Flow) -> (f64, f64) {
    let (model, state, scenario) = (situation.model, situation.state, situation.scenario);
    let year = state.year;
    let held = |bank: usize| state.storage[bank] * (1.0 - model.banks[bank].loss.at(year));
    let (low, high) = match flow {
        _ if !model.is_in_service(flow, year) => return (0.0, 0.0),
        Flow::Allocation(index) => {
            let (allocation, offered) =
                (&model.allocations[index], scenario.volume(1 + index, year));
            let water = offered + state.carryover[index];
            let carryover = allocation.carryover.as_ref();
            let room = carryover.map_or(0.0, |carryover| carryover.capacity.at(year));
            match allocation.must_take {
                true => (water - offered.min(room), water),
                false => (0.0, water),
            }
        }
        Flow::Source(index) => {
            let source = &model.sources[index];
            let (min, max) = source.limits(year, scenario.dryness[year]);
            let later = year + 1..model.years;
            let owed: f64 = later
                .map(|year| source.limits(year, Dryness::Either).0)
                .sum();
            let left = (source.total_max - state.used[index]).max(0.0);
            (min.min(left), max.min(left - owed).max(min.min(left)))
        }
        Flow::Deposit(index) => {
            let bank = &model.banks[index];
            let room = (bank.capacity.at(year) - held(index)).max(0.0);
            let deposit = bank.deposit.as_ref();
            let most = deposit.map(|d| d.max.at(year).min(room / (1.0 - d.loss.at(year))));
            (0.0, most.unwrap_or(0.0))
        }
        Flow::Withdraw(index) => {
            let bank = &model.banks[index];
            let most = bank.withdraw.max.at(year).min(held(index));
            let over = (held(index) - bank.capacity.at(year)).max(0.0);
            (over.min(most), most)
        }
        // An operator is given only a yearly model, which has neither.
        Flow::Spill(_) | Flow::Link(_) => (0.0, f64::INFINITY),
    };
    let rules = model.terms.rules.iter().chain(&situation.terms.rules);
    let alone = rules.filter(|rule| rule.year == year && rule.only_flow() == Some(flow));
    let (min, max) = alone.fold((low, high), |(min, max), rule| {
        let ends = [rule.min, rule.max].map(|end| end / rule.terms[0].coefficient);
        (min.max(ends[0].min(ends[1])), max.min(ends[0].max(ends[1])))
    });
    let max = max.max(low);
    (min.min(max), max)
}
