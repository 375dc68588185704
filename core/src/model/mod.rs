//! A water portfolio, as the solver sees it.
//!
//! Years are counted from 0, and an unlimited `max` or `capacity` is infinity. Allocations,
//! sources, banks, limits, zones and links are sorted by name, so that the order of a file changes
//! no result.

mod correlation;
mod dearest;
mod future;
pub mod keys;
mod names;
mod network;
mod numbering;
mod portfolio;
mod project;
mod quantity;
mod scenario;
mod series;
mod state;
pub mod table;
mod terms;
mod time;
pub mod validate;

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use table::table;

pub use correlation::{Correlation, Covariance};
pub use future::{Future, Futures};
pub use names::{Flow, Rule};
pub use network::{Link, Monthly, Part, Portion, Reservoir, Split, Zone, ZoneDemand};
pub use numbering::Meaning;
pub use portfolio::{
    Allocation, Bank, Carryover, Demand, Deposit, DryOverrides, Limit, Shortage, Source, Tier,
    Withdraw,
};
pub use project::{Asset, Project};
pub use quantity::{Distribution, Quantity, Record, Shape, Variation};
pub use scenario::{Dryness, Scenario};
pub use series::Series;
pub use state::{State, Store};
pub use terms::{Amount, LinearRule, Price, Slice, Term, Terms};
pub use time::{Calendar, MAX_STEPS, MONTHS_A_YEAR, Profile, Season, Step, Year};

/// The longest name, in bytes.
pub const MAX_NAME: usize = 100;
/// The most price tiers on one flow.
pub const MAX_TIERS: usize = 16;

pub type Name = heapless::String<MAX_NAME>;

table! {
    pub struct Model {
        name: String,
        /// The calendar year of year 0.
        start: i32,
        years: usize,
        /// The yearly discount rate: 0.03 for 3%
        discount_rate: f64 = Number(Rate),
        volume_unit: String,
        currency: String,
        demand: Demand,
        allocations: Vec<Allocation>,
        sources: Vec<Source>,
        /// With the reservoirs.
        banks: Vec<Bank>,
        limits: Vec<Limit>,
        /// Stages of planned cuts, in order.
        shortages: Vec<Shortage>,
        dry_years: DryYears,
        /// Sorted by their pairs.
        correlations: Vec<Correlation>,
        projects: Vec<Project>,
        /// What plugins set once, for every future.
        terms: Terms,
        calendar: Calendar,
        /// Without any, everything is in zone 0.
        zones: Vec<Zone>,
        links: Vec<Link>,
        /// In the order of their banks.
        reservoirs: Vec<Reservoir>,
        parts: Vec<Part>,
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum DryYears {
    /// Sorted; empty when the model has no dry years.
    Listed(Vec<usize>),
    /// A year is dry when this allocation's volume is strictly below the threshold.
    When { allocation: usize, below: Series },
}

impl DryYears {
    /// Just under `below`. A mean or a scaled record that equals it on paper may be computed a few
    /// last digits short, which must not make the year dry.
    #[inline]
    pub(crate) fn threshold(below: &Series, year: usize) -> f64 {
        below.at(year) * (1.0 - 1e-12)
    }
}

impl Model {
    /// The share of a bank's storage that lasts through a step.
    pub fn kept(&self, bank: usize, year: usize, step: Step) -> f64 {
        let loss = if step.index == 0 {
            self.banks[bank].loss.at(year)
        } else {
            0.0
        };
        let evaporation = (self.reservoir_of(bank)).map_or(0.0, |reservoir| {
            self.reservoirs[reservoir].evaporation.at(step)
        });
        (1.0 - loss) * libm::pow(1.0 - evaporation, step.months as f64)
    }

    /// The share of a year's demand that one stage of cuts covers by itself.
    pub fn cut_share(&self, stage: usize, year: usize) -> f64 {
        let before = stage
            .checked_sub(1)
            .map_or(0.0, |before| self.shortages[before].up_to.at(year));
        self.shortages[stage].up_to.at(year) - before
    }

    pub fn calendar_year(&self, year: usize) -> i32 {
        self.start + year as i32
    }

    /// What a cost paid `years_ahead` from now is worth now.
    pub fn discount(&self, years_ahead: usize) -> f64 {
        libm::pow(1.0 + self.discount_rate, -(years_ahead as f64))
    }
}
