//! Prices. A flow costs its first slice's price throughout, and each dearer slice adds a column
//! for the excess over its start. A price that differs in dry years moves those starts, so that it
//! too is only a change of bounds.

use alloc::vec;
use alloc::vec::Vec;

use super::builder::{Bound, Builder};
use super::inputs::Input;
use super::title::Title;
use super::{Layout, NONE, Situation};
use crate::lp::Variable;
use crate::model::{Dryness, Flow, Model, Price, Slice, Step, Terms, Year};
use crate::order::sort_by_key;

/// Plugins' prices by year and flow.
pub(super) struct PriceList<'a> {
    /// Sorted by key. Each with its number in the situation's terms, if it is from there.
    entries: Vec<(u64, &'a Price, Option<usize>)>,
    model: &'a Model,
}

fn key(model: &Model, year: usize, flow: Flow) -> u64 {
    (year * model.flow_count() + model.flow_index(flow)) as u64
}

impl<'a> PriceList<'a> {
    pub fn new(situation: Situation<'a>) -> Self {
        let model = situation.model;
        let own = model.terms.prices.iter().map(|price| (price, None));
        let laid_over = situation.terms.prices.iter().zip((0..).map(Some));
        let keyed =
            |(price, number): (&'a Price, _)| (key(model, price.year, price.flow), price, number);
        let mut entries: Vec<_> = own.chain(laid_over).map(keyed).collect();
        sort_by_key(&mut entries, |entry| entry.0);
        Self { entries, model }
    }

    fn get(&self, year: usize, flow: Flow) -> Option<(&'a Price, Option<usize>)> {
        let wanted = key(self.model, year, flow);
        let after = self.entries.partition_point(|entry| entry.0 <= wanted);
        let &(key, price, number) = self.entries[..after].last()?;
        (key == wanted).then_some((price, number))
    }
}

impl Builder<'_> {
    pub(super) fn price(&mut self, flow: Flow, title: Title, variable: Variable) {
        let year = title.when.year;
        let listed;
        let price = match self.prices.get(year.index, flow) {
            Some((price, Some(number))) if self.varying.terms => {
                return self.varying_price(price, number, title, variable);
            }
            Some((price, _)) => price,
            None => {
                listed = self.model.listed_price(flow, year.index);
                &listed
            }
        };
        let by_dryness = Dryness::ALL.map(|dryness| price.slices_in(dryness));
        let now = by_dryness[self.situation.scenario.dryness[year.index] as usize];
        let lists = match self.dryness_varies(year) && by_dryness[0] != by_dryness[1] {
            true => &by_dryness[..2],
            false => &[now][..],
        };
        let base = lists.iter().map(|list| list[0].cost).fold(NONE, f64::min);
        self.charge(variable, year, base);
        for &slices in lists {
            let mut before = Slice {
                up_to: 0.0,
                cost: base,
            };
            for &slice in slices {
                if slice.cost > before.cost {
                    let starts =
                        by_dryness.map(|own| if own == slices { before.up_to } else { NONE });
                    let start = self.by_dryness(year, starts);
                    self.dearer(title, variable, start, slice.cost - before.cost);
                }
                before = slice;
            }
        }
    }

    /// On a flow's column for one step.
    pub(super) fn surcharge(&mut self, flow: Flow, year: Year, step: Step, column: Variable) {
        if let Some((price, _)) = self.prices.get(year.index, flow) {
            self.charge(column, year, price.surcharge.at(step));
        }
    }

    /// Of the first `volume` of a flow in a year.
    pub(super) fn average_price(&self, flow: Flow, year: Year, volume: f64) -> f64 {
        let listed = self.model.listed_price(flow, year.index);
        let set = self.prices.get(year.index, flow);
        let price = set.map_or(&listed, |(price, _)| price);
        let (mut paid, mut start) = (0.0, 0.0);
        for slice in price.slices_in(self.situation.scenario.dryness[year.index]) {
            paid += slice.cost * (slice.up_to.min(volume) - start);
            start = slice.up_to.min(volume);
        }
        if volume > 0.0 { paid / volume } else { 0.0 }
    }

    fn varying_price(&mut self, price: &Price, number: usize, title: Title, variable: Variable) {
        self.charge(variable, title.when.year, price.slices[0].cost);
        self.layout.priced.push((variable, number, 0));
        for slice in 1..price.slices.len() {
            let end = Input::SliceEnd {
                price: number,
                slice: slice - 1,
            };
            let start = self.input(end, true);
            let excess = self.dearer(title, variable, start, rise(&price.slices, slice));
            self.layout.priced.push((excess, number, slice));
        }
    }

    fn dearer(&mut self, title: Title, flow: Variable, start: Bound, rise: f64) -> Variable {
        let excess = self.slack(title.part("dearer"));
        self.charge(excess, title.when.year, rise);
        let terms = [(flow, 1.0), (excess, -1.0)];
        self.row(title.part("tier"), &terms, -NONE, start);
        excess
    }
}

impl Layout {
    /// Sets the costs that varying terms decide.
    pub fn reprice(&self, terms: &Terms, costs: &mut [f64]) {
        for &(variable, price, slice) in &self.priced {
            let discount = self.discounts[self.paid_after[variable.index()] as usize];
            costs[variable.index()] = rise(&terms.prices[price].slices, slice) * discount;
        }
    }
}

/// By how much a slice is dearer than the one before.
fn rise(slices: &[Slice], slice: usize) -> f64 {
    slices[slice].cost - slices[..slice].last().map_or(0.0, |before| before.cost)
}

/// Leaves each price with only the slices of its year's dryness.
pub fn choose_slices(terms: &mut Terms, dryness: &[Dryness]) {
    for price in terms.prices.iter_mut().filter(|it| it.dry_slices.is_some()) {
        price.slices = price.slices_in(dryness[price.year]).to_vec();
        price.dry_slices = None;
    }
}

/// Whether two sets of varying terms have the same matrix.
pub fn same_shape(a: &Terms, b: &Terms) -> bool {
    let price = |price: &Price| (price.flow, price.year, price.slices.len());
    let rules = || a.rules.iter().zip(&b.rules);
    a.prices.iter().map(price).eq(b.prices.iter().map(price))
        && a.rules.len() == b.rules.len()
        && rules().all(|(a, b)| {
            (a.year, a.min.is_finite(), a.max.is_finite())
                == (b.year, b.min.is_finite(), b.max.is_finite())
                && (&a.terms, &a.name) == (&b.terms, &b.name)
        })
}

/// Terms of the same shape that change nothing, and so are the same whichever future brought them.
pub fn neutral_terms(model: &Model, terms: &Terms, scale: f64) -> Terms {
    let mut neutral = terms.clone();
    for price in &mut neutral.prices {
        let cost = model.listed_price(price.flow, price.year).slices[0].cost;
        price.slices = vec![Slice { up_to: NONE, cost }; price.slices.len()];
    }
    for rule in &mut neutral.rules {
        let far = 1024.0 * scale * rule.unit();
        for (end, far) in [(&mut rule.min, -far), (&mut rule.max, far)] {
            *end = if end.is_finite() { far } else { *end };
        }
    }
    neutral
}
