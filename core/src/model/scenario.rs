//! What a plan is made for: the volumes of the years ahead.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::{DryYears, Future, Model, Portion, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Dryness {
    Normal,
    Dry,
    /// Not known yet: the year takes the higher demand and price, and the tighter limits.
    Either,
}

impl Dryness {
    /// In the order of their numbers.
    pub const ALL: [Self; 3] = [Self::Normal, Self::Dry, Self::Either];
}

/// The numbers that the LP counts on, for every year of the model (past ones too).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    /// Laid out as a [`Future`].
    #[serde(with = "crate::column")]
    pub volumes: Vec<f64>,
    pub dryness: Vec<Dryness>,
    /// Whether the years after the one being decided are only a forecast.
    pub is_forecast: bool,
}

impl Scenario {
    /// A future whose dry years follow from its own volumes.
    pub fn of_future(model: &Model, future: impl Into<Future>) -> Self {
        let volumes = Vec::from(future.into());
        let dryness = (0..model.years)
            .map(|year| model.dryness(year, |quantity| volumes[quantity * model.years + year]))
            .collect();
        Self {
            volumes,
            dryness,
            is_forecast: false,
        }
    }

    pub fn average(model: &Model) -> Self {
        Self::of_future(model, model.average_future())
    }

    #[inline]
    pub fn volume(&self, quantity: usize, year: usize) -> f64 {
        self.volumes[quantity * self.dryness.len() + year]
    }

    /// The demand to be met in all the zones, scaled and with its dry factor.
    pub fn demand(&self, model: &Model, year: usize) -> f64 {
        let volume: f64 = model.demands().map(|each| self.volume(each, year)).sum();
        volume * model.demand_factor(year, self.dryness[year])
    }

    /// What a quantity adds to the year's water to spare.
    pub fn net(&self, model: &Model, quantity: usize, year: usize) -> f64 {
        self.volume(quantity, year)
            * match model.is_demand(quantity) {
                true => -model.demand_factor(year, self.dryness[year]),
                false => model.gain(quantity),
            }
    }

    /// The share of its quantity's volume that a portion has in a step.
    pub fn share(&self, model: &Model, portion: Portion, year: usize, step: Step) -> f64 {
        let volume = |quantity| self.volume(quantity, year);
        portion.share * model.split_share(portion.split, step, &volume)
    }

    /// A portion's volume in a step. A demand has its scale and dry factor.
    pub fn portion(&self, model: &Model, portion: Portion, year: usize, step: Step) -> f64 {
        let mut volume = self.volume(portion.quantity, year);
        if model.is_demand(portion.quantity) {
            volume *= model.demand_factor(year, self.dryness[year]);
        }
        volume * self.share(model, portion, year, step)
    }
}

impl Model {
    /// Whether a year is dry, given its volume of each quantity.
    #[inline]
    pub fn dryness(&self, year: usize, volume: impl FnOnce(usize) -> f64) -> Dryness {
        let dry = match &self.dry_years {
            DryYears::Listed(years) => years.contains(&year),
            DryYears::When { allocation, below } => {
                volume(1 + allocation) < DryYears::threshold(below, year)
            }
        };
        if dry { Dryness::Dry } else { Dryness::Normal }
    }

    /// What a year's demand volume is multiplied by.
    #[inline]
    pub fn demand_factor(&self, year: usize, dryness: Dryness) -> f64 {
        self.demand.scale
            * match dryness {
                Dryness::Normal => 1.0,
                Dryness::Dry => self.demand.dry_factor.at(year),
                Dryness::Either => self.demand.dry_factor.at(year).max(1.0),
            }
    }
}
