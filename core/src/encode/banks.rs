//! Banks: their balances and obligations, and where their deposits come from.

use alloc::vec;
use alloc::vec::Vec;

use super::builder::{Builder, Role, Title, less, more, raise};
use super::inputs::Input;
use crate::lp::{Form, Variable};
use crate::model::{Bank, Flow, Rule};

const NONE: f64 = f64::INFINITY;

impl Builder<'_> {
    pub(super) fn opening_storage(&mut self) -> Vec<Variable> {
        let year = self.layout.first_year;
        let banks = self.model.banks.iter().enumerate();
        banks
            .map(|(index, bank)| {
                let volume = self.input(Input::Storage { bank: index }, self.varying.state);
                let opening = self.column(
                    Title(&bank.name, "opening", year),
                    Role::Other,
                    volume,
                    volume,
                );
                self.charge(opening, year, bank.holding_cost.at(year));
                opening
            })
            .collect()
    }

    /// Adds deposits and withdrawals to `flows`, and returns the closing storage.
    pub(super) fn banks(
        &mut self,
        year: usize,
        opening: &[Variable],
        flows: &mut Vec<Variable>,
    ) -> Vec<Variable> {
        let mut closing = Vec::with_capacity(opening.len());
        for (index, bank) in self.model.banks.iter().enumerate() {
            let title = |part| Title(&bank.name, part, year);
            let routed = bank
                .deposit
                .as_ref()
                .filter(|deposit| !deposit.from.is_empty());
            let (most, loss) = routed.map_or((0.0, 0.0), |deposit| {
                (deposit.max.at(year), deposit.loss.at(year))
            });
            let deposit = self.column(title("deposit"), Role::Deposit, 0.0, most);
            if routed.is_some() {
                self.relaxation(Rule::DepositMax(index), year, most, &[more(deposit)]);
            }
            self.price(Flow::Deposit(index), title("deposit"), deposit);

            let most = bank.withdraw.max.at(year);
            let withdrawal = self.column(title("withdraw"), Role::Flow, 0.0, most);
            self.relaxation(Rule::WithdrawMax(index), year, most, &[more(withdrawal)]);
            self.price(Flow::Withdraw(index), title("withdraw"), withdrawal);

            let storage = self.storage(index, bank, year);
            let balance = [
                (storage, 1.0),
                (opening[index], bank.loss.at(year) - 1.0),
                (deposit, loss - 1.0),
                (withdrawal, 1.0),
            ];
            self.row(title("balance"), &balance, 0.0, 0.0);
            flows.extend([deposit, withdrawal]);
            closing.push(storage);
        }
        closing
    }

    /// A year's closing storage, with the rules on it.
    fn storage(&mut self, index: usize, bank: &Bank, year: usize) -> Variable {
        let title = |part| Title(&bank.name, part, year);
        let capacity = bank.capacity.at(year);
        // A bank that has held more than it now may is not always able to let it out in time.
        let has_held = (0..year).map(|past| bank.capacity.at(past));
        let has_held = has_held.fold(
            bank.initial.max(self.situation.state.storage[index]),
            f64::max,
        );
        let shrunk = has_held > capacity + self.layout.least_shortfall();
        let storage = self.column(
            title("storage"),
            Role::Storage,
            0.0,
            if shrunk { NONE } else { capacity },
        );
        let end_value = if year + 1 == self.model.years {
            bank.end_value
        } else {
            0.0
        };
        self.charge_closing(storage, year, bank.holding_cost.at(year + 1) - end_value);

        let mut roomier = vec![more(storage)];
        if shrunk {
            let over = self.broken(title("over_capacity"), Rule::Capacity(index));
            roomier[0] = more(self.row(
                title("capacity"),
                &[(storage, 1.0), (over, -1.0)],
                -NONE,
                capacity,
            ));
        }
        let floor = bank.floor.at(year);
        if floor > 0.0 {
            let short = self.missed(title("below_floor"), Rule::Floor(index));
            let row = self.row(title("floor"), &[(storage, 1.0), (short, 1.0)], floor, NONE);
            self.relaxation(Rule::Floor(index), year, floor, &[less(row)]);
        }
        if bank.full_by.contains(&year) {
            let short = self.missed(title("not_full"), Rule::FullBy(index));
            let row = self.row(
                title("full_by"),
                &[(storage, 1.0), (short, 1.0)],
                capacity,
                NONE,
            );
            self.relaxation(Rule::FullBy(index), year, capacity, &[less(row)]);
            // A larger bank also takes more to fill.
            roomier.push(raise(row));
        }
        if bank.empty_by.is_some_and(|by| year >= by) {
            let left = self.missed(title("not_empty"), Rule::EmptyBy(index));
            let row = self.row(
                title("empty_by"),
                &[(storage, 1.0), (left, -1.0)],
                -NONE,
                0.0,
            );
            self.relaxation(Rule::EmptyBy(index), year, 0.0, &[more(row)]);
        }
        self.relaxation(Rule::Capacity(index), year, capacity, &roomier);
        storage
    }

    /// Deposits come out of the supplies that may feed them. Banks with the same supplies share a
    /// row, and only a supply that feeds several such groups is split by columns.
    pub(super) fn deposit_routes(&mut self, year: usize, flows: &[Variable]) {
        let model = self.model;
        let mut groups: Vec<(&[Flow], &str, Form)> = Vec::new();
        for (index, bank) in model.banks.iter().enumerate() {
            let Some(deposit) = &bank.deposit else {
                continue;
            };
            let term = (flows[model.flow_index(Flow::Deposit(index))], 1.0);
            match groups.iter_mut().find(|group| group.0 == deposit.from) {
                Some(group) => group.2.push(term),
                None => groups.push((&deposit.from, &bank.name, vec![term])),
            }
        }
        for supply in model
            .flows()
            .take(model.allocations.len() + model.sources.len())
        {
            let flow = flows[model.flow_index(supply)];
            let split = groups
                .iter()
                .filter(|group| group.0.contains(&supply))
                .count()
                > 1;
            let mut shares = Vec::new();
            for (_, bank, terms) in groups.iter_mut().filter(|group| group.0.contains(&supply)) {
                if split {
                    let share = self.column(Title(bank, "share", year), Role::Other, 0.0, NONE);
                    // Shares never show in a plan, but their ties must be broken like any other.
                    self.problem.preference[share.index()] *=
                        1.0 + model.flow_index(supply) as f64 / 1024.0;
                    shares.push((share, 1.0));
                }
                terms.push((shares.last().map_or(flow, |share| share.0), -1.0));
            }
            if split {
                shares.push((flow, -1.0));
                self.row(
                    Title(&model.flow_name(supply), "banked", year),
                    &shares,
                    -NONE,
                    0.0,
                );
            }
        }
        for (_, bank, terms) in groups {
            self.row(Title(bank, "deposit_from", year), &terms, -NONE, 0.0);
        }
    }
}
