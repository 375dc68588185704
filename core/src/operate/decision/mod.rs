//! Carrying out a year's actions that were decided elsewhere, checked against the model's rules.

mod rules;

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use crate::model::{Amount, Dryness, Flow, LinearRule, Model, Scenario, Slice, State, Terms};
use crate::plan::{Plan, YearPlan};

/// A share of the volumes at hand below which a difference is only rounding.
const ROUNDING: f64 = 1e-10;

/// One year's decision. Every volume is finite and not negative.
#[derive(Clone, Debug, PartialEq)]
pub struct Actions {
    /// In the order of `Model::flows`.
    pub flows: Vec<f64>,
    /// By allocation, then by source: how much of the deposits comes out of it.
    pub banked: Vec<f64>,
    /// Closing, by allocation.
    pub carryover: Vec<f64>,
    /// Over all the stages.
    pub cut: f64,
}

impl Actions {
    pub fn none(model: &Model) -> Self {
        Self {
            flows: vec![0.0; model.flow_count()],
            banked: vec![0.0; model.allocations.len() + model.sources.len()],
            carryover: vec![0.0; model.allocations.len()],
            cut: 0.0,
        }
    }
}

/// A rule that a decision broke.
#[derive(Clone, Debug, PartialEq)]
pub struct Breach {
    pub rule: String,
    pub decided: f64,
    /// The most that the rule allows, or the least.
    pub limit: f64,
}

/// One future, taken a year at a time.
pub struct Walk<'a> {
    model: &'a Model,
    scenario: &'a Scenario,
    /// They lie over the model's own.
    terms: &'a Terms,
    peak_demand: f64,
    state: State,
    plan: Plan,
}

impl<'a> Walk<'a> {
    pub fn new(model: &'a Model, scenario: &'a Scenario, terms: &'a Terms) -> Self {
        Self {
            model,
            scenario,
            terms,
            peak_demand: (0..model.years)
                .fold(0.0, |peak, year| scenario.demand(model, year).max(peak)),
            state: State::initial(model),
            plan: Plan::default(),
        }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// The plugins' rules for the coming year.
    pub fn rules(&self) -> impl Iterator<Item = &'a LinearRule> + use<'a> {
        let year = self.state.year;
        let rules = self.model.terms.rules.iter().chain(&self.terms.rules);
        rules.filter(move |rule| rule.year == year)
    }

    /// The least and the most that a flow can be in the coming year, taken by itself.
    pub fn available(&self, flow: Flow) -> (f64, f64) {
        let (model, year) = (self.model, self.state.year);
        let (low, high) = match flow {
            Flow::Allocation(index) => {
                let water = self.offered(index) + self.state.carryover[index];
                let must_take = model.allocations[index].must_take;
                let carried = self.offered(index).min(self.carryover_capacity(index));
                (if must_take { water - carried } else { 0.0 }, water)
            }
            Flow::Source(index) => {
                let source = &model.sources[index];
                let (min, max) = source.limits(year, self.scenario.dryness[year]);
                let later = year + 1..model.years;
                let owed: f64 = later
                    .map(|year| source.limits(year, Dryness::Either).0)
                    .sum();
                let left = source.total_max - self.state.used[index] - owed;
                (min, max.min(left).max(min))
            }
            Flow::Deposit(index) => {
                let bank = &model.banks[index];
                let room = (bank.capacity.at(year) - self.held(index)).max(0.0);
                let deposit = bank.deposit.as_ref();
                let most = deposit.map(|d| d.max.at(year).min(room / (1.0 - d.loss.at(year))));
                (0.0, most.unwrap_or(0.0))
            }
            Flow::Withdraw(index) => {
                let bank = &model.banks[index];
                let most = bank.withdraw.max.at(year).min(self.held(index));
                let excess = self.held(index) - bank.capacity.at(year);
                (excess.max(0.0).min(most), most)
            }
        };
        let alone = self.rules().filter(|rule| rule.only_flow() == Some(flow));
        let (min, max) = alone.fold((low, high), |(min, max), rule| {
            let ends = [rule.min, rule.max].map(|end| end / rule.terms[0].coefficient);
            (min.max(ends[0].min(ends[1])), max.min(ends[0].max(ends[1])))
        });
        let max = max.max(low);
        (min.min(max), max)
    }

    /// Too little water and a missed obligation are results. Only a broken limit is refused.
    pub fn carry_out(&mut self, actions: Actions) -> Result<(), Breach> {
        let (model, year) = (self.model, self.state.year);
        let demand = self.scenario.demand(model, year);
        let storage = self.closing_storage(&actions);
        self.check(&actions, &storage)?;

        let net = |(flow, volume): (Flow, &f64)| match flow {
            Flow::Deposit(_) => -volume,
            _ => *volume,
        };
        let supplied: f64 = model.flows().zip(&actions.flows).map(net).sum();
        let gap = demand - actions.cut - supplied;
        let mut left = actions.cut;
        let cuts = (0..model.shortages.len()).map(|stage| {
            let cut = left.min(model.cut_share(stage, year) * demand);
            left -= cut;
            cut
        });
        let cuts: Vec<_> = cuts.collect();
        let this_year = YearPlan {
            year,
            demand,
            dryness: self.scenario.dryness[year],
            offered: (0..model.allocations.len())
                .map(|index| self.offered(index))
                .collect(),
            cost: self.cost(&actions.flows, &cuts),
            unserved: self.beyond(gap, 0.0).unwrap_or(0.0),
            surplus: self.beyond(-gap, 0.0).unwrap_or(0.0),
            marginal_cost: None,
            flows: actions.flows,
            storage: storage.into_iter().map(|volume| volume.max(0.0)).collect(),
            carryover: actions.carryover,
            cuts,
        };
        self.keep_plugin_rules(&this_year)?;
        self.note_missed_obligations(&this_year.storage);

        self.state.carry_out(model, &this_year);
        self.plan.total_cost += model.discount(year) * this_year.cost;
        self.plan.years.push(this_year);
        Ok(())
    }

    /// After the last year.
    pub fn finish(mut self) -> Plan {
        let banks = self.model.banks.iter().zip(&self.state.storage);
        let end_value: f64 = banks.map(|(bank, stored)| bank.end_value * stored).sum();
        self.plan.closing_cost = self.holding() - end_value;
        self.plan.total_cost += self.model.discount(self.state.year) * self.plan.closing_cost;
        self.plan
    }

    fn offered(&self, allocation: usize) -> f64 {
        self.scenario.volume(1 + allocation, self.state.year)
    }

    fn carryover_capacity(&self, allocation: usize) -> f64 {
        let carryover = self.model.allocations[allocation].carryover.as_ref();
        carryover.map_or(0.0, |carryover| carryover.capacity.at(self.state.year))
    }

    /// A bank's opening storage, less the year's loss.
    fn held(&self, bank: usize) -> f64 {
        self.state.storage[bank] * (1.0 - self.model.banks[bank].loss.at(self.state.year))
    }

    fn closing_storage(&self, actions: &Actions) -> Vec<f64> {
        let flow = |flow| actions.flows[self.model.flow_index(flow)];
        let banks = self.model.banks.iter().enumerate();
        let closing = banks.map(|(index, bank)| {
            let loss = (bank.deposit.as_ref()).map_or(0.0, |d| d.loss.at(self.state.year));
            let stored = flow(Flow::Deposit(index)) * (1.0 - loss);
            self.held(index) + stored - flow(Flow::Withdraw(index))
        });
        closing.collect()
    }

    /// By how much `value` is above `limit`, if by more than rounding.
    fn beyond(&self, value: f64, limit: f64) -> Option<f64> {
        let scale = self.peak_demand.max(value.abs().min(limit.abs()));
        Some(value - limit).filter(|&excess| excess > ROUNDING * scale)
    }

    /// Holding on the opening storage.
    fn holding(&self) -> f64 {
        let (model, year) = (self.model, self.state.year);
        let banks = model.banks.iter().zip(&self.state.storage);
        let banks = banks.map(|(bank, stored)| bank.holding_cost.at(year) * stored);
        let carried = model.allocations.iter().zip(&self.state.carryover);
        let carried = carried.filter_map(|(allocation, carried)| {
            Some(allocation.carryover.as_ref()?.holding_cost.at(year) * carried)
        });
        banks.chain(carried).sum()
    }

    fn cost(&self, flows: &[f64], cuts: &[f64]) -> f64 {
        let (model, year) = (self.model, self.state.year);
        let mut replaced = vec![None; flows.len()];
        for price in model.terms.prices.iter().chain(&self.terms.prices) {
            if price.year == year {
                replaced[model.flow_index(price.flow)] = Some(price);
            }
        }
        let dryness = self.scenario.dryness[year];
        let flows = model.flows().zip(flows).zip(replaced);
        let flows = flows.map(|((flow, &volume), replaced)| match replaced {
            Some(price) => bill(price.slices_in(dryness), volume),
            None => bill(model.listed_price(flow, year).slices_in(dryness), volume),
        });
        let stages = model.shortages.iter().zip(cuts);
        let cuts = stages.map(|(stage, cut)| stage.cost.at(year) * cut);
        self.holding() + flows.chain(cuts).sum::<f64>()
    }
}

fn bill(slices: &[Slice], volume: f64) -> f64 {
    let (mut billed, mut sum) = (0.0, 0.0);
    for slice in slices {
        let top = slice.up_to.min(volume).max(billed);
        sum += (top - billed) * slice.cost;
        billed = top;
    }
    sum
}

impl LinearRule {
    /// The flow that it bounds, if it is a rule on one flow of its own year.
    pub fn only_flow(&self) -> Option<Flow> {
        match self.terms[..] {
            [term] if term.year == self.year => match term.amount {
                Amount::Flow(flow) => Some(flow),
                Amount::Storage(_) => None,
            },
            _ => None,
        }
    }
}
