//! A plan, as the core reports it. Years count from the model's first.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::model::{Dryness, Flow, Model, Rule, State};

/// How much to find out about a plan. Each includes the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Analysis {
    /// Flows, storage, costs and misses.
    Flows,
    /// Marginal costs and binding limits of a met plan, or the causes of a failed one.
    Margins,
    /// The range of each binding limit's worth, and of each price.
    Ranges,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// Discounted to the plan's first year, with `closing_cost`.
    pub total_cost: f64,
    /// Holding on the final closing storage, less its end value; undiscounted.
    pub closing_cost: f64,
    pub years: Vec<YearPlan>,
    pub misses: Vec<Miss>,
    /// In a failed plan, the rules whose easing would help, the most helpful first.
    pub causes: Vec<Cause>,
    /// In a met plan, the limits whose easing would save money, the dearest first.
    pub binding: Vec<Binding>,
    pub price_ranges: Vec<PriceRange>,
    /// The second solver was asked for, but would have taken too long.
    pub cross_check_skipped: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct YearPlan {
    pub year: usize,
    pub demand: f64,
    pub dryness: Dryness,
    /// By allocation: the volume on offer.
    pub offered: Vec<f64>,
    /// Undiscounted: the year's flows and cuts, and holding on its opening storage.
    pub cost: f64,
    /// Exactly 0 when demand is met.
    pub unserved: f64,
    pub surplus: f64,
    /// Undiscounted. None in a failed plan, and when one more unit could not be served.
    pub marginal_cost: Option<f64>,
    /// In the order of `Model::flows`.
    pub flows: Vec<f64>,
    /// Closing, by bank.
    pub storage: Vec<f64>,
    /// Closing, by allocation.
    pub carryover: Vec<f64>,
    /// By stage.
    pub cuts: Vec<f64>,
}

/// An obligation that was missed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Miss {
    pub rule: Rule,
    pub year: usize,
    pub volume: f64,
}

/// A rule that holds a failed plan back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cause {
    pub rule: Rule,
    /// The years in which it binds; empty for a rule over the whole horizon.
    pub years: Vec<usize>,
    pub relieves: Relief,
    /// The volume relieved by easing the rule by one unit of volume in every year.
    pub per_unit: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Relief {
    Unserved,
    Missed,
}

/// A limit that costs money.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Binding {
    pub rule: Rule,
    /// None for a rule over the whole horizon.
    pub year: Option<usize>,
    /// The volume that it stands at.
    pub limit: f64,
    /// The fall in `total_cost` for one unit of easing: a higher maximum or a lower minimum.
    pub worth: f64,
    /// For how many units that worth holds, which may be infinite.
    pub holds_for: Option<f64>,
}

/// How far a flow's price can move, in all years alike, before the first year's flows change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PriceRange {
    pub flow: Flow,
    /// The first year's price of the first unit.
    pub price: f64,
    /// None: nothing changes before some year's price reaches 0.
    pub fall: Option<f64>,
    /// None: no rise changes anything.
    pub rise: Option<f64>,
}

impl YearPlan {
    /// What customers go without: planned cuts and unserved demand together.
    pub fn short(&self) -> f64 {
        self.unserved + self.cuts.iter().sum::<f64>()
    }

    /// [`Self::short`], as a share of demand.
    pub fn short_share(&self) -> f64 {
        if self.demand > 0.0 {
            self.short() / self.demand
        } else {
            0.0
        }
    }

    /// Undiscounted.
    pub fn cut_cost(&self, model: &Model) -> f64 {
        let stages = model.shortages.iter().zip(&self.cuts);
        stages.fold(0.0, |sum, (stage, cut)| {
            sum + stage.cost.at(self.year) * cut
        })
    }
}

impl Plan {
    /// What is carried out of it in so many years, without the reasons.
    pub fn first_years(&self, model: &Model, count: usize) -> Self {
        let years = &self.years[..count];
        let end = years[0].year + count;
        let misses = self.misses.iter().filter(|miss| miss.year < end);
        let (total_cost, closing_cost) = if end == model.years {
            (self.total_cost, self.closing_cost)
        } else {
            let costs = years
                .iter()
                .zip(0..)
                .map(|(year, after)| model.discount(after) * year.cost);
            (costs.sum(), 0.0)
        };
        Self {
            total_cost,
            closing_cost,
            years: years.to_vec(),
            misses: misses.cloned().collect(),
            ..Self::default()
        }
    }

    /// Adds the years that follow its own.
    pub fn extend(&mut self, model: &Model, later: Self) {
        self.total_cost += model.discount(self.years.len()) * later.total_cost;
        self.closing_cost = later.closing_cost;
        self.years.extend(later.years);
        self.misses.extend(later.misses);
    }

    pub fn unserved(&self) -> f64 {
        self.years.iter().map(|year| year.unserved).sum()
    }

    pub fn missed(&self) -> f64 {
        self.misses.iter().fold(0.0, |sum, miss| sum + miss.volume)
    }

    /// The part of `total_cost` that is the price put on planned cuts. The rest is cash.
    pub fn cut_cost(&self, model: &Model) -> f64 {
        let years = self.years.iter().enumerate();
        years.fold(0.0, |sum, (after, year)| {
            sum + model.discount(after) * year.cut_cost(model)
        })
    }

    /// Unserved and missed, discounted as `total_cost` is.
    pub fn discounted_shortfall(&self, model: &Model) -> f64 {
        let first = self.years.first().map_or(0, |first| first.year);
        let unserved = self.years.iter().map(|year| (year.year, year.unserved));
        let missed = self.misses.iter().map(|miss| (miss.year, miss.volume));
        (unserved.chain(missed)).fold(0.0, |sum, (year, volume)| {
            sum + model.discount(year - first) * volume
        })
    }

    pub fn failed(&self) -> bool {
        self.unserved() > 0.0 || !self.misses.is_empty()
    }
}

impl State {
    /// Moves on to the opening of the next year.
    pub fn carry_out(&mut self, model: &Model, done: &YearPlan) {
        self.year += 1;
        self.storage.clone_from(&done.storage);
        self.carryover.clone_from(&done.carryover);
        for (used, flow) in self
            .used
            .iter_mut()
            .zip(&done.flows[model.allocations.len()..])
        {
            *used += flow;
        }
        self.past.extend(done.flows.iter().chain(&done.storage));
    }
}
