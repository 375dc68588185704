//! The program of the years left, encoded once and solved for every future.

use alloc::vec::Vec;

use super::{Decisions, Solver};
use crate::encode::{self, Encoded, Inputs, Situation, Varying, View};
use crate::error::Error;
use crate::lp::{self, Form, Guess, Resolver, Simplex, Snapshot, Stop};
use crate::model::{Model, Scenario, State, Terms};

/// Up to here most futures are answered from the cache, whose cost grows with the parameters.
/// Beyond, most are solved, at a cost that grows with the rows.
const SHORT_HORIZON: usize = 10;
/// How many shapes of plugins' terms are kept encoded.
const MOST_SHAPES: usize = 16;

/// What a program is encoded from.
pub struct Template {
    /// Those of a typical future, whose basis every solve starts from.
    pub state: State,
    pub scenario: Scenario,
    /// Laid out as the scenario's volumes.
    pub varies: Vec<bool>,
    pub replans: bool,
}

pub struct Program {
    template: Template,
    inputs: Inputs,
    pub resolver: Resolver,
    scale: f64,
    least_shortfall: f64,
    shapes: Vec<Shape>,
    parameters: Vec<f64>,
}

/// The program under plugins' terms that differ by future. Its costs change, so no basis is cached.
struct Shape {
    neutral: Terms,
    encoded: Encoded,
    outputs: Vec<Form>,
    simplex: Simplex,
    start: Snapshot,
    values: Vec<f64>,
}

impl Template {
    fn encode(&self, model: &Model, terms: &Terms) -> (Encoded, Vec<Form>, Vec<f64>) {
        let situation = Situation::new(model, &self.state, &self.scenario).under(terms);
        let varying = Varying {
            volume: &|quantity, year| self.varies[quantity * model.years + year],
            state: self.state.year > 0,
            terms: true,
            minimums: model.years > SHORT_HORIZON,
        };
        let encoded = encode::encode(situation, varying);
        let years = self.years_decided(model);
        let (problem, layout) = (&encoded.problem, &encoded.layout);
        let outputs = Decisions::forms(model, problem, layout, years, self.replans);
        let typical = encoded.inputs.of(situation);
        (encoded, outputs, typical)
    }

    fn years_decided(&self, model: &Model) -> usize {
        if self.replans { 1 } else { model.years }
    }
}

impl Program {
    /// `guess` is the basis of the year before's program, if there is one. It leaves its own.
    pub fn new(model: &Model, template: Template, guess: &mut Guess) -> Result<Self, Error> {
        let (encoded, outputs, typical) = template.encode(model, &Terms::default());
        let programs = model.years / template.years_decided(model);
        Ok(Self {
            resolver: Resolver::among(programs, encoded.problem, outputs, &typical, guess)
                .map_err(|stop| Error::of_stop(stop, model))?,
            template,
            inputs: encoded.inputs,
            scale: encoded.layout.scale,
            least_shortfall: encoded.layout.least_shortfall(),
            shapes: Vec::new(),
            parameters: Vec::new(),
        })
    }

    /// A view with terms must be of one future.
    pub fn decide(
        &mut self,
        view: &View,
        solver: Solver,
        decisions: &mut Decisions,
    ) -> Result<(), Error> {
        decisions.least_shortfall = self.least_shortfall;
        let solved = match *view.terms == Terms::default() {
            true => self.solve(view, solver, decisions),
            false => self.solve_with_terms(view, solver, decisions),
        };
        solved.map_err(|stop| Error::of_stop(stop, view.model))
    }

    fn solve(&mut self, view: &View, solver: Solver, out: &mut Decisions) -> Result<(), Stop> {
        let (count, parameters) = (view.count, &mut self.parameters);
        parameters.resize(self.inputs.list.len() * count, 0.0);
        self.inputs.fill(view, parameters);
        if solver == Solver::Reuse {
            self.resolver.solve(count, parameters, &mut out.values)?;
            // An infeasible future's outputs are NaN.
            let costs = out.values[..count].iter();
            return match costs.fold(false, |any, cost| any | cost.is_nan()) {
                true => Err(Stop::Infeasible),
                false => Ok(()),
            };
        }
        for member in 0..count {
            let own = Vec::from_iter(parameters.iter().skip(member).step_by(count).copied());
            let values = lp::by_microlp(self.resolver.problem(), &own)?;
            out.evaluate(member, self.resolver.outputs(), &values);
        }
        Ok(())
    }

    fn solve_with_terms(
        &mut self,
        view: &View,
        solver: Solver,
        out: &mut Decisions,
    ) -> Result<(), Stop> {
        let fits = |shape: &Shape| encode::same_shape(&shape.neutral, view.terms);
        let place = match self.shapes.iter().position(fits) {
            Some(place) => place,
            None => self.add_shape(view)?,
        };
        let (shape, parameters) = (&mut self.shapes[place], &mut self.parameters);
        let (problem, layout) = (&mut shape.encoded.problem, &shape.encoded.layout);
        parameters.resize(shape.encoded.inputs.list.len(), 0.0);
        shape.encoded.inputs.fill(view, parameters);
        shape.simplex.restore(&shape.start);
        if !layout.priced.is_empty() {
            layout.reprice(view.terms, &mut problem.cost);
            shape.simplex.set_costs(&problem.cost);
            let years = self.template.years_decided(view.model);
            Decisions::price(view.model, problem, layout, years, &mut shape.outputs);
        }
        let values = &mut shape.values;
        if solver == Solver::Reuse {
            let fell_back =
                lp::solve_or_fall_back(&mut shape.simplex, problem, parameters, values)?;
            self.resolver.tally.fallbacks += u64::from(fell_back);
        } else {
            *values = lp::by_microlp(problem, parameters)?;
        }
        out.evaluate(0, &shape.outputs, values);
        Ok(())
    }

    fn add_shape(&mut self, view: &View) -> Result<usize, Stop> {
        let neutral = encode::neutral_terms(view.model, view.terms, self.scale);
        let (encoded, outputs, typical) = self.template.encode(view.model, &neutral);
        let mut simplex = Simplex::new(&encoded.problem);
        // Only its basis is wanted, and any that a solve stops at will do.
        let _ = simplex.solve(&typical);
        let start = simplex.snapshot()?;
        if self.shapes.len() == MOST_SHAPES {
            self.shapes.remove(0);
        }
        self.shapes.push(Shape {
            neutral,
            encoded,
            outputs,
            simplex,
            start,
            values: Vec::new(),
        });
        Ok(self.shapes.len() - 1)
    }
}
