//! Holding a year's actions against the limits and the obligations.

use alloc::format;
use alloc::string::String;

use super::{Actions, Breach, Walk};
use crate::model::{Amount, Dryness, Flow, Rule};
use crate::plan::{Miss, YearPlan};

impl Walk<'_> {
    pub(super) fn check(&self, actions: &Actions, storage: &[f64]) -> Result<(), Breach> {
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
    pub(super) fn keep_plugin_rules(&mut self, this_year: &YearPlan) -> Result<(), Breach> {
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
            let (rule, volume) = (Rule::Plugin(name), volume / rule.unit());
            self.plan.misses.push(Miss { rule, year, volume });
        }
        Ok(())
    }

    pub(super) fn note_missed_obligations(&mut self, storage: &[f64]) {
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
}
