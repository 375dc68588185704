//! A model's steps, zones, links and reservoirs, as one addition to a bundle.

use alloc::string::String;
use alloc::vec::Vec;

use super::codec::{Reader, Unread, Wire};
use super::layout::{fields, variants};
use crate::model::{
    Calendar, Link, Model, Monthly, Name, Part, Profile, Quantity, Reservoir, Season, Series,
    Split, Zone, ZoneDemand,
};

/// The last four lists follow the model's tables of the same names, one for one.
pub struct Network {
    calendar: Calendar,
    shape: Split,
    zones: Vec<Zone>,
    links: Vec<Link>,
    reservoirs: Vec<Reservoir>,
    parts: Vec<Part>,
    allocations: Vec<SupplyKeys>,
    sources: Vec<SupplyKeys>,
    banks: Vec<BankKeys>,
    limits: Vec<Profile>,
}

struct SupplyKeys {
    zone: usize,
    monthly: Monthly,
    /// Only of an allocation.
    stream: Option<Split>,
}

struct BankKeys {
    zone: usize,
    step_floor: Profile,
    step_capacity: Profile,
    deposit: Option<Monthly>,
    withdraw: Monthly,
}

fields!(Network:
    calendar: Calendar,
    shape: Split,
    zones: Vec<Zone>,
    links: Vec<Link>,
    reservoirs: Vec<Reservoir>,
    parts: Vec<Part>,
    allocations: Vec<SupplyKeys>,
    sources: Vec<SupplyKeys>,
    banks: Vec<BankKeys>,
    limits: Vec<Profile>,
);
fields!(Calendar: first_month: usize, seasons: Vec<Season>);
fields!(Season: name: String, months: usize);
variants!(Profile: 0 => Constant(value: f64), 1 => ByStep(values: Vec<f64>));
variants!(Split: 0 => ByMonths, 1 => Weights(weights: Profile), 2 => Recorded(first: usize));
fields!(table Monthly: min: Profile, max: Profile);
fields!(table Zone: name: Name, demand: ZoneDemand, shape: Split);
variants!(ZoneDemand: 0 => Junction, 1 => Share(share: f64), 2 => Own(volume: Quantity));
fields!(table Link:
    name: Name,
    from: usize,
    to: usize,
    min: Series,
    max: Series,
    cost: Series,
    loss: Series,
    monthly: Monthly,
);
fields!(table Reservoir:
    bank: usize,
    inflow: Quantity,
    shape: Split,
    evaporation: Profile,
    stream_min: Profile,
);
fields!(Part: name: String, volume: Quantity);
fields!(SupplyKeys: zone: usize, monthly: Monthly, stream: Option<Split>);
fields!(BankKeys:
    zone: usize,
    step_floor: Profile,
    step_capacity: Profile,
    deposit: Option<Monthly>,
    withdraw: Monthly,
);

impl Network {
    /// None for a yearly model, in whose plans the month that opens the year plays no part.
    pub fn of(model: &Model) -> Option<Self> {
        let allocations = model.allocations.iter().map(|each| SupplyKeys {
            zone: each.zone,
            monthly: each.monthly.clone(),
            stream: each.stream.clone(),
        });
        let sources = model.sources.iter().map(|each| SupplyKeys {
            zone: each.zone,
            monthly: each.monthly.clone(),
            stream: None,
        });
        let banks = model.banks.iter().map(|bank| BankKeys {
            zone: bank.zone,
            step_floor: bank.step_floor.clone(),
            step_capacity: bank.step_capacity.clone(),
            deposit: bank.deposit.as_ref().map(|deposit| deposit.monthly.clone()),
            withdraw: bank.withdraw.monthly.clone(),
        });
        let limits = model.limits.iter().map(|limit| limit.monthly_max.clone());
        (!model.is_yearly()).then(|| Self {
            calendar: model.calendar.clone(),
            shape: model.demand.shape.clone(),
            zones: model.zones.clone(),
            links: model.links.clone(),
            reservoirs: model.reservoirs.clone(),
            parts: model.parts.clone(),
            allocations: allocations.collect(),
            sources: sources.collect(),
            banks: banks.collect(),
            limits: limits.collect(),
        })
    }

    pub fn apply(self, model: &mut Model) -> Result<(), Unread> {
        if [
            self.allocations.len(),
            self.sources.len(),
            self.banks.len(),
            self.limits.len(),
        ] != [
            model.allocations.len(),
            model.sources.len(),
            model.banks.len(),
            model.limits.len(),
        ] {
            return Err(Unread::Malformed);
        }
        (model.calendar, model.demand.shape) = (self.calendar, self.shape);
        (model.zones, model.links) = (self.zones, self.links);
        (model.reservoirs, model.parts) = (self.reservoirs, self.parts);
        for (each, keys) in model.allocations.iter_mut().zip(self.allocations) {
            (each.zone, each.monthly, each.stream) = (keys.zone, keys.monthly, keys.stream);
        }
        for (each, keys) in model.sources.iter_mut().zip(self.sources) {
            (each.zone, each.monthly) = (keys.zone, keys.monthly);
        }
        for (bank, keys) in model.banks.iter_mut().zip(self.banks) {
            (bank.zone, bank.withdraw.monthly) = (keys.zone, keys.withdraw);
            (bank.step_floor, bank.step_capacity) = (keys.step_floor, keys.step_capacity);
            if let Some((deposit, monthly)) = bank.deposit.as_mut().zip(keys.deposit) {
                deposit.monthly = monthly;
            }
        }
        for (limit, monthly_max) in model.limits.iter_mut().zip(self.limits) {
            limit.monthly_max = monthly_max;
        }
        Ok(())
    }
}
