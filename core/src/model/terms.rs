//! Prices and rules that plugins lay over a model.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::{Dryness, Flow, Model, Profile};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Terms {
    /// Each replaces the price of a flow in a year. Of two for the same, the later stands.
    pub prices: Vec<Price>,
    pub rules: Vec<LinearRule>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Price {
    pub flow: Flow,
    pub year: usize,
    /// At least one. `up_to` rises and ends at infinity; `cost` does not fall.
    pub slices: Vec<Slice>,
    /// The slices of a dry year, where they differ.
    pub dry_slices: Option<Vec<Slice>>,
    /// Paid on each unit in a step, on top of the slices. It is the same in every future, and 0
    /// in a model of one step.
    pub surcharge: Profile,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slice {
    pub up_to: f64,
    pub cost: f64,
}

/// `min <= sum of terms <= max`; either end may be infinite.
///
/// It outranks demand, as a `[[limit]]` does. Where no plan can keep it, it is missed by as
/// little as can be, and the future fails on an obligation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LinearRule {
    pub name: String,
    /// The year that it is kept in. No term lies later.
    pub year: usize,
    pub terms: Vec<Term>,
    pub min: f64,
    pub max: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Term {
    pub amount: Amount,
    pub year: usize,
    pub coefficient: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Amount {
    Flow(Flow),
    /// A bank's closing storage.
    Storage(usize),
}

impl Price {
    /// A year that may be either takes the dearer list, by its first slice and then its last.
    pub fn slices_in(&self, dryness: Dryness) -> &[Slice] {
        let ends = |slices: &[Slice]| (slices[0].cost, slices[slices.len() - 1].cost);
        match (&self.dry_slices, dryness) {
            (Some(dry), Dryness::Dry) => dry,
            (Some(dry), Dryness::Either) if ends(dry) > ends(&self.slices) => dry,
            _ => &self.slices,
        }
    }
}

impl LinearRule {
    pub fn spans_years(&self) -> bool {
        self.terms.iter().any(|term| term.year < self.year)
    }

    pub fn is_on_flows_of_its_year(&self) -> bool {
        !self.spans_years()
            && self
                .terms
                .iter()
                .all(|term| matches!(term.amount, Amount::Flow(_)))
    }

    /// The flow that it bounds, if it is a rule on one flow of its own year.
    pub fn only_flow(&self) -> Option<Flow> {
        match self.terms[..] {
            [
                Term {
                    amount: Amount::Flow(flow),
                    year,
                    ..
                },
            ] if year == self.year => Some(flow),
            _ => None,
        }
    }

    /// The largest coefficient. Divided by it, the rule is in units of volume.
    pub fn unit(&self) -> f64 {
        let largest = self
            .terms
            .iter()
            .fold(0.0, |most, term| term.coefficient.abs().max(most));
        if largest > 0.0 { largest } else { 1.0 }
    }
}

impl Model {
    /// The model file's own price of a flow in a year, before any plugin.
    pub fn listed_price(&self, flow: Flow, year: usize) -> Price {
        let flat = |cost| {
            vec![Slice {
                up_to: f64::INFINITY,
                cost,
            }]
        };
        let mut dry_slices = None;
        let slices = match flow {
            Flow::Allocation(index) => flat(self.allocations[index].cost.at(year)),
            Flow::Withdraw(bank) => flat(self.banks[bank].withdraw.cost.at(year)),
            Flow::Spill(_) => flat(0.0),
            Flow::Link(index) => flat(self.links[index].cost.at(year)),
            Flow::Deposit(bank) => {
                let deposit = self.banks[bank].deposit.as_ref();
                flat(deposit.map_or(0.0, |deposit| deposit.cost.at(year)))
            }
            Flow::Source(index) if self.sources[index].tiers.is_empty() => {
                let source = &self.sources[index];
                dry_slices = source.dry.cost.as_ref().map(|cost| flat(cost.at(year)));
                flat(source.cost.at(year))
            }
            Flow::Source(index) => self.sources[index]
                .tiers
                .iter()
                .map(|tier| Slice {
                    up_to: tier.up_to.at(year),
                    cost: tier.cost.at(year),
                })
                .collect(),
        };
        Price {
            flow,
            year,
            slices,
            dry_slices,
            surcharge: Profile::ZERO,
        }
    }
}
