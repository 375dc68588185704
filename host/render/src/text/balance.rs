//! A year's water in a few sums.

use acrefoot_analysis::plan::{YearPlan, sum_of};
use acrefoot_core::model::{Flow, Model};

pub const BALANCE: [&str; 7] = [
    "Demand",
    "Supplies",
    "Withdrawals",
    "Deposits",
    "Cuts",
    "Shortfall",
    "Left in storage",
];

/// In the order of [`BALANCE`].
pub fn balance(model: &Model, year: &YearPlan) -> [f64; 7] {
    let sum = |kind| sum_of(model, year, kind);
    [
        year.demand,
        sum(|flow| matches!(flow, Flow::Allocation(_) | Flow::Source(_))),
        sum(|flow| matches!(flow, Flow::Withdraw(_))),
        sum(|flow| matches!(flow, Flow::Deposit(_))),
        year.cuts.iter().sum(),
        year.unserved,
        stored(year),
    ]
}

/// What banks and carryover hold at the year's end.
pub fn stored(year: &YearPlan) -> f64 {
    year.storage.iter().chain(&year.carryover).sum()
}
