//! The program's parameters, and their values in a batch of futures.

use alloc::vec;
use alloc::vec::Vec;

use super::Situation;
use crate::lp::End;
use crate::model::{Amount, Dryness, Model, Scenario, Split, State, Term, Terms};

/// What a parameter stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input {
    /// A demand has its scale and dry factor.
    Volume {
        quantity: usize,
        year: usize,
    },
    /// What falls of that in one step, by the weights from `Model::parts[first]` on.
    Part {
        quantity: usize,
        year: usize,
        first: u32,
        step: u8,
    },
    /// The most that can be carried over: what is offered, up to the capacity.
    Carriable {
        allocation: usize,
        year: usize,
        capacity: f64,
    },
    /// One value for each kind of [`Dryness`].
    ByDryness {
        year: usize,
        values: [f64; 3],
    },
    Storage {
        bank: usize,
    },
    Carryover {
        allocation: usize,
    },
    /// What is left of `total_max`, or `least` if that is more.
    TotalLeft {
        source: usize,
        least: f64,
    },
    /// One end of a plugin's rule, less what past years have counted towards it. The model's own
    /// rules are numbered first.
    RuleEnd {
        rule: usize,
        end: End,
    },
    /// Where a slice of a price ends.
    SliceEnd {
        price: usize,
        slice: usize,
    },
}

/// Futures and the states that they have reached, in columns: `list[item * count + member]`.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub model: &'a Model,
    pub count: usize,
    pub year: usize,
    /// Each laid out as in a scenario or a state.
    pub volumes: &'a [f64],
    pub dryness: &'a [Dryness],
    pub storage: &'a [f64],
    pub carryover: &'a [f64],
    pub used: &'a [f64],
    pub past: &'a [f64],
    pub terms: &'a Terms,
}

impl<'a> View<'a> {
    pub fn of(situation: Situation<'a>) -> Self {
        Self {
            model: situation.model,
            count: 1,
            year: situation.state.year,
            volumes: &situation.scenario.volumes,
            dryness: &situation.scenario.dryness,
            storage: &situation.state.storage,
            carryover: &situation.state.carryover,
            used: &situation.state.used,
            past: &situation.state.past,
            terms: situation.terms,
        }
    }

    /// One future's state and scenario.
    pub fn member(&self, member: usize) -> (State, Scenario) {
        fn own<T: Copy>(list: &[T], member: usize, count: usize) -> Vec<T> {
            list.iter().skip(member).step_by(count).copied().collect()
        }
        let volumes = |list| own(list, member, self.count);
        let state = State {
            year: self.year,
            storage: volumes(self.storage),
            carryover: volumes(self.carryover),
            used: volumes(self.used),
            past: volumes(self.past),
            step: 0,
            so_far: Vec::new(),
        };
        let (volumes, dryness) = (volumes(self.volumes), own(self.dryness, member, self.count));
        (
            state,
            Scenario {
                volumes,
                dryness,
                is_forecast: false,
            },
        )
    }

    /// Each future's demand in all the zones, with its scale and dry factor.
    pub fn demand(&self, year: usize, demand: &mut [f64]) {
        demand.fill(0.0);
        let mut one = vec![0.0; demand.len()];
        for quantity in self.model.demands() {
            Input::Volume { quantity, year }.fill(self, &mut one);
            for (sum, one) in demand.iter_mut().zip(&one) {
                *sum += one;
            }
        }
    }

    #[inline]
    pub fn volume(&self, quantity: usize, year: usize) -> &'a [f64] {
        self.column(self.volumes, quantity * self.model.years + year)
    }

    /// What a term of a past year counts.
    pub fn past(&self, term: &Term) -> &'a [f64] {
        self.column(self.past, past_place(self.model, term.year, term.amount))
    }

    fn column<T>(&self, list: &'a [T], item: usize) -> &'a [T] {
        &list[item * self.count..][..self.count]
    }
}

/// Where a year's amount lies in [`State::past`].
pub fn past_place(model: &Model, year: usize, amount: Amount) -> usize {
    let item = match amount {
        Amount::Flow(flow) => model.flow_index(flow),
        Amount::Storage(bank) => model.flow_count() + bank,
    };
    year * (model.flow_count() + model.banks.len()) + item
}

/// The model's first state, moved to a year that nothing has been counted towards.
pub fn opening(model: &Model, year: usize) -> State {
    State {
        year,
        past: vec![0.0; year * (model.flow_count() + model.banks.len())],
        ..State::initial(model)
    }
}

pub struct Inputs {
    /// By parameter.
    pub list: Vec<Input>,
    /// A parameter must be finite, and this stands in for no limit.
    pub(super) far: f64,
}

impl Inputs {
    /// The parameters of one situation.
    pub fn of(&self, situation: Situation) -> Vec<f64> {
        let mut parameters = vec![0.0; self.list.len()];
        self.fill(&View::of(situation), &mut parameters);
        parameters
    }

    /// A limit as a parameter takes it.
    #[inline]
    pub fn finite(&self, limit: f64) -> f64 {
        match limit.abs() > 1024.0 * self.far {
            true => self.far.copysign(limit),
            false => limit,
        }
    }

    /// Fills a column for each parameter.
    pub fn fill(&self, view: &View, parameters: &mut [f64]) {
        let columns = parameters.chunks_exact_mut(view.count);
        for (input, column) in self.list.iter().zip(columns) {
            input.fill(view, column);
            if !matches!(
                input,
                Input::Volume { .. } | Input::Part { .. } | Input::Storage { .. }
            ) {
                (column.iter_mut()).for_each(|value| *value = self.finite(*value));
            }
        }
    }
}

impl Input {
    pub(super) fn fill(&self, view: &View, out: &mut [f64]) {
        let model = view.model;
        match *self {
            Self::Volume { quantity, year } if model.is_demand(quantity) => {
                let factors = Dryness::ALL.map(|dryness| model.demand_factor(year, dryness));
                let volumes = view.volume(quantity, year).iter();
                let years = volumes.zip(view.column(view.dryness, year));
                for (out, (volume, &dryness)) in out.iter_mut().zip(years) {
                    *out = volume * factors[dryness as usize];
                }
            }
            Self::Volume { quantity, year } => out.copy_from_slice(view.volume(quantity, year)),
            Self::Part {
                quantity,
                year,
                first,
                step,
            } => {
                Self::Volume { quantity, year }.fill(view, out);
                let (split, step) = (Split::Recorded(first as usize), model.step(step.into()));
                for (member, out) in out.iter_mut().enumerate() {
                    let volume = |part| view.volume(part, year)[member];
                    *out *= model.split_share(&split, step, &volume);
                }
            }
            Self::Carriable {
                allocation,
                year,
                capacity,
            } => {
                let quantity = 1 + allocation;
                Self::Volume { quantity, year }.fill(view, out);
                out.iter_mut()
                    .for_each(|volume| *volume = volume.min(capacity));
            }
            Self::ByDryness { year, values } => {
                for (out, &dryness) in out.iter_mut().zip(view.column(view.dryness, year)) {
                    *out = values[dryness as usize];
                }
            }
            Self::Storage { bank } => out.copy_from_slice(view.column(view.storage, bank)),
            Self::Carryover { allocation } => {
                out.copy_from_slice(view.column(view.carryover, allocation))
            }
            Self::TotalLeft { source, least } => {
                for (out, used) in out.iter_mut().zip(view.column(view.used, source)) {
                    *out = (model.sources[source].total_max - used).max(least);
                }
            }
            Self::RuleEnd { rule, end } => {
                let own = &model.terms.rules;
                let rule = own
                    .get(rule)
                    .unwrap_or_else(|| &view.terms.rules[rule - own.len()]);
                let unit = rule.unit();
                out.fill(end.of(rule.min, rule.max) / unit);
                for term in rule.terms.iter().filter(|term| term.year < view.year) {
                    for (out, past) in out.iter_mut().zip(view.past(term)) {
                        *out -= term.coefficient / unit * past;
                    }
                }
            }
            Self::SliceEnd { price, slice } => {
                out.fill(view.terms.prices[price].slices[slice].up_to)
            }
        }
    }
}
