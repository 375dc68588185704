//! Allocations, with their carryover, and sources.

use alloc::vec;
use alloc::vec::Vec;

use super::Situation;
use super::builder::{Bound, Builder};
use super::inputs::Input;
use super::rules::{less, more, raise};
use super::steps::{Spread, scaled};
use super::title::{Role, Title};
use crate::lp::{Form, Shift, Variable};
use crate::model::{Asset, Dryness, Flow, Model, Profile, Rule, Store, Year};

const NONE: f64 = f64::INFINITY;

impl Builder<'_> {
    pub(super) fn opening_carryover(&mut self, year: Year) -> Vec<Option<Variable>> {
        let allocations = self.model.allocations.iter().enumerate();
        allocations
            .map(|(index, allocation)| {
                let carryover = allocation.carryover.as_ref()?;
                let volume = self.input(Input::Carryover { allocation: index }, self.varying.state);
                let opening = self.column(
                    Title::new(&allocation.name, "carried_in", year),
                    Role::Other,
                    volume,
                    volume,
                );
                self.charge_opening(opening, year, &carryover.holding_cost);
                Some(opening)
            })
            .collect()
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
            let least = if allocation.must_take {
                offered
            } else {
                Bound::from(0.0)
            };
            let piped = allocation.must_take && self.is_piped(flow);

            let (taken, balance);
            let mut shifts = Vec::new();
            if allocation.carryover.is_none() && !piped {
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
                    terms.push((self.broken(title("untaken"), Rule::MustTake(index)), 1.0));
                }
                let lower = if allocation.must_take {
                    offered
                } else {
                    Bound::from(-NONE)
                };
                balance = self.row(title("offered"), &terms, lower, offered);
            }
            shifts.insert(0, more(balance));
            if allocation.must_take {
                shifts.push(raise(balance));
                if offered.now > 0.0 || balance != taken {
                    self.relaxation(Rule::MustTake(index), year, offered.now, &[less(balance)]);
                }
            }
            let taken = self.spread((flow, Role::Flow), title(""), taken, true);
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
        let Some(stream) = model
            .stream_of(allocation)
            .filter(|_| model.step_count() > 1)
        else {
            return;
        };
        let title = Title::new(&model.allocations[allocation].name, "stream", year);
        for step in self.steps(year) {
            let part = self.portion(stream, year, step);
            let row = self.row(title.during(step), &[(taken.at(step), 1.0)], -NONE, part);
            shifts.push(scaled(
                more(row),
                scenario.share(model, stream, year.index, step),
            ));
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
        let (carryover, title) = (table.carryover.as_ref()?, |part| {
            Title::new(&table.name, part, year)
        });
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
        self.relaxation(
            Rule::CarryoverCapacity(allocation),
            year,
            capacity,
            &[more(carried)],
        );
        if !self.varying.minimums {
            shifts.push(more(self.row(
                title("new_water"),
                &[(carried, 1.0)],
                -NONE,
                offered,
            )));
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
                let short = self.broken(title("below_min"), min_rule.clone());
                floor = self.row(title("min"), &[(flow, 1.0), (short, 1.0)], min, NONE);
            } else {
                flow = self.column(title(""), Role::Flow, min, max);
                floor = flow;
            }
            if min.now > 0.0 {
                self.relaxation(min_rule, year, min.now, &[less(floor)]);
            }
            self.relaxation(max_rule, year, max.now, &[more(flow)]);
            flows.push(self.spread((Flow::Source(index), Role::Flow), title(""), flow, capped));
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
            let left = self.column(title("left"), Role::Other, 0.0, NONE);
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
        for (index, source) in self.model.sources.iter().enumerate() {
            if self.is_unlimited(source.total_max) {
                continue;
            }
            let terms = self.taken(index);
            // Rounding in past years must not eat into minimums that cannot give way.
            let least = if self.totals_may_break[index] || self.is_limited(Flow::Source(index)) {
                0.0
            } else {
                minimums(self.situation, index).0
            };
            let left = self.input(
                Input::TotalLeft {
                    source: index,
                    least,
                },
                self.varying.state,
            );
            let total = self.row(
                Title::new(&source.name, "total_max", last),
                &terms,
                -NONE,
                left,
            );
            if let Some(relaxation) = self.relaxation(
                Rule::TotalMax(index),
                last,
                source.total_max,
                &[more(total)],
            ) {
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
        self.model
            .limits
            .iter()
            .any(|limit| limit.flows.contains(&flow))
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
    let total_max = situation.model.sources[source].total_max;
    // An earlier year's plan has left room for the minimums only if it knew them, and a year that
    // is planned alone knows none but its own.
    let alone = end == situation.state.year + 1;
    let foreseen = !state_varies
        || (!alone && situation.model.sources[source].dry.min.is_none() && {
            let years = 0..situation.model.years;
            years
                .map(|year| minimum(situation.model, source, year, Dryness::Normal))
                .sum::<f64>()
                <= total_max
        });
    let has_begun = situation.state.step > 0;
    total_max.is_finite()
        && (has_begun || most > total_max - situation.state.used[source] || !foreseen)
}
