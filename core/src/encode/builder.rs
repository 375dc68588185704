//! What the encoders of supplies, banks and shared rules have in common.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::inputs::{Input, Inputs, View};
use super::prices::PriceList;
use super::size::Size;
use super::supplies::total_may_break;
use super::{
    BROKEN, Encoded, Lapse, Layout, Names, OVERFULL, Relaxation, Situation, UNSERVED, Varying,
};
use crate::lp::{End, Link, Problem, Shift, Variable};
use crate::model::{DryYears, Model, Rule};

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
    pub fn times(self, factor: f64) -> Self {
        Self {
            now: self.now * factor,
            link: self.link.map(|(at, own)| (at, own * factor)),
        }
    }
}

/// What a variable is, for its label and its place in ties: a table, a part of it, and a year.
#[derive(Clone, Copy)]
pub(super) struct Title<'a>(pub &'a str, pub &'static str, pub usize);

/// Where all else ties, plans move little water, and keep as much in store as they can: they
/// deposit early, and pump and withdraw late.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Flow,
    Deposit,
    Storage,
    Carryover,
    Other,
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

pub(super) struct Builder<'a> {
    pub model: &'a Model,
    pub situation: Situation<'a>,
    pub varying: Varying<'a>,
    /// The year after the last to encode.
    pub end: usize,
    /// Whether the opening and closing states are laid out for a policy to value.
    pub hands_on: bool,
    naming: Naming,
    /// While set, variables are only counted, and this one stands for them all.
    pub counting: Option<(Size, Variable)>,
    pub prices: PriceList<'a>,
    /// By source.
    pub totals_may_break: Vec<bool>,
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
        problem.penalties = vec![Vec::new(); UNSERVED + years + 1];
        Self {
            model,
            situation,
            varying,
            end,
            hands_on: false,
            naming,
            counting: None,
            prices: PriceList::new(situation),
            totals_may_break: (0..model.sources.len())
                .map(|source| total_may_break(situation, end, varying.state, source))
                .collect(),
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
    fn year(&mut self, year: usize, opening: &Stores) -> Stores {
        let mut flows = Vec::with_capacity(self.model.flow_count());
        let carryover = self.allocations(year, &opening.carryover, &mut flows);
        self.sources(year, &mut flows);
        let storage = self.banks(year, &opening.storage, &mut flows);
        self.deposit_routes(year, &flows);
        self.limits(year, &flows);
        self.demand(year, flows, storage.clone(), carryover.clone());
        Stores { storage, carryover }
    }

    /// The years in a chain, then the rules that span them.
    pub fn chain(&mut self) {
        let mut stores = Stores {
            storage: self.opening_storage(),
            carryover: self.opening_carryover(),
        };
        let mut totals_left = Vec::new();
        if self.hands_on {
            totals_left = self.opening_totals();
            self.layout.opening = stores
                .columns()
                .chain(totals_left.iter().map(|total| total.1))
                .collect();
        }
        for year in self.layout.first_year..self.end {
            stores = self.year(year, &stores);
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

    pub fn dryness_varies(&self, year: usize) -> bool {
        match self.model.dry_years {
            DryYears::When { allocation, .. } => (self.varying.volume)(1 + allocation, year),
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

    pub fn by_dryness(&mut self, year: usize, values: [f64; 3]) -> Bound {
        let differs = values.iter().any(|&value| value != values[0]);
        self.input(
            Input::ByDryness { year, values },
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
        // Keyed by name, so that a table added or taken away settles no other tie differently.
        let key = title.0.bytes().chain(title.1.bytes());
        let key = key.fold(title.2 as u64 + 1, |key, byte| {
            (key ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
        let earliness = 1.0 - title.2 as f64 / self.model.years as f64;
        self.problem.preference[variable.index()] = 1e-3 * Problem::scatter(key)
            + match role {
                Role::Flow => 1.0 + 0.5 * earliness,
                Role::Deposit => 1.0,
                // Over all the years this is less than a deposit, so none is made for its sake.
                Role::Storage => -0.75 / self.model.years as f64,
                Role::Carryover => -0.01,
                Role::Other => 0.0,
            };
        self.finish(variable, title, lower.into(), upper.into())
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
        self.finish(variable, title, lower.into(), upper.into())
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
            let Title(table, part, year) = title;
            let dot = if part.is_empty() { "" } else { "." };
            self.names.labels.push(format!(
                "{table}{dot}{part}.{}",
                self.model.calendar_year(year)
            ));
        }
        variable
    }

    /// `year` may be the one after the last.
    pub fn charge(&mut self, variable: Variable, year: usize, price: f64) {
        let after = year - self.layout.first_year;
        self.layout.paid_after[variable.index()] = after as u16;
        self.problem.cost[variable.index()] = price * self.layout.discounts[after];
    }

    /// Holding on what `year` closes with, which a year that is not encoded here pays for itself.
    pub fn charge_closing(&mut self, variable: Variable, year: usize, price: f64) {
        if year + 1 < self.end || self.end == self.model.years {
            self.charge(variable, year + 1, price);
        }
    }

    pub fn penalise(&mut self, variable: Variable, level: usize) {
        if self.counting.is_none() {
            self.problem.penalties[level].push((variable, 1.0));
        }
    }

    /// A column for missing an obligation, which comes after serving demand.
    pub fn missed(&mut self, title: Title, rule: Rule) -> Variable {
        self.lapse(title, rule, self.problem.penalties.len() - 1, false)
    }

    /// A column for breaking a rule that some futures leave no way to keep.
    pub fn broken(&mut self, title: Title, rule: Rule) -> Variable {
        let level = if matches!(rule, Rule::Capacity(_)) {
            OVERFULL
        } else {
            BROKEN
        };
        self.lapse(title, rule, level, true)
    }

    pub fn lapse(&mut self, title: Title, rule: Rule, level: usize, is_limit: bool) -> Variable {
        let variable = self.column(title, Role::Other, 0.0, f64::INFINITY);
        self.penalise(variable, level);
        if self.counting.is_none() {
            self.layout.lapses.push(Lapse {
                variable,
                rule,
                year: title.2,
                is_limit,
            });
        }
        variable
    }

    /// Records how a rule eases, and returns the record if names are kept and the limit is one.
    pub fn relaxation(
        &mut self,
        rule: Rule,
        year: usize,
        limit: f64,
        shifts: &[Shift],
    ) -> Option<&mut Relaxation> {
        if self.naming == Naming::Nothing || self.is_unlimited(limit) {
            return None;
        }
        self.names.relaxations.push(Relaxation {
            rule,
            year: Some(year),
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

/// Tolerances are shares of this, so they follow the model's unit. It is the peak demand, unless
/// the volumes that must be held or moved dwarf that.
fn scale(situation: Situation) -> f64 {
    let (model, years) = (situation.model, 0..situation.model.years);
    let mut forced = 0.0f64;
    for bank in &model.banks {
        forced = bank
            .full_by
            .iter()
            .fold(forced.max(bank.initial), |most, &year| {
                most.max(bank.capacity.at(year))
            });
        forced = years
            .clone()
            .fold(forced, |most, year| most.max(bank.floor.at(year)));
    }
    let mut demand = 0.0f64;
    for year in years {
        demand = demand.max(situation.scenario.demand(model, year));
        forced = model
            .sources
            .iter()
            .fold(forced, |most, source| most.max(source.min.at(year)));
        for (index, _) in model
            .allocations
            .iter()
            .enumerate()
            .filter(|(_, offer)| offer.must_take)
        {
            forced = forced.max(situation.scenario.volume(1 + index, year));
        }
    }
    let scale = if demand > 0.0 {
        demand.max(forced / 256.0)
    } else {
        forced
    };
    if scale > 0.0 { scale } else { 1e4 }
}
