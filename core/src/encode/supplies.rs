//! Allocations, with their carryover, and sources.

use alloc::vec;
use alloc::vec::Vec;

use super::builder::{Bound, Builder};
use super::inputs::Input;
use super::rules::{less, more};
use super::steps::Spread;
use super::title::{Role, Title};
use super::{NONE, Situation};
use crate::lp::{Form, Shift, Variable};
use crate::model::{Allocation, Asset, Dryness, Flow, Model, Profile, Rule, Store, Year};

impl Builder<'_> {
    pub(super) fn opening_carryover(&mut self, year: Year) -> Vec<Option<Variable>> {
        let model = self.model;
        let open = |(allocation, table): (usize, &Allocation)| {
            let carryover = table.carryover.as_ref()?;
            let volume = self.input(Input::Carryover { allocation }, self.varying.state);
            let title = Title::new(&table.name, "carried_in", year);
            Some(self.opening(title, volume, &carryover.holding_cost))
        };
        model.allocations.iter().enumerate().map(open).collect()
    }

    /// Adds what is taken to `flows`, and returns what is carried into the next year.
    pub(super) fn allocations(
        &mut self,
        year: Year,
        opening: &[Option<Variable>],
        flows: &mut Vec<Spread>,
    ) -> Vec<Option<Variable>> {
        let mut closing = Vec::with_capacity(opening.len());
        for (index, allocation) in self.model.allocations.iter().enumerate() {
            self.now_encoding(Some(Asset::Allocation(index)), year);
            let title = |part| Title::new(&allocation.name, part, year);
            let (flow, offered) = (Flow::Allocation(index), self.volume(1 + index, year));
            let forced = allocation.must_take.then_some(offered);
            let piped = allocation.must_take && self.is_piped(flow);

            let (taken, balance);
            let mut shifts = Vec::new();
            if allocation.carryover.is_none() && !piped {
                let least = forced.unwrap_or(0.0.into());
                taken = self.column(title(""), Role::Flow, least, offered);
                balance = taken;
                closing.push(None);
            } else {
                taken = self.column(title(""), Role::Flow, 0.0, NONE);
                let mut terms = vec![(taken, 1.0)];
                let carried = self.carryover(index, year, offered, &mut shifts);
                if let (Some(carried), Some(opening)) = (carried, opening[index]) {
                    terms.extend([(carried, 1.0), (opening, -1.0)]);
                }
                closing.push(carried);
                if piped {
                    terms.push((self.lapse(title("untaken"), Rule::MustTake(index)), 1.0));
                }
                let least = forced.unwrap_or(Bound::from(-NONE));
                balance = self.row(title("offered"), &terms, least, offered);
            }
            shifts.insert(0, more(balance, 1.0));
            if allocation.must_take {
                shifts.push(less(balance, -1.0));
                if offered.now > 0.0 || balance != taken {
                    let shift = less(balance, 1.0);
                    self.relaxation(Rule::MustTake(index), year, offered.now, &[shift]);
                }
            }
            let taken = self.spread(flow, title(""), taken, true);
            self.stream(index, year, taken, &mut shifts);
            self.relaxation(Rule::Offered(index), year, offered.now, &shifts);
            flows.push(taken);
        }
        closing
    }

    /// Each step's part of a stream is taken in that step or lost. Adds to `shifts` how a larger
    /// offer eases that.
    fn stream(&mut self, allocation: usize, year: Year, taken: Spread, shifts: &mut Vec<Shift>) {
        let (model, scenario) = (self.model, self.situation.scenario);
        let (Some(stream), 2..) = (model.stream_of(allocation), model.step_count()) else {
            return;
        };
        let title = Title::new(&model.allocations[allocation].name, "stream", year);
        for step in self.steps(year) {
            let part = self.portion(stream, year, step);
            let row = self.row(title.during(step), &[(taken.at(step), 1.0)], -NONE, part);
            shifts.push(more(row, scenario.share(model, stream, year.index, step)));
        }
    }

    /// At most the year's new water is carried. Adds to `shifts` how a larger offer eases that.
    fn carryover(
        &mut self,
        allocation: usize,
        year: Year,
        offered: Bound,
        shifts: &mut Vec<Shift>,
    ) -> Option<Variable> {
        let table = &self.model.allocations[allocation];
        let carryover = table.carryover.as_ref()?;
        let title = |part| Title::new(&table.name, part, year);
        let capacity = carryover.capacity.at(year.index);
        let most = match self.varying.minimums {
            true => self.input(
                Input::Carriable {
                    allocation,
                    year: year.index,
                    capacity,
                },
                (self.varying.volume)(1 + allocation, year.index),
            ),
            false => Bound::from(capacity),
        };
        let carried = self.column(title("carryover"), Role::Carryover, 0.0, most);
        self.charge_closing(carried, year, carryover.holding_cost.at(year.index + 1));
        let rule = Rule::CarryoverCapacity(allocation);
        self.relaxation(rule, year, capacity, &[more(carried, 1.0)]);
        if !self.varying.minimums {
            let row = self.row(title("new_water"), &[(carried, 1.0)], -NONE, offered);
            shifts.push(more(row, 1.0));
        }
        Some(carried)
    }

    pub(super) fn sources(&mut self, year: Year, flows: &mut Vec<Spread>) {
        let dryness = self.situation.scenario.dryness[year.index];
        for (index, source) in self.model.sources.iter().enumerate() {
            self.now_encoding(Some(Asset::Source(index)), year);
            let title = |part| Title::new(&source.name, part, year);
            let limits = Dryness::ALL.map(|dryness| source.limits(year.index, dryness));
            let min = self.by_dryness(year, limits.map(|(min, _)| min));
            let max = self.by_dryness(year, limits.map(|(_, max)| max));

            // A rule is named for the key whose value holds in this year.
            let normal = limits[Dryness::Normal as usize];
            let dry = dryness == Dryness::Dry;
            let min_rule = match source.dry.min.is_some() && (dry || min.now > normal.0) {
                true => Rule::SourceDryMin(index),
                false => Rule::SourceMin(index),
            };
            let max_rule = match source.dry.max.is_some() && (dry || max.now < normal.1) {
                true => Rule::SourceDryMax(index),
                false => Rule::SourceMax(index),
            };

            let capped = self.is_limited(Flow::Source(index))
                || self.totals_may_break[index]
                || self.months_may_clash(index, year, limits);
            let (flow, floor);
            if capped && limits.iter().any(|&(min, _)| min > 0.0) {
                flow = self.column(title(""), Role::Flow, 0.0, max);
                let titles = [title("below_min"), title("min")];
                floor = self.at_least(titles, min_rule.clone(), flow, min);
            } else {
                flow = self.column(title(""), Role::Flow, min, max);
                floor = flow;
            }
            if min.now > 0.0 {
                self.relaxation(min_rule, year, min.now, &[less(floor, 1.0)]);
            }
            self.relaxation(max_rule, year, max.now, &[more(flow, 1.0)]);
            flows.push(self.spread(Flow::Source(index), title(""), flow, capped));
        }
    }

    /// Whether a source's monthly limits may leave no way to keep its yearly ones.
    fn months_may_clash(&self, source: usize, year: Year, limits: [(f64, f64); 3]) -> bool {
        let monthly = &self.model.sources[source].monthly;
        let [least, most] = [&monthly.min, &monthly.max].map(|limit| self.model.year_of(limit));
        self.first_step(year) > 0 || limits.iter().any(|&(min, max)| min > most || max < least)
    }

    /// Each source that has a `total_max`, and what is left of it.
    pub(super) fn opening_totals(&mut self, year: Year) -> Vec<(usize, Variable)> {
        let model = self.model;
        let mut totals = Vec::new();
        for store in model.stores() {
            if let Store::TotalLeft(source) = store {
                let left = self.input(Input::TotalLeft { source, least: 0.0 }, true);
                let title = Title::new(&model.sources[source].name, "left_in", year);
                totals.push((source, self.column(title, Role::Other, left, left)));
            }
        }
        totals
    }

    pub(super) fn closing_totals(&mut self, opening: &[(usize, Variable)]) -> Vec<Variable> {
        let (model, last) = (self.model, self.model.year(self.end - 1));
        let mut closing = Vec::with_capacity(opening.len());
        for &(source, opening) in opening {
            let title = |part| Title::new(&model.sources[source].name, part, last);
            let left = self.slack(title("left"));
            let mut terms = self.taken(source);
            terms.extend([(left, 1.0), (opening, -1.0)]);
            self.row(title("total_max"), &terms, 0.0, 0.0);
            closing.push(left);
        }
        closing
    }

    /// From a source, in all the years encoded.
    fn taken(&mut self, source: usize) -> Form {
        let (model, flow, first) = (self.model, Flow::Source(source), self.layout.first_year);
        let years = self.layout.years.iter();
        let mut terms: Form = (years.map(|it| (it.flows[model.flow_index(flow)], 1.0))).collect();
        let title = Title::new(&model.sources[source].name, "total_max", model.year(first));
        terms.extend(self.overruns_of(title, &[flow], first));
        terms
    }

    /// Each source's `total_max`, where no later program needs what is left of it.
    pub(super) fn totals(&mut self) {
        let last = self.model.year(self.end - 1);
        for (source, table) in self.model.sources.iter().enumerate() {
            if self.is_unlimited(table.total_max) {
                continue;
            }
            let terms = self.taken(source);
            // Rounding in past years must not eat into minimums that cannot give way.
            let gives_way = self.totals_may_break[source] || self.is_limited(Flow::Source(source));
            let least = match gives_way {
                true => 0.0,
                false => minimums(self.situation, source).0,
            };
            let left = self.input(Input::TotalLeft { source, least }, self.varying.state);
            let title = Title::new(&table.name, "total_max", last);
            let shift = more(self.row(title, &terms, -NONE, left), 1.0);
            let rule = Rule::TotalMax(source);
            if let Some(relaxation) = self.relaxation(rule, last, table.total_max, &[shift]) {
                relaxation.year = None;
            }
        }
    }

    /// Whether anything may keep an allocation from being taken whole.
    fn is_piped(&self, flow: Flow) -> bool {
        let is_stream =
            matches!(flow, Flow::Allocation(index) if self.model.stream_of(index).is_some());
        self.is_limited(flow)
            || *self.model.monthly(flow).1 != Profile::UNLIMITED
            || (is_stream && self.situation.state.step > 0)
    }

    /// Whether a shared limit may keep a supply from its minimum.
    fn is_limited(&self, flow: Flow) -> bool {
        let mut limits = self.model.limits.iter();
        limits.any(|limit| limit.flows.contains(&flow))
    }
}

/// The least that a source gives in a year, by its yearly and its monthly minimums.
fn minimum(model: &Model, source: usize, year: usize, dryness: Dryness) -> f64 {
    let source = &model.sources[source];
    (source.limits(year, dryness).0).max(model.year_of(&source.monthly.min))
}

/// The least and the most that a source's minimums can add up to in the years left.
fn minimums(situation: Situation, source: usize) -> (f64, f64) {
    let years = situation.state.year..situation.model.years;
    let limits = |year| Dryness::ALL.map(|dryness| minimum(situation.model, source, year, dryness));
    years
        .map(limits)
        .fold((0.0, 0.0), |(least, most), [normal, dry, _]| {
            (least + normal.min(dry), most + normal.max(dry))
        })
}

/// Whether `total_max` may keep a source from its minimums. Where it cannot they are plain bounds,
/// which the simplex passes over at far less cost than rows.
pub(super) fn total_may_break(
    situation: Situation,
    end: usize,
    state_varies: bool,
    source: usize,
) -> bool {
    let (_, most) = minimums(situation, source);
    let (model, total_max) = (situation.model, situation.model.sources[source].total_max);
    // An earlier year's plan has left room for the minimums only if it knew them, and a year that
    // is planned alone knows none but its own.
    let alone = end == situation.state.year + 1;
    let normal = (0..model.years).map(|year| minimum(model, source, year, Dryness::Normal));
    let foreseen = !state_varies
        || (!alone && model.sources[source].dry.min.is_none() && normal.sum::<f64>() <= total_max);
    let has_begun = situation.state.step > 0;
    total_max.is_finite()
        && (has_begun || most > total_max - situation.state.used[source] || !foreseen)
}
