//! The program that is solved in one year, for every future.

use alloc::vec;
use alloc::vec::Vec;

use super::Solver;
use crate::encode::{self, Brief, Encoded, Inputs, Layout, Varying, View};
use crate::error::Error;
use crate::lp::{self, Form, Problem, Resolver, Simplex, Snapshot, Stop, Variable, evaluate};
use crate::model::{Model, Scenario, State, Terms};

/// The first outputs of every stage, over the years that it carries out.
pub mod output {
    /// Discounted to the stage's year; with the closing cost, if it carries out the last year.
    pub const COST: usize = 0;
    pub const UNSERVED: usize = 1;
    pub const MISSED: usize = 2;
    pub const CUT: usize = 3;
    pub const FIRST_YEAR_COST: usize = 4;
    /// Unserved and missed over the whole plan, in re-planning.
    pub const FORESEEN_SHORTFALL: usize = 5;
    /// With foresight: the first year's flows, then each year's whole storage. In re-planning:
    /// each bank's storage, each allocation's carryover, then the flows.
    pub const REST: usize = 6;
}

/// Up to here most futures are answered from the cache, whose cost grows with the parameters.
/// Beyond, most are solved, at a cost that grows with the rows.
const SHORT_HORIZON: usize = 10;
/// How many shapes of plugins' terms are kept encoded.
const MOST_SHAPES: usize = 16;

/// What a stage is encoded from.
pub struct Template {
    /// Those of a typical future, whose basis every solve starts from.
    pub state: State,
    pub scenario: Scenario,
    /// Laid out as the scenario's volumes.
    pub varies: Vec<bool>,
    pub replans: bool,
}

pub struct Stage {
    template: Template,
    inputs: Inputs,
    pub resolver: Resolver,
    pub scale: f64,
    pub least_shortfall: f64,
    shapes: Vec<Shape>,
    parameters: Vec<f64>,
}

/// The stage under plugins' terms that differ by future. Its costs change, so no basis is cached.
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
        let brief = Brief {
            model,
            state: &self.state,
            scenario: &self.scenario,
            terms,
        };
        let volume = |quantity, year| self.varies[quantity * model.years + year];
        let state = self.state.year > 0;
        let encoded = encode::encode(
            brief,
            Varying {
                volume: &volume,
                state,
                terms: true,
                minimums: model.years > SHORT_HORIZON,
            },
        );
        let (outputs, typical) = (
            self.outputs(&encoded.problem, &encoded.layout),
            encoded.inputs.of(brief),
        );
        (encoded, outputs, typical)
    }

    fn outputs(&self, problem: &Problem, layout: &Layout) -> Vec<Form> {
        fn sum(variables: impl IntoIterator<Item = Variable>) -> Form {
            variables
                .into_iter()
                .map(|variable| (variable, 1.0))
                .collect()
        }
        let done = if self.replans {
            &layout.years[..1]
        } else {
            &layout.years[..]
        };
        let lapses = layout
            .lapses
            .iter()
            .filter(|lapse| lapse.year < layout.first_year + done.len());
        let unserved = layout.years.iter().map(|year| year.unserved);
        let mut outputs = vec![
            Vec::new(),
            sum(unserved.clone().take(done.len())),
            sum(lapses.map(|lapse| lapse.variable)),
            sum(done.iter().flat_map(|year| year.cuts.iter().copied())),
            Vec::new(),
            sum(unserved
                .chain(layout.lapses.iter().map(|lapse| lapse.variable))
                .filter(|_| self.replans)),
        ];
        self.price(problem, layout, &mut outputs);
        let first = &layout.years[0];
        let flows = first.flows.iter().map(|&flow| sum([flow]));
        if self.replans {
            outputs.extend(first.storage.iter().map(|&storage| sum([storage])));
            outputs.extend(first.carryover.iter().map(|&carryover| sum(carryover)));
            outputs.extend(flows);
        } else {
            outputs.extend(flows);
            outputs.extend(done.iter().map(|year| {
                sum(year
                    .storage
                    .iter()
                    .chain(year.carryover.iter().flatten())
                    .copied())
            }));
        }
        outputs
    }

    /// Sets the outputs that are costs.
    fn price(&self, problem: &Problem, layout: &Layout, outputs: &mut [Form]) {
        let mut set = |output: usize, first_year_only: bool| {
            let counted = |at: &Variable| {
                problem.cost[at.index()] != 0.0
                    && !(first_year_only && layout.paid_after[at.index()] > 0)
            };
            outputs[output].clear();
            outputs[output].extend(
                problem
                    .variables()
                    .filter(counted)
                    .map(|at| (at, problem.cost[at.index()])),
            );
        };
        set(output::COST, self.replans && layout.years.len() > 1);
        if layout.first_year == 0 {
            set(output::FIRST_YEAR_COST, true);
        }
    }
}

impl Stage {
    pub fn new(model: &Model, template: Template) -> Result<Self, Error> {
        let (
            Encoded {
                problem,
                inputs,
                layout,
                ..
            },
            outputs,
            typical,
        ) = template.encode(model, &Terms::default());
        let stages = if template.replans { model.years } else { 1 };
        Ok(Self {
            resolver: Resolver::among(stages, problem, outputs, &typical)
                .map_err(|stop| Error::of_stop(stop, model))?,
            template,
            inputs,
            scale: layout.scale,
            least_shortfall: layout.least_shortfall(),
            shapes: Vec::new(),
            parameters: Vec::new(),
        })
    }

    /// How many numbers one future takes here.
    pub fn width(&self) -> usize {
        self.inputs.list.len() + self.resolver.outputs().len()
    }

    /// Fills as many columns as `outputs` has room for. A view with terms must be of one future.
    pub fn solve(&mut self, view: &View, solver: Solver, outputs: &mut [f64]) -> Result<(), Error> {
        let stopped = |stop| Error::of_stop(stop, view.model);
        if *view.terms != Terms::default() {
            return self
                .solve_with_terms(view, solver, outputs)
                .map_err(stopped);
        }
        self.parameters
            .resize(self.inputs.list.len() * view.count, 0.0);
        self.inputs.fill(view, &mut self.parameters);
        if solver == Solver::Reuse {
            self.resolver
                .solve(view.count, &self.parameters, outputs)
                .map_err(stopped)?;
            // The program always has a solution, so a proof that it has none is a numerical fault.
            let proved = outputs[..view.count]
                .iter()
                .fold(false, |any, cost| any | cost.is_nan());
            return if proved {
                Err(Error::Numerical)
            } else {
                Ok(())
            };
        }
        for member in 0..view.count {
            let parameters: Vec<f64> = self
                .parameters
                .iter()
                .skip(member)
                .step_by(view.count)
                .copied()
                .collect();
            let values = by_microlp(self.resolver.problem(), &parameters).map_err(stopped)?;
            for (form, column) in self
                .resolver
                .outputs()
                .iter()
                .zip(outputs.chunks_exact_mut(view.count))
            {
                column[member] = evaluate(form, &values);
            }
        }
        Ok(())
    }

    fn solve_with_terms(
        &mut self,
        view: &View,
        solver: Solver,
        outputs: &mut [f64],
    ) -> Result<(), Stop> {
        let known = self
            .shapes
            .iter()
            .position(|shape| encode::same_shape(&shape.neutral, view.terms));
        let place = match known {
            Some(place) => place,
            None => self.add_shape(view)?,
        };
        let Shape {
            encoded,
            outputs: forms,
            simplex,
            start,
            values,
            ..
        } = &mut self.shapes[place];
        self.parameters.resize(encoded.inputs.list.len(), 0.0);
        encoded.inputs.fill(view, &mut self.parameters);
        simplex.restore(start);
        if !encoded.layout.priced.is_empty() {
            encoded
                .layout
                .reprice(view.terms, &mut encoded.problem.cost);
            simplex.set_costs(&encoded.problem.cost);
            self.template
                .price(&encoded.problem, &encoded.layout, forms);
        }
        if solver == Solver::Reuse {
            let fell_back =
                lp::solve_or_fall_back(simplex, &encoded.problem, &self.parameters, values)?;
            self.resolver.tally.fallbacks += u64::from(fell_back);
        } else {
            *values = by_microlp(&encoded.problem, &self.parameters)?;
        }
        for (form, output) in forms.iter().zip(outputs) {
            *output = evaluate(form, values);
        }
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

fn by_microlp(problem: &Problem, parameters: &[f64]) -> Result<Vec<f64>, Stop> {
    lp::second_opinion(problem, parameters).unwrap_or(Err(Stop::Inaccurate))
}
