//! One year's program, whose cost counts what its closing state is worth.

use alloc::vec;
use alloc::vec::Vec;

use crate::encode::{self, Encoded, Input, Inputs, Layout, Situation, Varying, View, opening};
use crate::error::Error;
use crate::lp::{Dense, End, Form, Outer, Problem, Variable};
use crate::model::{LinearRule, Model, Scenario};
use crate::policy::Decisions;

/// What a year's program makes least.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// The priced total, which is convex in the state.
    Priced,
    /// First every shortfall, in the order in which they give way, and only then the priced total.
    NeverShortByChoice,
}

/// A state is the model's stores, then a *tally* for each plugin's rule that has begun to count and
/// is kept in a later year.
pub struct Year {
    pub outer: Outer,
    pub layout: Layout,
    pub inputs: Inputs,
    /// By variable, without the price on shortfalls.
    pub costs: Vec<f64>,
    pub closing: Vec<Variable>,
    /// The least that the later years can cost.
    floor: f64,
    /// By opening tally.
    tallies: Vec<Tally>,
}

struct Tally {
    rule: usize,
    /// The parameters that it sets: each to a base, plus the tally times `sign`.
    parameters: Vec<(usize, f64)>,
    sign: f64,
    /// Whose bounds they move.
    variable: Option<Variable>,
}

impl Year {
    /// Each of the model's years.
    pub fn all(model: &Model, shortage_price: f64, aim: Aim) -> Result<Vec<Self>, Error> {
        let scenario = &Scenario::average(model);
        let (mut years, mut floor) = (Vec::new(), 0.0);
        for year in (0..model.years).rev() {
            let state = &opening(model, year);
            let situation = Situation::new(model, state, scenario);
            let this = Self::new(situation, shortage_price, aim, floor)?;
            floor = model.discount(1) * (floor + this.least_cost(model));
            years.push(this);
        }
        years.reverse();
        Ok(years)
    }

    fn new(situation: Situation, shortage_price: f64, aim: Aim, floor: f64) -> Result<Self, Error> {
        let varying = Varying {
            volume: &|_, _| true,
            state: true,
            terms: false,
            minimums: false,
        };
        let Encoded {
            mut problem,
            inputs,
            layout,
            ..
        } = encode::year(situation, varying, aim == Aim::NeverShortByChoice);
        let (mut closing, costs) = (layout.closing.clone(), problem.cost.clone());
        let model = situation.model;
        let tallies = tally_rules(model, &layout, &inputs, &mut problem, &mut closing);
        for (shortfall, _) in layout.shortfalls() {
            problem.cost[shortfall.index()] += shortage_price;
        }
        problem
            .penalties
            .retain(|level| aim == Aim::NeverShortByChoice && !level.is_empty());
        let mut typical = inputs.of(situation);
        typical.resize(problem.least.len(), 0.0);
        Ok(Self {
            outer: Outer::new(problem, closing.clone(), floor, &typical)
                .map_err(|stop| Error::of_stop(stop, model))?,
            layout,
            inputs,
            costs,
            closing,
            floor,
            tallies,
        })
    }

    /// The same year's program for operating, from the step that a situation has reached.
    pub fn rest(&self, situation: Situation, shortage_price: f64) -> Result<Self, Error> {
        let aim = Aim::NeverShortByChoice;
        Self::new(situation, shortage_price, aim, self.floor)
    }

    /// What the year costs at the very least, which only an `end_value` takes below 0. A store
    /// without a capacity is taken to gain no more than 256 years' demand in a year.
    fn least_cost(&self, model: &Model) -> f64 {
        let most = 256.0 * (1 + model.years) as f64 * self.layout.scale;
        let gain = |(cost, &upper): (&f64, &f64)| match upper.is_finite() && upper > 0.0 {
            true => cost * upper,
            false => cost * most,
        };
        let columns = self.costs.iter().zip(&self.outer.problem().upper);
        columns.filter(|(cost, _)| **cost < 0.0).map(gain).sum()
    }

    pub fn parameter_count(&self) -> usize {
        self.outer.problem().least.len()
    }

    /// How many numbers its opening state has.
    pub fn width(&self) -> usize {
        self.layout.opening.len() + self.tallies.len()
    }

    /// Sets the parameters that an opening state decides.
    #[inline]
    pub fn open(&self, state: &[f64], parameters: &mut [f64]) {
        let (stores, tallies) = state.split_at(self.layout.opening.len());
        parameters[..stores.len()].copy_from_slice(stores);
        for (tally, &counted) in self.tallies.iter().zip(tallies) {
            for &(parameter, base) in &tally.parameters {
                parameters[parameter] = base + tally.sign * counted;
            }
        }
    }

    /// A column for each parameter, of futures that have reached this year.
    pub fn fill(&self, known: &View, parameters: &mut Vec<f64>) {
        parameters.resize(self.parameter_count() * known.count, 0.0);
        self.inputs.fill(known, parameters);
        // The inputs count the past towards a rule of this year, but not towards a later one.
        for tally in self.tallies.iter().filter(|tally| tally.sign > 0.0) {
            let rule = &known.model.terms.rules[tally.rule];
            let column = &mut parameters[tally.parameters[0].0 * known.count..][..known.count];
            column.fill(0.0);
            for term in rule.terms.iter().filter(|term| term.year < known.year) {
                for (sum, past) in column.iter_mut().zip(known.past(term)) {
                    *sum += term.coefficient / rule.unit() * past;
                }
            }
        }
    }

    /// The parameters of one future. `state` is what the year before closed with, and is not read
    /// in the model's first.
    pub fn fill_one(
        &self,
        model: &Model,
        scenario: &Scenario,
        state: &[f64],
        parameters: &mut Vec<f64>,
    ) {
        let blank = opening(model, self.layout.first_year);
        let situation = Situation::new(model, &blank, scenario);
        self.fill(&View::of(situation), parameters);
        if self.layout.first_year > 0 {
            self.open(state, parameters);
        }
    }

    /// What [`Decisions`] hold, by the year's variables.
    pub fn outputs(&self, model: &Model) -> Vec<Form> {
        let mut unpriced = self.outer.problem().clone();
        unpriced.cost.fill(0.0);
        unpriced.cost[..self.costs.len()].copy_from_slice(&self.costs);
        Decisions::forms(model, &unpriced, &self.layout, 1, false)
    }

    /// Of the last solve.
    pub fn closing_state(&self, dense: &Dense) -> Vec<f64> {
        let lower = &self.outer.problem().lower;
        let level = |&at: &Variable| dense.value(&self.outer, at).max(lower[at.index()]);
        self.closing.iter().map(level).collect()
    }

    /// The last solve's cost, then its slope along each number of the opening state.
    #[inline]
    pub fn tangent(&self, dense: &Dense, tangent: &mut Vec<f64>) {
        let dual = |variable| dense.dual(&self.outer, variable);
        tangent.clear();
        tangent.push(dense.cost(&self.outer));
        tangent.extend(self.layout.opening.iter().map(|&opening| dual(opening)));
        let tallies = self.tallies.iter();
        tangent.extend(tallies.map(|tally| tally.sign * tally.variable.map_or(0.0, dual)));
    }
}

/// Adds the closing tallies, and returns the opening ones.
fn tally_rules(
    model: &Model,
    layout: &Layout,
    inputs: &Inputs,
    problem: &mut Problem,
    closing: &mut Vec<Variable>,
) -> Vec<Tally> {
    let (year, mut tallies) = (layout.first_year, Vec::new());
    for (number, rule) in model.terms.rules.iter().enumerate() {
        let counts_before = |year| rule.terms.iter().any(|term| term.year < year);
        if rule.year == year && counts_before(year) {
            tallies.push(settled(number, rule, inputs, problem));
        }
        if rule.year <= year || !counts_before(year + 1) {
            continue;
        }
        let rises = rule.terms.iter().all(|term| term.coefficient >= 0.0);
        let least = if rises { 0.0 } else { -16_384.0 * layout.scale };
        let tally = problem.add_column(0.0, least, f64::INFINITY);
        problem.preference[tally.index()] = 0.0;
        let mut terms = vec![(tally, 1.0)];
        for term in rule.terms.iter().filter(|term| term.year == year) {
            let variable = layout.years[0].amount(model, term.amount);
            terms.push((variable, -term.coefficient / rule.unit()));
        }
        let variable = problem.add_row(&terms, 0.0, 0.0);
        closing.push(tally);
        if counts_before(year) {
            let parameter = problem.add_linked_parameter(variable, &[End::Lower, End::Upper]);
            tallies.push(Tally {
                rule: number,
                parameters: vec![(parameter as usize, 0.0)],
                sign: 1.0,
                variable: Some(variable),
            });
        }
    }
    tallies
}

/// The tally of a rule that is kept in this year, which comes off its ends.
fn settled(number: usize, rule: &LinearRule, inputs: &Inputs, problem: &Problem) -> Tally {
    let (mut parameters, mut variable) = (Vec::new(), None);
    for link in &problem.links {
        let parameter = link.parameter as usize;
        if let Some(&Input::RuleEnd { rule: own, end }) = inputs.list.get(parameter)
            && own == number
        {
            parameters.push((parameter, end.of(rule.min, rule.max) / rule.unit()));
            variable = Some(link.variable);
        }
    }
    Tally {
        rule: number,
        parameters,
        sign: -1.0,
        variable,
    }
}
