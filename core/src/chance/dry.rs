//! Years that may or may not be dry, and those in which a promise settles it.

use alloc::vec::Vec;

use super::Method;
use super::outlook::Outlook;
use crate::model::{DryYears, Dryness, Model, Scenario};

/// Finds the years that cannot be dry in any future that keeps the promise.
pub struct NotDry {
    /// The allocation that makes a year dry.
    quantity: usize,
    /// The rest of its pool, which may make up for it.
    others: Vec<usize>,
    /// Whether earlier years may make up for it too.
    running: bool,
    first: usize,
    /// By year from `first`: the best net supply of the allocation, and of the others.
    best: Vec<(f64, f64)>,
}

impl NotDry {
    /// None where no year is left in doubt, or no promise could settle one.
    pub fn new(outlook: &Outlook, method: Method) -> Option<Self> {
        let (model, (quantity, pool)) = (outlook.model, outlook.dry_pool()?);
        let mut others = pool.to_vec();
        others.retain(|&one| one != quantity);
        // The pool's quantiles were found with demand at its dry-year level.
        if others.iter().any(|&other| model.is_demand(other))
            && outlook.years().any(|year| raises_demand(model, year))
        {
            return None;
        }
        let best = |quantity: usize, year| match outlook.piece(quantity, year) {
            Some(piece) => piece.ends().1,
            None => outlook.weight(quantity, year) * model.quantity(quantity).average(year),
        };
        let in_year = |year| {
            let rest = others.iter().map(|&one| best(one, year));
            (best(quantity, year), rest.sum())
        };
        (outlook.dryness[outlook.first..].contains(&Dryness::Either)).then(|| Self {
            quantity,
            running: method == Method::Pooled,
            first: outlook.first,
            best: outlook.years().map(in_year).collect(),
            others: others.clone(),
        })
    }

    /// Marks them as normal in a scenario of the volumes that are counted on.
    pub fn settle(&self, model: &Model, scenario: &mut Scenario) {
        // How far under its counted volume the allocation can come, and the promise still hold.
        let mut slack = 0.0;
        for (year, (own_best, others_best)) in (self.first..).zip(&self.best) {
            let net = |&other: &usize| scenario.net(model, other, year);
            slack += (others_best - self.others.iter().map(net).sum::<f64>()).max(0.0);
            let counted = scenario.volume(self.quantity, year);
            // A later total can hold though this year was dry, and must then cover its demand.
            let counts_later = self.running && year + 1 < model.years && raises_demand(model, year);
            if scenario.dryness[year] == Dryness::Either
                && !counts_later
                && model.dryness(year, |_| counted - slack) == Dryness::Normal
            {
                scenario.dryness[year] = Dryness::Normal;
            }
            slack = match self.running {
                true => slack + (own_best - counted).max(0.0),
                false => 0.0,
            };
        }
    }
}

pub fn raises_demand(model: &Model, year: usize) -> bool {
    model.demand.dry_factor.at(year) > 1.0
}

/// Whether any limit or price of a year depends on its being dry.
pub fn changes_supply(outlook: &Outlook, year: usize) -> bool {
    let (model, terms) = (outlook.model, outlook.terms);
    let mut prices = model.terms.prices.iter().chain(&terms.prices);
    prices.any(|price| price.year == year && price.dry_slices.is_some())
        || model.sources.iter().any(|source| {
            source.limits(year, Dryness::Dry) != source.limits(year, Dryness::Normal)
                || (source.dry.cost.as_ref())
                    .is_some_and(|dry| dry.at(year) != source.cost.at(year))
        })
}

/// Whether the plan guards against a dry year and a normal one at once, where it needs only one.
pub fn guards_both_ways(outlook: &Outlook, method: Method, scenario: &Scenario) -> bool {
    let model = outlook.model;
    let DryYears::When { allocation, below } = &model.dry_years else {
        return false;
    };
    let alone = method != Method::Pooled && outlook.pools == [[1 + allocation]];
    outlook.years().any(|year| {
        let factor = model.demand.dry_factor.at(year);
        let short_means_dry = alone && scenario.volume(1 + allocation, year) <= below.at(year);
        scenario.dryness[year] == Dryness::Either
            && (factor < 1.0 || (factor > 1.0 && !short_means_dry) || changes_supply(outlook, year))
    })
}
