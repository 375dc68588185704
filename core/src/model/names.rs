//! Flows and rules, and what users call them.

use alloc::format;
use alloc::string::{String, ToString};

use serde::{Deserialize, Serialize};

use super::Model;

/// A yearly volume that the agency decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Flow {
    Allocation(usize),
    Source(usize),
    Deposit(usize),
    Withdraw(usize),
    /// By its place among the reservoirs.
    Spill(usize),
    Link(usize),
}

/// Something in a model that can bind or be missed, with the index of its table.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Rule {
    /// No more can be taken than is offered.
    Offered(usize),
    MustTake(usize),
    CarryoverCapacity(usize),
    SourceMin(usize),
    SourceMax(usize),
    SourceDryMin(usize),
    SourceDryMax(usize),
    TotalMax(usize),
    Capacity(usize),
    Floor(usize),
    EmptyBy(usize),
    FullBy(usize),
    DepositMax(usize),
    WithdrawMax(usize),
    Limit(usize),
    CutShare(usize),
    Plugin(String),
    /// A spill's is its reservoir's `stream_min`.
    MonthlyMin(Flow),
    MonthlyMax(Flow),
    /// A shared limit's `monthly_max`.
    MonthlyLimit(usize),
    StepFloor(usize),
    StepCapacity(usize),
    /// By its place among the reservoirs.
    Inflow(usize),
    LinkMin(usize),
    LinkMax(usize),
}

impl Model {
    /// Every flow, in the order that plans list them. A bank that takes no deposits has the flow
    /// all the same, at 0.
    pub fn flows(&self) -> impl Iterator<Item = Flow> + use<> {
        let banks =
            (0..self.banks.len()).flat_map(|bank| [Flow::Deposit(bank), Flow::Withdraw(bank)]);
        (0..self.allocations.len())
            .map(Flow::Allocation)
            .chain((0..self.sources.len()).map(Flow::Source))
            .chain(banks)
            .chain((0..self.reservoirs.len()).map(Flow::Spill))
            .chain((0..self.links.len()).map(Flow::Link))
    }

    pub fn flow_count(&self) -> usize {
        self.flow_index(Flow::Link(self.links.len()))
    }

    /// The flow's place in [`Model::flows`].
    #[inline]
    pub fn flow_index(&self, flow: Flow) -> usize {
        let supplies = self.allocations.len() + self.sources.len();
        match flow {
            Flow::Allocation(index) => index,
            Flow::Source(index) => self.allocations.len() + index,
            Flow::Deposit(bank) => supplies + 2 * bank,
            Flow::Withdraw(bank) => supplies + 2 * bank + 1,
            Flow::Spill(index) => supplies + 2 * self.banks.len() + index,
            Flow::Link(index) => supplies + 2 * self.banks.len() + self.reservoirs.len() + index,
        }
    }

    pub fn flow_name(&self, flow: Flow) -> String {
        match flow {
            Flow::Allocation(index) => self.allocations[index].name.to_string(),
            Flow::Source(index) => self.sources[index].name.to_string(),
            Flow::Deposit(bank) => format!("{}.deposit", self.banks[bank].name),
            Flow::Withdraw(bank) => format!("{}.withdraw", self.banks[bank].name),
            Flow::Spill(index) => format!("{}.spill", self.banks[self.reservoirs[index].bank].name),
            Flow::Link(index) => self.links[index].name.to_string(),
        }
    }

    /// The rule as its key in the model file, such as `semitropic.withdraw.max`.
    pub fn rule_name(&self, rule: &Rule) -> String {
        let (table, key) = match *rule {
            Rule::Offered(i) => (&self.allocations[i].name, "volume"),
            Rule::MustTake(i) => (&self.allocations[i].name, "must_take"),
            Rule::CarryoverCapacity(i) => (&self.allocations[i].name, "carryover.capacity"),
            Rule::SourceMin(i) => (&self.sources[i].name, "min"),
            Rule::SourceMax(i) => (&self.sources[i].name, "max"),
            Rule::SourceDryMin(i) => (&self.sources[i].name, "dry.min"),
            Rule::SourceDryMax(i) => (&self.sources[i].name, "dry.max"),
            Rule::TotalMax(i) => (&self.sources[i].name, "total_max"),
            Rule::Capacity(i) => (&self.banks[i].name, "capacity"),
            Rule::Floor(i) => (&self.banks[i].name, "floor"),
            Rule::EmptyBy(i) => (&self.banks[i].name, "empty_by"),
            Rule::FullBy(i) => (&self.banks[i].name, "full_by"),
            Rule::DepositMax(i) => (&self.banks[i].name, "deposit.max"),
            Rule::WithdrawMax(i) => (&self.banks[i].name, "withdraw.max"),
            Rule::Limit(i) => (&self.limits[i].name, "max"),
            Rule::CutShare(i) => (&self.shortages[i].name, "up_to"),
            Rule::Plugin(ref name) => return name.clone(),
            Rule::MonthlyMin(Flow::Spill(i)) => {
                (&self.banks[self.reservoirs[i].bank].name, "stream_min")
            }
            Rule::MonthlyMin(flow) => return self.flow_name(flow) + ".monthly_min",
            Rule::MonthlyMax(flow) => return self.flow_name(flow) + ".monthly_max",
            Rule::MonthlyLimit(i) => (&self.limits[i].name, "monthly_max"),
            Rule::StepFloor(i) => (&self.banks[i].name, "step_floor"),
            Rule::StepCapacity(i) => (&self.banks[i].name, "step_capacity"),
            Rule::Inflow(i) => (&self.banks[self.reservoirs[i].bank].name, "inflow"),
            Rule::LinkMin(i) => (&self.links[i].name, "min"),
            Rule::LinkMax(i) => (&self.links[i].name, "max"),
        };
        format!("{table}.{key}")
    }
}
