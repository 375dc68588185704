//! The dearest way to meet demand, against which running short is priced.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use super::{DryYears, Dryness, Flow, Model, Price, Terms};

impl Model {
    /// The highest price, in any year, of a stage of cuts or of a supply that can deliver. Where
    /// all of those are free, it is the highest price of any water. `terms` are laid over the
    /// model's own.
    pub fn dearest_price(&self, terms: &Terms) -> f64 {
        let listed = (self.flows())
            .flat_map(|flow| (0..self.years).map(move |year| self.listed_price(flow, year)));
        let laid_over = self.terms.prices.iter().chain(&terms.prices).cloned();
        let prices: BTreeMap<_, _> = (listed.chain(laid_over))
            .map(|price| ((price.flow, price.year), self.highest_paid(&price)))
            .collect();
        let supplies = (prices.iter())
            .filter(|((flow, _), _)| matches!(flow, Flow::Allocation(_) | Flow::Source(_)))
            .map(|(_, &price)| price);
        let cuts = self
            .shortages
            .iter()
            .enumerate()
            .flat_map(|(index, stage)| {
                let open = (0..self.years).filter(move |&year| self.cut_share(index, year) > 0.0);
                open.map(|year| stage.cost.at(year))
            });
        match supplies.chain(cuts).fold(0.0, f64::max) {
            0.0 => prices.into_values().fold(0.0, f64::max),
            dearest => dearest,
        }
    }

    /// The most that a unit from a supply or a store can cost a zone with demand, by the cheapest
    /// links and with what they lose.
    pub fn dearest_delivered(&self) -> f64 {
        let mut dearest: f64 = 0.0;
        for year in 0..self.years {
            let is_open = |flow| self.most_delivered(flow, year, Dryness::Normal) > 0.0;
            let paid = |flow| self.highest_paid(&self.listed_price(flow, year));
            let links = (0..self.links.len()).filter(|&link| is_open(Flow::Link(link)));
            let links = Vec::from_iter(links.map(|it| (&self.links[it], paid(Flow::Link(it)))));
            for flow in self.flows().filter(|&flow| is_open(flow)) {
                let (Flow::Allocation(_) | Flow::Source(_) | Flow::Withdraw(_)) = flow else {
                    continue;
                };
                let mut costs = vec![f64::INFINITY; self.zone_count()];
                (self.delivers(flow, year)).for_each(|(zone, _)| costs[zone] = paid(flow));
                for (link, price) in (1..self.zone_count()).flat_map(|_| &links) {
                    let arriving = (costs[link.from] + price) / (1.0 - link.loss.at(year));
                    costs[link.to] = costs[link.to].min(arriving);
                }
                let needy = (0..self.zone_count()).filter(|&zone| self.demand_of(zone).is_some());
                let reached = needy
                    .map(|zone| costs[zone])
                    .filter(|cost| cost.is_finite());
                dearest = reached.fold(dearest, f64::max);
            }
        }
        dearest
    }

    /// The price of the last tier that the flow's limits let it reach, in its dearest step.
    fn highest_paid(&self, price: &Price) -> f64 {
        let surcharge = self
            .steps()
            .map(|step| price.surcharge.at(step))
            .fold(0.0, f64::max);
        let kinds = [Dryness::Normal, Dryness::Dry].into_iter();
        let paid = kinds.filter_map(|dryness| {
            let most = self.most_delivered(price.flow, price.year, dryness);
            let last = (price.slices_in(dryness).iter()).find(|slice| slice.up_to >= most)?;
            (most > 0.0 && self.can_be(dryness, price.year)).then_some(last.cost + surcharge)
        });
        paid.fold(0.0, f64::max)
    }

    fn can_be(&self, dryness: Dryness, year: usize) -> bool {
        let dry = dryness == Dryness::Dry;
        match &self.dry_years {
            DryYears::Listed(years) => years.contains(&year) == dry,
            DryYears::When { allocation, below } => {
                let (low, high) = self.quantity(1 + allocation).range(year);
                (if dry { low } else { high } < DryYears::threshold(below, year)) == dry
            }
        }
    }

    fn most_delivered(&self, flow: Flow, year: usize, dryness: Dryness) -> f64 {
        if !self.is_in_service(flow, year) {
            return 0.0;
        }
        let own = match flow {
            Flow::Allocation(index) => {
                let allocation = &self.allocations[index];
                let offered = |year| allocation.volume.range(year).1;
                let carried = allocation.carryover.as_ref().map_or(0.0, |carryover| {
                    carryover.initial + (0..year).map(offered).sum::<f64>()
                });
                offered(year) + carried
            }
            Flow::Source(index) => {
                let source = &self.sources[index];
                source.limits(year, dryness).1.min(source.total_max)
            }
            Flow::Deposit(bank) => {
                (self.banks[bank].deposit.as_ref()).map_or(0.0, |deposit| deposit.max.at(year))
            }
            Flow::Withdraw(bank) => self.banks[bank].withdraw.max.at(year),
            Flow::Spill(_) => f64::INFINITY,
            Flow::Link(index) => self.links[index].max.at(year),
        };
        let own = own.min(self.year_of(self.monthly(flow).1));
        let shared = self
            .limits
            .iter()
            .filter(|limit| limit.flows.contains(&flow));
        shared.fold(own, |most, limit| {
            most.min(limit.max.at(year))
                .min(self.year_of(&limit.monthly_max))
        })
    }
}
