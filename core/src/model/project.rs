//! Projects: what they add, what they cost, and when they are in service.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::table::table;
use super::{Flow, Meaning, Model, Name};

table! {
    /// Its lists are sorted.
    pub struct Project {
        /// A name that no other table has
        name: Name = Text.required(),
        /// The supplies, banks, reservoirs and links that exist only once it is in service
        adds: Vec<Asset> = Names,
        /// What it costs to build, paid in level yearly sums over its life
        capital_cost: f64 = Number(Amount),
        /// The years over which the capital is paid off (30)
        life: f64 = Number(Amount),
        /// What each year in service costs besides
        fixed_cost: f64 = Number(Amount),
        /// How many years after `start` it can be in service, at the earliest
        lead_years: usize = Whole,
        /// Projects that must be in service no later
        requires: Vec<usize> = Names,
        /// Projects that rule it out
        excludes: Vec<usize> = Names,
        // It may lie past the horizon.
        /// Its first year in service; without one it is not built
        in_service: Option<usize> = Whole,
    }
}

/// A table that a project can add, with its index. A reservoir is a bank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Asset {
    Allocation(usize),
    Source(usize),
    Bank(usize),
    Link(usize),
}

impl Project {
    pub const USUAL_LIFE: f64 = 30.0;

    pub fn serves_in(&self, year: usize) -> bool {
        self.in_service.is_some_and(|first| first <= year)
    }

    /// What each year in service costs: the fixed cost, and a level payment on the capital.
    pub fn yearly_charge(&self, discount_rate: f64) -> f64 {
        // The plain formula loses every digit as the rate nears 0.
        let paid_off = -libm::expm1(-self.life * libm::log1p(discount_rate));
        let share = match paid_off > 0.0 {
            true => discount_rate / paid_off,
            false => 1.0 / self.life,
        };
        self.fixed_cost + self.capital_cost * share
    }
}

impl Model {
    /// The table that a flow belongs to.
    pub fn asset_of(&self, flow: Flow) -> Asset {
        match flow {
            Flow::Allocation(index) => Asset::Allocation(index),
            Flow::Source(index) => Asset::Source(index),
            Flow::Deposit(bank) | Flow::Withdraw(bank) => Asset::Bank(bank),
            Flow::Spill(index) => Asset::Bank(self.reservoirs[index].bank),
            Flow::Link(index) => Asset::Link(index),
        }
    }

    /// None if the model has no such table.
    pub fn asset_name(&self, asset: Asset) -> Option<&str> {
        Some(match asset {
            Asset::Allocation(index) => &self.allocations.get(index)?.name,
            Asset::Source(index) => &self.sources.get(index)?.name,
            Asset::Bank(index) => &self.banks.get(index)?.name,
            Asset::Link(index) => &self.links.get(index)?.name,
        })
    }

    /// The project that adds a table, if any does.
    pub fn project_of(&self, asset: Asset) -> Option<usize> {
        (self.projects.iter()).position(|project| project.adds.contains(&asset))
    }

    /// False while a table waits for its project.
    pub fn exists(&self, asset: Asset, year: usize) -> bool {
        (self.project_of(asset)).is_none_or(|project| self.projects[project].serves_in(year))
    }

    /// The same, for the table of a flow.
    pub fn is_in_service(&self, flow: Flow, year: usize) -> bool {
        self.exists(self.asset_of(flow), year)
    }

    /// False for an offer or an inflow that is drawn, but that nothing is yet there to take.
    pub fn arrives(&self, quantity: usize, year: usize) -> bool {
        self.projects.is_empty()
            || match self.meaning(quantity) {
                Meaning::Offer(index) => self.is_in_service(Flow::Allocation(index), year),
                Meaning::Inflow(index) => self.is_in_service(Flow::Spill(index), year),
                _ => true,
            }
    }

    /// The uncertain volumes that there is something to take in a year.
    pub fn arriving_volumes(&self, year: usize) -> Vec<usize> {
        let mut quantities = self.uncertain_volumes();
        quantities.retain(|&quantity| self.arrives(quantity, year));
        quantities
    }

    /// What the projects in service cost in a year, undiscounted.
    pub fn project_charge(&self, year: usize) -> f64 {
        let serving = self.projects.iter().filter(|each| each.serves_in(year));
        serving.fold(0.0, |sum, each| {
            sum + each.yearly_charge(self.discount_rate)
        })
    }

    /// The model with each open project in service as early as its own lead time allows, whatever
    /// it requires or excludes.
    pub fn with_every_project(&self) -> Self {
        let mut model = self.clone();
        for project in &mut model.projects {
            project.in_service.get_or_insert(project.lead_years);
        }
        model
    }
}
