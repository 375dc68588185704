//! The program so far, and how the encoders add its columns, rows, parameters and costs.

use alloc::vec;
use alloc::vec::Vec;

use super::inputs::{Input, Inputs, View};
use super::prices::PriceList;
use super::scale::scale;
use super::size::Size;
use super::supplies::total_may_break;
use super::title::{Role, Title};
use super::{Encoded, Layout, NONE, Names, Situation, UNSERVED, Varying};
use crate::lp::{End, Form, Link, Problem, Variable};
use crate::model::{DryYears, Flow, Model, Series, Year};

/// A bound: a constant, or a multiple of a parameter.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    /// Its value in the situation.
    pub now: f64,
    link: Option<(u32, f64)>,
}

impl From<f64> for Bound {
    fn from(now: f64) -> Self {
        Self { now, link: None }
    }
}

impl Bound {
    pub fn is_finite(self) -> bool {
        self.now.is_finite() || self.link.is_some()
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            now: self.now * factor,
            link: self.link.map(|(at, own)| (at, own * factor)),
        }
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Naming {
    Nothing,
    /// Which project owns each variable.
    Owners,
    /// How each rule relaxes.
    Rules,
    /// Those, and every variable's label.
    All,
}

/// The penalties that come after each year's unserved volume.
pub(super) struct Levels {
    /// These two are only in a model that has steps, or zones.
    pub late_in_year: usize,
    pub uneven: usize,
    pub missed: usize,
}

impl Levels {
    pub fn of(model: &Model, years: usize) -> Self {
        let late_in_year = UNSERVED + years;
        let uneven = late_in_year + usize::from(model.step_count() > 1);
        Self {
            late_in_year,
            uneven,
            missed: uneven + usize::from(model.zone_count() > 1),
        }
    }
}

pub(super) struct Builder<'a> {
    pub model: &'a Model,
    pub situation: Situation<'a>,
    pub varying: Varying<'a>,
    /// The year after the last to encode.
    pub end: usize,
    /// Whether the opening and closing states are laid out for a policy to value.
    pub lays_out_states: bool,
    /// Whether equal shortages are told apart, which a program that only prices them has no use for.
    pub ranks_shortage: bool,
    pub naming: Naming,
    /// While set, variables are only counted, and this one stands for them all.
    pub counting: Option<(Size, Variable)>,
    pub prices: PriceList<'a>,
    /// By source.
    pub totals_may_break: Vec<bool>,
    /// Each year and step in which demand is known to go unserved.
    pub short_steps: &'a [(usize, usize)],
    pub levels: Levels,
    /// In a year that has begun: by how much each flow has overrun its own limit.
    pub overruns: Vec<(Flow, Variable)>,
    /// The first parameter of the year that is being encoded.
    pub year_inputs: usize,
    /// The project that adds the table being encoded, and the year.
    pub owner: Option<(usize, usize)>,
    pub problem: Problem,
    pub inputs: Inputs,
    pub layout: Layout,
    pub names: Names,
}

impl<'a> Builder<'a> {
    pub fn new(situation: Situation<'a>, end: usize, varying: Varying<'a>, naming: Naming) -> Self {
        let (model, first_year) = (situation.model, situation.state.year);
        let (years, scale) = (end - first_year, scale(situation));
        let mut problem = Problem::default();
        problem.magnitude = scale / 256.0;
        let levels = Levels::of(model, years);
        problem.penalties = vec![Vec::new(); levels.missed + 1];
        // Water kept back from a link that loses some would serve more demand later, elsewhere. A
        // shortage that is only forecast is no reason to go short now.
        let serves_now = situation.scenario.is_forecast
            && years > 1
            && model.links.iter().any(|link| link.loss != Series::ZERO);
        Self {
            model,
            situation,
            varying,
            end,
            lays_out_states: false,
            ranks_shortage: true,
            naming,
            counting: None,
            prices: PriceList::new(situation),
            totals_may_break: (0..model.sources.len())
                .map(|source| total_may_break(situation, end, varying.state, source))
                .collect(),
            short_steps: &[],
            levels,
            overruns: Vec::new(),
            year_inputs: 0,
            owner: None,
            problem,
            inputs: Inputs {
                list: Vec::new(),
                far: 16_384.0 * scale,
            },
            layout: Layout {
                first_year,
                all_unserved: UNSERVED + usize::from(serves_now),
                years: Vec::with_capacity(years),
                opening: Vec::new(),
                closing: Vec::new(),
                lapses: Vec::new(),
                paid_after: Vec::new(),
                discounts: (0..=years).map(|after| model.discount(after)).collect(),
                priced: Vec::new(),
                scale,
            },
            names: Names::default(),
        }
    }

    pub fn build(mut self) -> Encoded {
        self.chain();
        self.problem.shrink();
        Encoded {
            problem: self.problem,
            inputs: self.inputs,
            layout: self.layout,
            names: self.names,
        }
    }

    /// Whether a limit is so far off that it is none. Kept, it would only cost precision.
    pub fn is_unlimited(&self, limit: f64) -> bool {
        limit >= 1e8 * self.layout.scale
    }

    pub fn dryness_varies(&self, year: Year) -> bool {
        match self.model.dry_years {
            DryYears::When { allocation, .. } => (self.varying.volume)(1 + allocation, year.index),
            DryYears::Listed(_) => false,
        }
    }

    pub fn input(&mut self, input: Input, varies: bool) -> Bound {
        let mut now = [0.0];
        input.fill(&View::of(self.situation), &mut now);
        let link = (varies && self.counting.is_none()).then(|| {
            self.inputs.list.push(input);
            let signed = matches!(input, Input::RuleEnd { .. });
            let least = if signed { f64::NEG_INFINITY } else { 0.0 };
            (self.problem.add_parameter(least), 1.0)
        });
        Bound { now: now[0], link }
    }

    /// As [`Self::input`], for one that several of a year's bounds follow.
    pub fn shared_input(&mut self, input: Input, varies: bool) -> Bound {
        let mut this_year = self.inputs.list[self.year_inputs..].iter();
        match this_year.position(|&known| known == input) {
            Some(place) => Bound {
                link: Some(((self.year_inputs + place) as u32, 1.0)),
                ..self.input(input, false)
            },
            None => self.input(input, varies),
        }
    }

    pub fn by_dryness(&mut self, year: Year, values: [f64; 3]) -> Bound {
        let differs = values.iter().any(|&value| value != values[0]);
        let (varies, year) = (differs && self.dryness_varies(year), year.index);
        self.input(Input::ByDryness { year, values }, varies)
    }

    pub fn column(
        &mut self,
        title: Title,
        role: Role,
        lower: impl Into<Bound>,
        upper: impl Into<Bound>,
    ) -> Variable {
        if let Some((size, any)) = &mut self.counting {
            size.columns += 1;
            return *any;
        }
        let variable = self.problem.add_column(0.0, 0.0, 0.0);
        self.problem.preference[variable.index()] = title.preference(self.model, role);
        let is_flow = matches!(role, Role::Flow | Role::Deposit);
        self.finish(variable, title, is_flow, [lower.into(), upper.into()])
    }

    pub fn row(
        &mut self,
        title: Title,
        terms: &[(Variable, f64)],
        lower: impl Into<Bound>,
        upper: impl Into<Bound>,
    ) -> Variable {
        if let Some((size, any)) = &mut self.counting {
            size.add_rows(1, terms.len() as u64);
            return *any;
        }
        let variable = self.problem.add_row(terms, 0.0, 0.0);
        self.finish(variable, title, false, [lower.into(), upper.into()])
    }

    /// A column with no upper bound, and no preference but to settle ties.
    pub fn slack(&mut self, title: Title) -> Variable {
        self.column(title, Role::Other, 0.0, NONE)
    }

    /// Makes a column the sum of some terms.
    pub fn define(&mut self, title: Title, sum: Variable, mut terms: Form) {
        terms.push((sum, -1.0));
        let row = self.row(title, &terms, 0.0, 0.0);
        if self.counting.is_none() {
            self.problem.sums.push((row, sum));
        }
    }

    fn finish(
        &mut self,
        variable: Variable,
        title: Title,
        is_flow: bool,
        ends: [Bound; 2],
    ) -> Variable {
        let [lower, mut upper] = self.in_service(variable, is_flow, ends);
        if self.is_unlimited(upper.now) && !self.is_unlimited(lower.now) {
            upper.now = f64::INFINITY;
        }
        for (end, bound) in [(End::Lower, lower), (End::Upper, upper)] {
            match (bound.link, end) {
                (Some((parameter, factor)), _) => self.problem.links.push(Link {
                    variable,
                    end,
                    parameter,
                    factor,
                }),
                (None, End::Lower) => self.problem.lower[variable.index()] = bound.now,
                (None, End::Upper) => self.problem.upper[variable.index()] = bound.now,
            }
        }
        self.layout.paid_after.push(0);
        if self.naming == Naming::All {
            self.names.labels.push(title.label());
        }
        variable
    }

    /// `year` may be the one after the last.
    pub fn charge(&mut self, variable: Variable, year: Year, price: f64) {
        let after = year.index - self.layout.first_year;
        self.layout.paid_after[variable.index()] = after as u16;
        self.problem.cost[variable.index()] = price * self.layout.discounts[after];
    }

    /// What the first year opens with. It pays holding on that, unless it has begun.
    pub fn opening(&mut self, title: Title, volume: Bound, holding_cost: &Series) -> Variable {
        let year = title.when.year;
        let column = self.column(title, Role::Other, volume, volume);
        if self.first_step(year) == 0 {
            self.charge(column, year, holding_cost.at(year.index));
        }
        column
    }

    /// Holding on what `year` closes with, which a year that is not encoded here pays for itself.
    pub fn charge_closing(&mut self, variable: Variable, year: Year, price: f64) {
        if year.index + 1 < self.end || self.end == self.model.years {
            self.charge(variable, self.model.year(year.index + 1), price);
        }
    }
}
