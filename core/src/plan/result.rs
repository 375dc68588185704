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
    /// In a met plan, the worth of enlarging each limit of each link.
    pub enlargements: Vec<Enlargement>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct YearPlan {
    pub year: usize,
    pub demand: f64,
    pub dryness: Dryness,
    /// By allocation, the volume on offer; then by reservoir, the year's inflow.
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
    /// Empty in a yearly model. The year's volumes are sums over these, which in a year that has
    /// begun are only the steps that are left.
    pub steps: Vec<StepPlan>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StepPlan {
    pub step: usize,
    /// In the order of `Model::flows`.
    pub flows: Vec<f64>,
    /// Closing, by bank.
    pub storage: Vec<f64>,
    /// By reservoir.
    pub inflows: Vec<f64>,
    /// A model that names no zone has one.
    pub zones: Vec<ZonePlan>,
}

/// One zone in one step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ZonePlan {
    pub demand: f64,
    /// By stage; empty at a junction.
    pub cuts: Vec<f64>,
    pub unserved: f64,
    pub surplus: f64,
    /// As a year's.
    pub marginal_cost: Option<f64>,
}

/// What a limit of a link is worth, if it is raised in every step of every year.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Enlargement {
    pub link: usize,
    /// Its `max` or its `monthly_max`.
    pub rule: Rule,
    /// The fall in `total_cost` for one more unit.
    pub worth: f64,
}

/// An obligation that was missed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Miss {
    pub rule: Rule,
    pub year: usize,
    /// None for a rule of the whole year.
    pub step: Option<usize>,
    pub volume: f64,
}

/// A rule that holds a failed plan back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cause {
    pub rule: Rule,
    /// The years in which it binds; empty for a rule over the whole horizon.
    pub years: Vec<usize>,
    /// The steps in which it binds in any of those; empty for a rule of the whole year.
    pub steps: Vec<usize>,
    pub relieves: Relief,
    /// The volume relieved by easing the rule by one unit in every year and step.
    pub per_unit: f64,
    /// It helps only if the plan's other causes are eased with it.
    pub together: bool,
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
    /// None for a rule of the whole year.
    pub step: Option<usize>,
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

impl StepPlan {
    pub fn demand(&self) -> f64 {
        self.zones.iter().map(|zone| zone.demand).sum()
    }

    pub fn unserved(&self) -> f64 {
        self.zones.iter().map(|zone| zone.unserved).sum()
    }

    pub fn surplus(&self) -> f64 {
        self.zones.iter().map(|zone| zone.surplus).sum()
    }

    /// By one stage, in all the zones.
    pub fn cut(&self, stage: usize) -> f64 {
        let cuts = self.zones.iter().filter_map(|zone| zone.cuts.get(stage));
        cuts.fold(0.0, |sum, cut| sum + cut)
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
        let mut flows = done.flows.clone();
        for (flow, earlier) in flows.iter_mut().zip(self.so_far.drain(..)) {
            *flow += earlier;
        }
        self.step = 0;
        for (used, flow) in self.used.iter_mut().zip(&flows[model.allocations.len()..]) {
            *used += flow;
        }
        self.past.extend(flows.iter().chain(&done.storage));
    }
}
