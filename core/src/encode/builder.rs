//! What the encoders of supplies, banks and shared rules have in common.

use alloc::vec;
use alloc::vec::Vec;

use super::inputs::{Input, Inputs, View};
use super::prices::PriceList;
use super::projects::Owned;
use super::scale::scale;
use super::size::Size;
use super::supplies::total_may_break;
use super::title::{Role, Title, When};
use super::{
    BROKEN, Encoded, Lapse, Layout, Names, OVERFULL, Relaxation, Situation, StepLayout, UNSERVED,
    Varying, YearLayout,
};
use crate::lp::{End, Form, Link, Problem, Shift, Variable};
use crate::model::{DryYears, Model, Rule, Series, Year};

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
    /// How each rule relaxes.
    Rules,
    /// Those, and every variable's label.
    All,
}

/// The columns that one year closes with, and the next opens with.
struct Stores {
    /// By bank.
    storage: Vec<Variable>,
    /// By allocation.
    carryover: Vec<Option<Variable>>,
}

impl Stores {
    fn columns(&self) -> impl Iterator<Item = Variable> + '_ {
        self.storage
            .iter()
            .chain(self.carryover.iter().flatten())
            .copied()
    }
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
    pub hands_on: bool,
    /// Whether equal shortages are told apart, which a program that only prices them has no use for.
    pub ranks_shortage: bool,
    naming: Naming,
    is_yearly: bool,
    /// While set, variables are only counted, and this one stands for them all.
    pub counting: Option<(Size, Variable)>,
    pub prices: PriceList<'a>,
    /// By source.
    pub totals_may_break: Vec<bool>,
    /// Each year and step in which demand is known to go unserved.
    pub short_steps: &'a [(usize, usize)],
    pub levels: Levels,
    /// The first parameter of the year that is being encoded.
    year_inputs: usize,
    /// The project that adds the table being encoded, and the year.
    pub owner: Option<(usize, usize)>,
    /// Kept only if asked for.
    pub owned: Option<Vec<Owned>>,
    pub problem: Problem,
    pub inputs: Inputs,
    pub layout: Layout,
    names: Names,
}

impl<'a> Builder<'a> {
    pub fn new(situation: Situation<'a>, end: usize, varying: Varying<'a>, naming: Naming) -> Self {
        let (model, first_year) = (situation.model, situation.state.year);
        let (years, scale) = (end - first_year, scale(situation));
        let mut problem = Problem::default();
        problem.magnitude = scale / 256.0;
        let levels = Levels::of(model, years);
        problem.penalties = vec![Vec::new(); levels.missed + 1];
        Self {
            model,
            situation,
            varying,
            end,
            hands_on: false,
            ranks_shortage: true,
            naming,
            is_yearly: model.is_yearly(),
            counting: None,
            prices: PriceList::new(situation),
            totals_may_break: (0..model.sources.len())
                .map(|source| total_may_break(situation, end, varying.state, source))
                .collect(),
            short_steps: &[],
            levels,
            year_inputs: 0,
            owner: None,
            owned: None,
            problem,
            inputs: Inputs {
                list: Vec::new(),
                far: 16_384.0 * scale,
            },
            layout: Layout {
                first_year,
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

    /// One year's rules.
    fn year(&mut self, year: Year, opening: &Stores) -> Stores {
        self.year_inputs = self.inputs.list.len();
        let mut flows = Vec::with_capacity(self.model.flow_count());
        let carryover = self.allocations(year, &opening.carryover, &mut flows);
        self.sources(year, &mut flows);
        let stored = self.banks(year, &opening.storage, &mut flows);
        self.links(year, &mut flows);
        self.now_encoding(None, year);
        self.project_charge(year);
        for step in self.steps(year) {
            self.deposit_routes(year, step, &flows);
        }
        self.limits(year, &flows);
        let served = self.demand(year, &flows);

        let steps = self
            .steps(year)
            .enumerate()
            .map(|(place, step)| StepLayout {
                flows: flows.iter().map(|flow| flow.at(step)).collect(),
                storage: stored
                    .iter()
                    .map(|bank| bank.steps[place].clone())
                    .collect(),
            });
        let storage: Vec<_> = stored.iter().map(|bank| bank.year).collect();
        self.layout.years.push(YearLayout {
            flows: flows.iter().map(|flow| flow.year).collect(),
            storage: storage.clone(),
            carryover: carryover.clone(),
            cuts: served.cuts,
            unserved: served.unserved,
            needs: served.needs,
            steps: steps.filter(|_| !self.is_yearly).collect(),
        });
        Stores { storage, carryover }
    }

    /// The years in a chain, then the rules that span them.
    pub fn chain(&mut self) {
        let first = self.model.year(self.layout.first_year);
        let mut stores = Stores {
            storage: self.opening_storage(first),
            carryover: self.opening_carryover(first),
        };
        let mut totals_left = Vec::new();
        if self.hands_on {
            totals_left = self.opening_totals(first);
            self.layout.opening = stores
                .columns()
                .chain(totals_left.iter().map(|total| total.1))
                .collect();
        }
        for year in self.layout.first_year..self.end {
            stores = self.year(self.model.year(year), &stores);
        }
        if self.hands_on {
            let totals_left = self.closing_totals(&totals_left);
            self.layout.closing = stores.columns().chain(totals_left).collect();
        } else {
            self.totals();
        }
        self.plugin_rules();
    }

    pub fn build(mut self) -> Encoded {
        self.chain();
        self.finished()
    }

    pub fn finished(mut self) -> Encoded {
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
            (
                self.problem
                    .add_parameter(if signed { f64::NEG_INFINITY } else { 0.0 }),
                1.0,
            )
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
        self.input(
            Input::ByDryness {
                year: year.index,
                values,
            },
            differs && self.dryness_varies(year),
        )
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
        let [lower, upper] = self.in_service(variable, is_flow, [lower.into(), upper.into()]);
        self.finish(variable, title, lower, upper)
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
        let [lower, upper] = self.in_service(variable, false, [lower.into(), upper.into()]);
        self.finish(variable, title, lower, upper)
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
        lower: Bound,
        mut upper: Bound,
    ) -> Variable {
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

    /// Holding on what the first year opens with, unless that year has begun.
    pub fn charge_opening(&mut self, variable: Variable, year: Year, holding_cost: &Series) {
        if self.first_step(year) == 0 {
            self.charge(variable, year, holding_cost.at(year.index));
        }
    }

    /// Holding on what `year` closes with, which a year that is not encoded here pays for itself.
    pub fn charge_closing(&mut self, variable: Variable, year: Year, price: f64) {
        if year.index + 1 < self.end || self.end == self.model.years {
            self.charge(variable, self.model.year(year.index + 1), price);
        }
    }

    pub fn penalise(&mut self, variable: Variable, level: usize, weight: f64) {
        if self.counting.is_none() {
            self.problem.penalties[level].push((variable, weight));
        }
    }

    /// A column for missing an obligation, which comes after serving demand.
    pub fn missed(&mut self, title: Title, rule: Rule) -> Variable {
        self.lapse(title, rule, self.levels.missed, false)
    }

    /// A column for breaking a rule that some futures leave no way to keep.
    pub fn broken(&mut self, title: Title, rule: Rule) -> Variable {
        let level = if matches!(rule, Rule::Capacity(_) | Rule::StepCapacity(_)) {
            OVERFULL
        } else {
            BROKEN
        };
        self.lapse(title, rule, level, true)
    }

    pub fn lapse(&mut self, title: Title, rule: Rule, level: usize, is_limit: bool) -> Variable {
        let variable = self.column(title, Role::Other, 0.0, f64::INFINITY);
        self.rank_lapse(variable, title, rule, level, is_limit);
        variable
    }

    /// Takes a column for the volume by which a rule is missed.
    pub fn rank_lapse(
        &mut self,
        variable: Variable,
        title: Title,
        rule: Rule,
        level: usize,
        is_limit: bool,
    ) {
        self.penalise(variable, level, 1.0);
        if self.counting.is_none() {
            self.layout.lapses.push(Lapse {
                variable,
                rule,
                year: title.when.year.index,
                step: title.when.step.map(|step| step.index),
                is_limit,
            });
        }
    }

    pub fn keeps_rules(&self) -> bool {
        self.naming != Naming::Nothing
    }

    /// Records how a rule eases, and returns the record if names are kept and the limit is one.
    pub fn relaxation<'t>(
        &mut self,
        rule: Rule,
        when: impl Into<When<'t>>,
        limit: f64,
        shifts: &[Shift],
    ) -> Option<&mut Relaxation> {
        if !self.keeps_rules() || self.is_unlimited(limit) || self.is_unbuilt() {
            return None;
        }
        let When { year, step } = when.into();
        self.names.relaxations.push(Relaxation {
            rule,
            year: Some(year.index),
            step: step.map(|step| step.index),
            limit,
            shifts: shifts.to_vec(),
            unit: 1.0,
        });
        self.names.relaxations.last_mut()
    }
}

/// Raises a maximum.
pub(super) fn more(variable: Variable) -> Shift {
    Shift {
        variable,
        end: End::Upper,
        step: 1.0,
    }
}

/// Lowers a minimum.
pub(super) fn less(variable: Variable) -> Shift {
    Shift {
        variable,
        end: End::Lower,
        step: -1.0,
    }
}

/// Raises a minimum.
pub(super) fn raise(variable: Variable) -> Shift {
    Shift {
        variable,
        end: End::Lower,
        step: 1.0,
    }
}
