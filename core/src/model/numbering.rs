//! The model's quantities by number: demand, the allocations, the reservoirs' inflows, the zones'
//! own demands, and the parts of monthly records.

use alloc::vec::Vec;

use super::{Model, Quantity, ZoneDemand};

/// What a quantity stands for, with the index of its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Demand,
    Offer(usize),
    Inflow(usize),
    ZoneDemand(usize),
    Part(usize),
}

impl Model {
    pub fn quantity_count(&self) -> usize {
        self.part_quantity(self.parts.len())
    }

    /// The quantities that are a year's volumes, which come before the parts.
    pub fn volume_count(&self) -> usize {
        self.part_quantity(0)
    }

    pub fn inflow_quantity(&self, reservoir: usize) -> usize {
        1 + self.allocations.len() + reservoir
    }

    pub fn part_quantity(&self, part: usize) -> usize {
        self.inflow_quantity(self.reservoirs.len()) + self.own_demands().count() + part
    }

    /// Each zone that has a demand of its own, and that demand.
    pub(super) fn own_demands(&self) -> impl Iterator<Item = (usize, &Quantity)> {
        let zones = self.zones.iter().enumerate();
        zones.filter_map(|(index, zone)| match &zone.demand {
            ZoneDemand::Own(volume) => Some((index, volume)),
            _ => None,
        })
    }

    pub fn meaning(&self, quantity: usize) -> Meaning {
        let inflows = self.inflow_quantity(0)..self.inflow_quantity(self.reservoirs.len());
        match quantity {
            0 => Meaning::Demand,
            _ if quantity < inflows.start => Meaning::Offer(quantity - 1),
            _ if quantity < inflows.end => Meaning::Inflow(quantity - inflows.start),
            _ => match self.own_demands().nth(quantity - inflows.end) {
                Some((zone, _)) => Meaning::ZoneDemand(zone),
                None => Meaning::Part(quantity - self.part_quantity(0)),
            },
        }
    }

    pub fn is_demand(&self, quantity: usize) -> bool {
        matches!(
            self.meaning(quantity),
            Meaning::Demand | Meaning::ZoneDemand(_)
        )
    }

    /// The quantities that are demands.
    pub fn demands(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let own = self.inflow_quantity(self.reservoirs.len())..self.volume_count();
        [0].into_iter().chain(own)
    }

    /// What a unit of a quantity adds to the water to spare, in a year that is not dry.
    pub fn gain(&self, quantity: usize) -> f64 {
        match self.meaning(quantity) {
            Meaning::Demand | Meaning::ZoneDemand(_) => -self.demand.scale,
            Meaning::Offer(_) | Meaning::Inflow(_) => 1.0,
            Meaning::Part(_) => 0.0,
        }
    }

    pub fn quantity(&self, index: usize) -> &Quantity {
        match self.meaning(index) {
            Meaning::Demand => &self.demand.volume,
            Meaning::Offer(index) => &self.allocations[index].volume,
            Meaning::Inflow(index) => &self.reservoirs[index].inflow,
            Meaning::Part(index) => &self.parts[index].volume,
            Meaning::ZoneDemand(zone) => match &self.zones[zone].demand {
                ZoneDemand::Own(volume) => volume,
                _ => &self.demand.volume,
            },
        }
    }

    pub fn quantity_mut(&mut self, index: usize) -> &mut Quantity {
        match self.meaning(index) {
            Meaning::Demand => &mut self.demand.volume,
            Meaning::Offer(index) => &mut self.allocations[index].volume,
            Meaning::Inflow(index) => &mut self.reservoirs[index].inflow,
            Meaning::Part(index) => &mut self.parts[index].volume,
            Meaning::ZoneDemand(zone) => match &mut self.zones[zone].demand {
                ZoneDemand::Own(volume) => volume,
                _ => &mut self.demand.volume,
            },
        }
    }

    pub fn quantity_name(&self, index: usize) -> &str {
        match self.meaning(index) {
            Meaning::Demand => "demand",
            Meaning::Offer(index) => &self.allocations[index].name,
            Meaning::Inflow(index) => &self.banks[self.reservoirs[index].bank].name,
            Meaning::ZoneDemand(zone) => &self.zones[zone].name,
            Meaning::Part(index) => &self.parts[index].name,
        }
    }

    /// The quantities that come from a distribution or a record.
    pub fn uncertain_quantities(&self) -> Vec<usize> {
        (0..self.quantity_count())
            .filter(|&index| self.quantity(index).is_uncertain())
            .collect()
    }

    /// Those of them that are a year's volumes.
    pub fn uncertain_volumes(&self) -> Vec<usize> {
        let mut quantities = self.uncertain_quantities();
        quantities.retain(|&quantity| quantity < self.volume_count());
        quantities
    }

    /// All of a year's demand in the average future, before its scale and dry factor.
    pub fn average_demand(&self, year: usize) -> f64 {
        (self
            .demands()
            .map(|demand| self.quantity(demand).average(year)))
        .sum()
    }
}
