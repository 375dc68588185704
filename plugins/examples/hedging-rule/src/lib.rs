//! A hedging rule of thumb. Each year:
//!
//! 1. Take what must be taken, and draw down any bank that must shrink or be emptied.
//! 2. Take the cheapest supplies until demand is met.
//! 3. If they fall short and the banks are low, cut use a little now to spare the banks.
//! 4. Draw on the banks, leaving for last those that must be refilled.
//! 5. If that is not enough, cut use as far as the model's stages go, then go below the floors.
//! 6. Bank what is left of the allocations, and carry over the rest.

use std::collections::BTreeMap;

use acrefoot_plugin::model::{self, Bank, SharedLimit};
use acrefoot_plugin::{About, Decision, Operator, Result, conditions, parameter, position};

struct HedgingRule {
    /// By bank and year: the most that it can close with, and still get below each later capacity.
    ceilings: BTreeMap<(String, i32), f64>,
}

impl Default for HedgingRule {
    fn default() -> Self {
        let (years, mut ceilings) = (model::overview(), BTreeMap::new());
        for year in (years.first_year..=years.last_year).rev() {
            for bank in model::banks(year) {
                let next = ceilings.get(&(bank.name.clone(), year + 1));
                let drainable = next.map_or(f64::INFINITY, |next| {
                    next + model::flow_bounds(&withdrawal(&bank), year + 1).max
                });
                ceilings.insert((bank.name, year), bank.capacity.min(drainable));
            }
        }
        Self { ceilings }
    }
}

impl Operator for HedgingRule {
    fn about() -> About {
        About::new(
            env!("CARGO_PKG_NAME"),
            "Takes the cheapest water, and cuts use early when the banks are low",
        )
        .series(
            "trigger",
            Some(0.5),
            "Hedge when the banks hold less than this many years' demand",
        )
        .series(
            "cut",
            Some(0.1),
            "The share of demand to cut then, if the model's stages allow",
        )
    }

    fn decide(&mut self, year: i32) -> Result<Decision> {
        let demand = conditions::demand(year);
        let allocations = model::allocations(year);
        let mut banks = model::banks(year);
        let mut supplies: Vec<_> = allocations.iter().map(|offer| offer.name.clone()).collect();
        supplies.extend(model::sources().into_iter().map(|source| source.name));
        supplies.sort_by_cached_key(|supply| price_rank(supply));
        banks.sort_by_cached_key(|bank| price_rank(&withdrawal(bank)));
        banks.sort_by_key(|bank| bank.full_by.iter().any(|&due| due >= year));

        let mut ledger = Ledger {
            flows: BTreeMap::new(),
            limits: model::shared_limits(year),
        };
        let ceiling = |bank: &Bank| self.ceilings[&(bank.name.clone(), year)];
        let mut need = demand;
        for flow in supplies.iter().cloned().chain(banks.iter().map(withdrawal)) {
            need -= ledger.raise(&flow, position::available(&flow).min);
        }
        for bank in &banks {
            let even = bank
                .empty_by
                .map_or(0.0, |due| held(bank) / f64::from((due - year + 1).max(1)));
            let least = even.max(held(bank) - ceiling(bank));
            need -= ledger.raise(&withdrawal(bank), least - ledger.flow(&withdrawal(bank)));
        }
        for supply in &supplies {
            need -= ledger.raise(supply, need);
        }

        let mut decision = Decision::default();
        let most_cut = demand
            * model::shortage_stages(year)
                .last()
                .map_or(0.0, |stage| stage.up_to);
        if banks.iter().map(held).sum::<f64>() < parameter::number("trigger") * demand {
            decision.cut = need
                .min(parameter::number("cut") * demand)
                .clamp(0.0, most_cut);
            need -= decision.cut;
        }
        for bank in &banks {
            let above_floor = held(bank) - bank.floor - ledger.flow(&withdrawal(bank));
            need -= ledger.raise(&withdrawal(bank), need.min(above_floor));
        }
        let deeper = need.min(most_cut - decision.cut).max(0.0);
        decision.cut += deeper;
        need -= deeper;
        for bank in &banks {
            need -= ledger.raise(&withdrawal(bank), need);
        }

        let mut surplus = (-need).max(0.0);
        for offer in &allocations {
            let name = &offer.name;
            let mut banked = 0.0;
            for bank in banks
                .iter()
                .rev()
                .filter(|bank| bank.deposit_from.contains(name))
            {
                if bank.empty_by.is_some() || ledger.flow(&withdrawal(bank)) > 0.0 {
                    continue;
                }
                let deposit = format!("{}.deposit", bank.name);
                let room = ((ceiling(bank) - held(bank)) / (1.0 - bank.deposit_loss)
                    - ledger.flow(&deposit))
                .max(0.0);
                let spare =
                    ledger.raise(&deposit, surplus.min(room).min(ledger.flow(name) - banked));
                surplus -= spare;
                // Half each, where one pipe carries both the take and the deposit.
                let shared = if ledger.share_a_limit(name, &deposit) {
                    0.5
                } else {
                    1.0
                };
                let more =
                    (ledger.room(name).min(ledger.room(&deposit)) * shared).min(room - spare);
                let volume = spare + ledger.raise(&deposit, more);
                ledger.raise(name, more);
                decision.deposit(&bank.name, name, volume);
                banked += volume;
            }
            let offered = conditions::offered(name, year);
            let left = offered + position::carried(name) - ledger.flow(name);
            decision.carry(name, left.clamp(0.0, offered.min(offer.carryover_capacity)));
        }
        for supply in &supplies {
            decision.take(supply, ledger.flow(supply));
        }
        for bank in &banks {
            decision.withdraw(&bank.name, ledger.flow(&withdrawal(bank)));
        }
        Ok(decision)
    }
}

/// The year's flows so far, and what is left of each shared limit.
struct Ledger {
    flows: BTreeMap<String, f64>,
    limits: Vec<SharedLimit>,
}

impl Ledger {
    fn flow(&self, flow: &str) -> f64 {
        self.flows.get(flow).copied().unwrap_or(0.0)
    }

    fn room(&self, flow: &str) -> f64 {
        let own = position::available(flow).max - self.flow(flow);
        let shared = self.limits.iter().filter(|limit| carries(limit, flow));
        shared.fold(own, |room, limit| room.min(limit.max)).max(0.0)
    }

    fn share_a_limit(&self, one: &str, other: &str) -> bool {
        self.limits
            .iter()
            .any(|limit| carries(limit, one) && carries(limit, other))
    }

    /// Raises a flow by as much of `wanted` as there is room for, and returns the rise.
    fn raise(&mut self, flow: &str, wanted: f64) -> f64 {
        if wanted <= 0.0 {
            return 0.0;
        }
        let rise = wanted.min(self.room(flow));
        *self.flows.entry(flow.into()).or_default() += rise;
        for limit in self.limits.iter_mut().filter(|limit| carries(limit, flow)) {
            limit.max -= rise;
        }
        rise
    }
}

fn carries(limit: &SharedLimit, flow: &str) -> bool {
    limit.flows.iter().any(|name| name == flow)
}

/// No price is negative, so their bits sort as they do.
fn price_rank(flow: &str) -> u64 {
    model::flow_price(flow)[0].cost.abs().to_bits()
}

fn withdrawal(bank: &Bank) -> String {
    format!("{}.withdraw", bank.name)
}

fn held(bank: &Bank) -> f64 {
    position::storage(&bank.name) * (1.0 - bank.loss)
}

acrefoot_plugin::operator!(HedgingRule);
