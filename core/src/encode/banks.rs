//! Banks and reservoirs: their balances, and where their deposits come from.

use alloc::vec;
use alloc::vec::Vec;

use super::NONE;
use super::builder::{Bound, Builder};
use super::inputs::Input;
use super::rules::{less, more};
use super::steps::Spread;
use super::storage::Stored;
use super::title::{Role, Title};
use crate::lp::{Form, Variable};
use crate::model::{Asset, Bank, Flow, Rule, Step, Year};

impl Builder<'_> {
    pub(super) fn opening_storage(&mut self, year: Year) -> Vec<Variable> {
        let model = self.model;
        let open = |(index, bank): (usize, &Bank)| {
            let volume = self.input(Input::Storage { bank: index }, self.varying.state);
            let title = Title::new(&bank.name, "opening", year);
            self.opening(title, volume, &bank.holding_cost)
        };
        model.banks.iter().enumerate().map(open).collect()
    }

    /// Adds deposits, withdrawals and spills to `flows`, and returns each bank's closing storage.
    pub(super) fn banks(
        &mut self,
        year: Year,
        opening: &[Variable],
        flows: &mut Vec<Spread>,
    ) -> Vec<Stored> {
        let (mut closing, mut spills) = (Vec::with_capacity(opening.len()), Vec::new());
        for (index, bank) in self.model.banks.iter().enumerate() {
            self.now_encoding(Some(Asset::Bank(index)), year);
            let title = |part| Title::new(&bank.name, part, year);
            let routed = bank.deposit.as_ref().filter(|it| !it.from.is_empty());
            let (most, loss) = routed.map_or((0.0, 0.0), |deposit| {
                (deposit.max.at(year.index), deposit.loss.at(year.index))
            });
            let flow = Flow::Deposit(index);
            let column = self.column(title("deposit"), Role::Deposit, 0.0, most);
            let mut deposit = Spread::whole(column);
            if routed.is_some() {
                self.relaxation(Rule::DepositMax(index), year, most, &[more(column, 1.0)]);
                deposit = self.spread(flow, title("deposit"), column, true);
            } else {
                self.price(flow, title("deposit"), column);
            }

            let (flow, most) = (Flow::Withdraw(index), bank.withdraw.max.at(year.index));
            let column = self.column(title("withdraw"), Role::Flow, 0.0, most);
            self.relaxation(Rule::WithdrawMax(index), year, most, &[more(column, 1.0)]);
            let withdrawal = self.spread(flow, title("withdraw"), column, true);

            let mut outflows = vec![(deposit, loss - 1.0), (withdrawal, 1.0)];
            if let Some(reservoir) = self.model.reservoir_of(index) {
                let column = self.column(title("spill"), Role::Spill, 0.0, NONE);
                let spill = self.spread(Flow::Spill(reservoir), title("spill"), column, true);
                outflows.push((spill, 1.0));
                spills.push(spill);
            }
            let storage = self.storage(index, year, opening[index]);
            self.balances(index, year, (opening[index], &storage), &outflows);
            flows.extend([deposit, withdrawal]);
            closing.push(storage);
        }
        flows.append(&mut spills);
        closing
    }

    /// Carries a bank's storage from step to step.
    fn balances(
        &mut self,
        index: usize,
        year: Year,
        (opening, storage): (Variable, &Stored),
        outflows: &[(Spread, f64)],
    ) {
        let (model, mut wetter) = (self.model, Vec::new());
        let (bank, reservoir) = (&model.banks[index], model.reservoir_of(index));
        let mut opening = &[(opening, 1.0)][..];
        for (step, closing) in self.steps(year).zip(&storage.steps) {
            let mut inflow = Bound::from(0.0);
            if let Some(reservoir) = reservoir {
                inflow = self.portion(model.inflow_of(reservoir), year, step);
            }
            let kept = model.kept(index, year.index, step);
            let mut terms = closing.clone();
            terms.extend(opening.iter().map(|&(at, times)| (at, -kept * times)));
            terms.extend(outflows.iter().map(|(flow, times)| (flow.at(step), *times)));
            let title = self.during(Title::new(&bank.name, "balance", year), step);
            let row = self.row(title, &terms, inflow, inflow);
            if let Some(reservoir) = reservoir.filter(|_| self.keeps_rules()) {
                let scenario = self.situation.scenario;
                let share = scenario.share(model, model.inflow_of(reservoir), year.index, step);
                wetter.extend([more(row, share), less(row, -share)]);
            }
            opening = closing;
        }
        if let Some(reservoir) = reservoir {
            let inflow =
                (self.situation.scenario).volume(model.inflow_quantity(reservoir), year.index);
            self.relaxation(Rule::Inflow(reservoir), year, inflow, &wetter);
        }
    }

    /// Deposits come out of the supplies that may feed them. Banks with the same supplies share a
    /// row, and only a supply that feeds several such groups is split by columns.
    pub(super) fn deposit_routes(&mut self, year: Year, step: Step, flows: &[Spread]) {
        let model = self.model;
        let when = self.during(Title::new("", "", year), step).when;
        let mut groups: Vec<(&[Flow], &str, Form)> = Vec::new();
        for (index, bank) in model.banks.iter().enumerate() {
            let Some(deposit) = &bank.deposit else {
                continue;
            };
            let term = (flows[model.flow_index(Flow::Deposit(index))].at(step), 1.0);
            match groups.iter_mut().find(|group| group.0 == deposit.from) {
                Some(group) => group.2.push(term),
                None => groups.push((&deposit.from, &bank.name, vec![term])),
            }
        }
        let supplies = model.allocations.len() + model.sources.len();
        for supply in model.flows().take(supplies) {
            let flow = flows[model.flow_index(supply)].at(step);
            let fed = groups.iter().filter(|group| group.0.contains(&supply));
            let split = fed.count() > 1;
            let mut shares = Vec::new();
            for (_, bank, terms) in groups.iter_mut().filter(|group| group.0.contains(&supply)) {
                if split {
                    let share = self.slack(Title::new(bank, "share", when));
                    // Shares never show in a plan, but their ties must be broken like any other.
                    self.problem.preference[share.index()] *=
                        1.0 + model.flow_index(supply) as f64 / 1024.0;
                    shares.push((share, 1.0));
                }
                terms.push((shares.last().map_or(flow, |share| share.0), -1.0));
            }
            if split {
                shares.push((flow, -1.0));
                let name = model.flow_name(supply);
                self.row(Title::new(&name, "banked", when), &shares, -NONE, 0.0);
            }
        }
        for (_, bank, terms) in groups {
            self.row(Title::new(bank, "deposit_from", when), &terms, -NONE, 0.0);
        }
    }
}
