//! A water portfolio, as the solver sees it.
//!
//! Years are counted from 0, and an unlimited `max` or `capacity` is infinity. Allocations,
//! sources, banks, limits, zones and links are sorted by name, so that the order of a file changes
//! no result.

mod correlation;
mod dearest;
mod future;
mod names;
mod network;
mod numbering;
mod project;
mod quantity;
mod scenario;
mod series;
mod state;
mod terms;
mod time;
pub mod validate;

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

pub use correlation::{Correlation, Covariance};
pub use future::{Future, Futures};
pub use names::{Flow, Rule};
pub use network::{Link, Monthly, Part, Portion, Reservoir, Split, Zone, ZoneDemand};
pub use numbering::Meaning;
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model {
    pub name: String,
    /// The calendar year of year 0.
    pub start: i32,
    pub years: usize,
    pub discount_rate: f64,
    pub volume_unit: String,
    pub currency: String,
    pub demand: Demand,
    pub allocations: Vec<Allocation>,
    pub sources: Vec<Source>,
    /// With the reservoirs.
    pub banks: Vec<Bank>,
    pub limits: Vec<Limit>,
    /// Stages of planned cuts, in order.
    pub shortages: Vec<Shortage>,
    pub dry_years: DryYears,
    /// Sorted by their pairs.
    pub correlations: Vec<Correlation>,
    pub projects: Vec<Project>,
    /// What plugins set once, for every future.
    pub terms: Terms,
    pub calendar: Calendar,
    /// Without any, everything is in zone 0.
    pub zones: Vec<Zone>,
    pub links: Vec<Link>,
    /// In the order of their banks.
    pub reservoirs: Vec<Reservoir>,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Demand {
    /// Before `scale` and `dry_factor`, as are the demands of traces and futures files.
    pub volume: Quantity,
    pub dry_factor: Series,
    /// `--demand-scale`.
    pub scale: f64,
    pub shape: Split,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Allocation {
    pub name: Name,
    pub volume: Quantity,
    pub cost: Series,
    pub must_take: bool,
    pub carryover: Option<Carryover>,
    pub zone: usize,
    pub monthly: Monthly,
    /// With this, each step's part is taken in that step or lost.
    pub stream: Option<Split>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Carryover {
    pub initial: f64,
    pub capacity: Series,
    pub holding_cost: Series,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    pub name: Name,
    pub min: Series,
    pub max: Series,
    /// Unused when there are tiers.
    pub cost: Series,
    /// Empty, or ending in a tier whose `up_to` is infinite.
    pub tiers: heapless::Vec<Tier, MAX_TIERS>,
    pub total_max: f64,
    pub dry: DryOverrides,
    pub zone: usize,
    pub monthly: Monthly,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tier {
    pub up_to: Series,
    pub cost: Series,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DryOverrides {
    pub min: Option<Series>,
    pub max: Option<Series>,
    pub cost: Option<Series>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bank {
    pub name: Name,
    pub initial: f64,
    pub capacity: Series,
    pub floor: Series,
    pub holding_cost: Series,
    pub loss: Series,
    pub end_value: f64,
    pub deposit: Option<Deposit>,
    pub withdraw: Withdraw,
    pub empty_by: Option<usize>,
    /// Sorted.
    pub full_by: Vec<usize>,
    pub zone: usize,
    /// At each step's end.
    pub step_floor: Profile,
    pub step_capacity: Profile,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Deposit {
    /// Allocations and sources, sorted.
    pub from: Vec<Flow>,
    pub max: Series,
    pub cost: Series,
    pub loss: Series,
    pub monthly: Monthly,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Withdraw {
    pub max: Series,
    pub cost: Series,
    pub monthly: Monthly,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limit {
    pub name: Name,
    /// Sorted.
    pub flows: Vec<Flow>,
    pub max: Series,
    pub monthly_max: Profile,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shortage {
    pub name: Name,
    /// The cumulative share of the year's demand.
    pub up_to: Series,
    pub cost: Series,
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

impl Source {
    /// The year's `min` and `max`. A year that may be either takes the tighter of each.
    pub fn limits(&self, year: usize, dryness: Dryness) -> (f64, f64) {
        let normal = (self.min.at(year), self.max.at(year));
        let dry = (
            self.dry.min.as_ref().map_or(normal.0, |min| min.at(year)),
            self.dry.max.as_ref().map_or(normal.1, |max| max.at(year)),
        );
        match dryness {
            Dryness::Normal => normal,
            Dryness::Dry => dry,
            Dryness::Either => {
                let max = normal.1.min(dry.1);
                (normal.0.max(dry.0).min(max), max)
            }
        }
    }
}
