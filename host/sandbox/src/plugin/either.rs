//! Years that may or may not be dry.
//!
//! A plugin is only ever told yes or no. It is run under several stories of such years, and the
//! plan takes the highest price and the tightest limits of them all.

use std::collections::{BTreeMap, BTreeSet};

use acrefoot_core::model::{Dryness, Flow, LinearRule, Model, Price, Scenario, Slice, Terms};
use acrefoot_study::error::Result;

use super::view::baked_price;

/// `run` also says whether any plugin asked about dry years.
pub fn terms(
    model: &Model,
    scenario: &Scenario,
    run: impl Fn(&Scenario) -> Result<(Terms, bool)>,
) -> Result<Terms> {
    let open: Vec<_> = (0..model.years)
        .filter(|&year| scenario.dryness[year] == Dryness::Either)
        .collect();
    if open.is_empty() {
        return Ok(run(scenario)?.0);
    }
    let mut stories = Vec::new();
    // The weather turns once, at each open year, each way. That gives every year each length of
    // drought that could end in it or just before it.
    for turn in 0..open.len() {
        for (before, after) in [
            (Dryness::Dry, Dryness::Normal),
            (Dryness::Normal, Dryness::Dry),
        ] {
            let mut story = scenario.clone();
            for (place, &year) in open.iter().enumerate() {
                story.dryness[year] = if place < turn { before } else { after };
            }
            let (terms, asked_if_dry) = run(&story)?;
            if !asked_if_dry {
                return Ok(terms);
            }
            stories.push((story.dryness, terms));
        }
    }
    let prices = highest_prices(model, &stories);
    let rules = stories.into_iter().flat_map(|(_, terms)| terms.rules);
    let rules = tightest_rules(model, scenario, open[0], rules);
    Ok(Terms { prices, rules })
}

fn highest_prices(model: &Model, stories: &[(Vec<Dryness>, Terms)]) -> Vec<Price> {
    let key = |price: &Price| (price.year, price.flow);
    let keys = BTreeSet::from_iter(stories.iter().flat_map(|(_, terms)| &terms.prices).map(key));
    let prices = keys.into_iter().map(|(year, flow)| {
        let baked = baked_price(model, flow, year);
        let each = stories.iter().map(|(dryness, terms)| {
            let set = terms.prices.binary_search_by_key(&(year, flow), key);
            let price = set.map_or(&baked, |place| &terms.prices[place]);
            price.slices_in(dryness[year])
        });
        let slices = highest_slices(&each.collect::<Vec<_>>());
        Price {
            slices,
            dry_slices: None,
            ..baked
        }
    });
    prices.collect()
}

/// For each unit, the highest of its prices.
fn highest_slices(tariffs: &[&[Slice]]) -> Vec<Slice> {
    let mut ends = Vec::from_iter(tariffs.iter().copied().flatten().map(|slice| slice.up_to));
    ends.sort_by(f64::total_cmp);
    let mut slices: Vec<Slice> = Vec::new();
    for up_to in ends {
        let within = tariffs
            .iter()
            .filter_map(|it| it.iter().find(|slice| slice.up_to >= up_to));
        let cost = within.fold(0.0, |highest, slice| slice.cost.max(highest));
        slices.pop_if(|last| last.cost == cost);
        slices.push(Slice { up_to, cost });
    }
    slices
}

fn tightest_rules(
    model: &Model,
    scenario: &Scenario,
    first_open: usize,
    rules: impl Iterator<Item = LinearRule>,
) -> Vec<LinearRule> {
    let mut by_year = BTreeMap::<usize, Vec<LinearRule>>::new();
    for rule in rules {
        let kept = by_year.entry(rule.year).or_default();
        match kept
            .iter_mut()
            .find(|kept| kept.name == rule.name && kept.terms == rule.terms)
        {
            Some(kept) => (kept.min, kept.max) = (kept.min.max(rule.min), kept.max.min(rule.max)),
            None => kept.push(rule),
        }
    }
    // A dry year's minimum may pass a normal year's maximum. The maximum stands, as it does for a
    // source's `dry` limits: the plan must not count on water that the year may not allow.
    for (&year, rules) in by_year.range_mut(first_open..) {
        for place in 0..rules.len() {
            let rule = &rules[place];
            let alike = rules.iter().filter(|other| other.terms == rule.terms);
            let mut max = alike.fold(f64::INFINITY, |max, other| max.min(other.max));
            let (dryness, coefficient) = (scenario.dryness[year], rule.terms[0].coefficient);
            if let (Some(Flow::Source(source)), Dryness::Either) = (rule.only_flow(), dryness)
                && coefficient > 0.0
            {
                max = max.min(coefficient * model.sources[source].limits(year, dryness).1);
            }
            rules[place].min = rule.min.min(max);
        }
    }
    by_year.into_values().flatten().collect()
}
