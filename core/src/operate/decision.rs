//! Carrying out a year's actions that were decided elsewhere, checked against the model's rules.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use crate::model::{Amount, Dryness, Flow, LinearRule, Model, Rule, Scenario, Slice, State, Terms};
use crate::plan::{Miss, Plan, YearPlan};

/// A share of the volumes at hand below which a difference is only rounding.
const ROUNDING: f64 = 1e-9;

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
    state: State,
    plan: Plan,
}

impl<'a> Walk<'a> {
    pub fn new(model: &'a Model, scenario: &'a Scenario, terms: &'a Terms) -> Self {
        Self {
            model,
            scenario,
            terms,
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
        let mut uncut = 0.0;
        let cuts = model.shortages.iter().map(|stage| {
            let below = uncut;
            uncut = actions.cut.min(stage.up_to.at(year) * demand).max(below);
            uncut - below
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

        for (index, used) in self.state.used.iter_mut().enumerate() {
            *used += this_year.flows[model.flow_index(Flow::Source(index))];
        }
        self.state.storage.clone_from(&this_year.storage);
        self.state.carryover.clone_from(&this_year.carryover);
        self.state.year += 1;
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
        let demand = self.scenario.demand(self.model, self.state.year);
        let scale = demand.max(value.abs().min(limit.abs()));
        Some(value - limit).filter(|&excess| excess > ROUNDING * scale)
    }

    fn check(&self, actions: &Actions, storage: &[f64]) -> Result<(), Breach> {
        let (model, year) = (self.model, self.state.year);
        let flow = |flow| actions.flows[model.flow_index(flow)];
        let within = |name: &dyn Fn() -> String, decided, min, max| {
            let above = self.beyond(decided, max).map(|_| max);
            match above.or(self.beyond(min, decided).map(|_| min)) {
                Some(limit) => Err(Breach {
                    rule: name(),
                    decided,
                    limit,
                }),
                None => Ok(()),
            }
        };
        let most = |rule, decided, max| within(&|| model.rule_name(&rule), decided, f64::MIN, max);
        let least = |rule, decided, min| within(&|| model.rule_name(&rule), decided, min, f64::MAX);

        for (index, allocation) in model.allocations.iter().enumerate() {
            let (offered, carried) = (self.offered(index), actions.carryover[index]);
            let (used, water) = (
                flow(Flow::Allocation(index)) + carried,
                offered + self.state.carryover[index],
            );
            most(
                Rule::CarryoverCapacity(index),
                carried,
                self.carryover_capacity(index),
            )?;
            let name = || format!("{}.carryover (only the year's new water)", allocation.name);
            within(&name, carried, 0.0, offered)?;
            most(Rule::Offered(index), used, water)?;
            if allocation.must_take {
                least(Rule::MustTake(index), used, water)?;
            }
        }
        let dryness = self.scenario.dryness[year];
        for (index, source) in model.sources.iter().enumerate() {
            let (taken, (min, max)) = (flow(Flow::Source(index)), source.limits(year, dryness));
            let pick = |dry: &Option<_>, dry_rule, rule| match (dryness, dry) {
                (Dryness::Dry, Some(_)) => dry_rule,
                _ => rule,
            };
            least(
                pick(
                    &source.dry.min,
                    Rule::SourceDryMin(index),
                    Rule::SourceMin(index),
                ),
                taken,
                min,
            )?;
            most(
                pick(
                    &source.dry.max,
                    Rule::SourceDryMax(index),
                    Rule::SourceMax(index),
                ),
                taken,
                max,
            )?;
            most(
                Rule::TotalMax(index),
                self.state.used[index] + taken,
                source.total_max,
            )?;
        }
        for (supply, &banked) in model.flows().zip(&actions.banked) {
            let name = || {
                format!(
                    "deposit.from (no more than is taken of {})",
                    model.flow_name(supply)
                )
            };
            within(&name, banked, 0.0, flow(supply))?;
        }
        for (index, bank) in model.banks.iter().enumerate() {
            let deposit_max = bank.deposit.as_ref().map_or(0.0, |d| d.max.at(year));
            let withdrawal = flow(Flow::Withdraw(index));
            most(
                Rule::DepositMax(index),
                flow(Flow::Deposit(index)),
                deposit_max,
            )?;
            most(
                Rule::WithdrawMax(index),
                withdrawal,
                bank.withdraw.max.at(year),
            )?;
            let name = || format!("{}.withdraw (no more than the bank holds)", bank.name);
            within(&name, withdrawal, 0.0, storage[index] + withdrawal)?;
            most(
                Rule::Capacity(index),
                storage[index],
                bank.capacity.at(year),
            )?;
        }
        for (index, limit) in model.limits.iter().enumerate() {
            let carried = limit.flows.iter().map(|&name| flow(name)).sum();
            most(Rule::Limit(index), carried, limit.max.at(year))?;
        }
        match model.shortages.iter().enumerate().next_back() {
            Some((index, stage)) => {
                let deepest = stage.up_to.at(year) * self.scenario.demand(model, year);
                most(Rule::CutShare(index), actions.cut, deepest)
            }
            None => within(
                &|| "[[shortage]] (the model has none)".into(),
                actions.cut,
                0.0,
                0.0,
            ),
        }
    }

    /// A plugin's rule is a limit where this year's flows alone could have kept it. Any other, such
    /// as a reserve or a contract over years, is an obligation, as a `floor` is.
    fn keep_plugin_rules(&mut self, this_year: &YearPlan) -> Result<(), Breach> {
        let year = self.state.year;
        for rule in self.rules() {
            let amounts = rule.terms.iter().map(|term| {
                let then = self.plan.years.get(term.year).unwrap_or(this_year);
                term.coefficient
                    * match term.amount {
                        Amount::Flow(flow) => then.flows[self.model.flow_index(flow)],
                        Amount::Storage(bank) => then.storage[bank],
                    }
            });
            let decided = amounts.sum();
            let above = (self.beyond(decided, rule.max)).map(|by| (by, rule.max, rule.max >= 0.0));
            let below = (self.beyond(rule.min, decided)).map(|by| (by, rule.min, rule.min <= 0.0));
            let Some((volume, limit, kept_by_doing_nothing)) = above.or(below) else {
                continue;
            };
            let is_limit = match rule.only_flow() {
                Some(flow) => {
                    let (min, max) = self.available(flow);
                    let volume = this_year.flows[self.model.flow_index(flow)];
                    self.beyond(volume, max)
                        .or(self.beyond(min, volume))
                        .is_some()
                }
                None => {
                    let mut terms = rule.terms.iter();
                    kept_by_doing_nothing
                        && terms.all(|t| t.year == year && matches!(t.amount, Amount::Flow(_)))
                }
            };
            let name = rule.name.clone();
            if is_limit {
                return Err(Breach {
                    rule: name,
                    decided,
                    limit,
                });
            }
            let rule = Rule::Plugin(name);
            self.plan.misses.push(Miss { rule, year, volume });
        }
        Ok(())
    }

    fn note_missed_obligations(&mut self, storage: &[f64]) {
        let year = self.state.year;
        for (index, (bank, &stored)) in self.model.banks.iter().zip(storage).enumerate() {
            let must_be_empty = bank.empty_by.is_some_and(|due| year >= due);
            let must_be_full = bank.full_by.contains(&year);
            for (rule, applies, value, limit) in [
                (Rule::Floor(index), true, bank.floor.at(year), stored),
                (Rule::EmptyBy(index), must_be_empty, stored, 0.0),
                (
                    Rule::FullBy(index),
                    must_be_full,
                    bank.capacity.at(year),
                    stored,
                ),
            ] {
                if let (true, Some(volume)) = (applies, self.beyond(value, limit)) {
                    self.plan.misses.push(Miss { rule, year, volume });
                }
            }
        }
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
        let dry = self.scenario.dryness[year] == Dryness::Dry;
        let flows = model.flows().zip(flows).zip(replaced);
        let flows = flows.map(|((flow, &volume), replaced)| match replaced {
            Some(price) => bill(price.slices_when(dry), volume),
            None => bill(model.listed_price(flow, year).slices_when(dry), volume),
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

impl crate::model::Price {
    /// The slices of a year that is known to be dry, or known not to be.
    pub fn slices_when(&self, dry: bool) -> &[Slice] {
        match &self.dry_slices {
            Some(slices) if dry => slices,
            _ => &self.slices,
        }
    }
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
