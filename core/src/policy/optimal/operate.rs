//! Operating by a trained policy.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem::replace;

use super::Trained;
use super::year::{self, Aim, Year};
use crate::encode::{Situation, View};
use crate::error::Error;
use crate::lp::{Dense, Form, Home, Resolver, Stop, evaluate, second_opinion};
use crate::model::{Model, Scenario, Terms};
use crate::plan::{self, Plan};
use crate::policy::{Decisions, Policy, Sight, Solver};

/// A year with no more variables and planes than this, together, meets the same bases again and again.
const MOST_CACHED: usize = 320;

pub struct Optimal {
    trained: Arc<Trained>,
    years: Vec<Year>,
    /// By year.
    outputs: Vec<Vec<Form>>,
    /// By year and class: the basis of a typical future. Every solve starts from it, so that a
    /// future's outcome depends on nothing that ran before.
    homes: Vec<Vec<Option<Home>>>,
    /// By year, if it is small and has one class: its program with a row for every plane.
    cached: Vec<Option<Resolver>>,
    dense: Dense,
    /// Room to work: all the futures' parameters, one future's, and its values.
    columns: Vec<f64>,
    parameters: Vec<f64>,
    values: Vec<f64>,
}

impl Optimal {
    pub fn new(model: &Model, trained: Arc<Trained>) -> Result<Self, Error> {
        let years = Year::all(model, trained.shortage_price, Aim::NeverShortByChoice)?;
        let fits = years.len() == trained.years.len()
            && years.iter().zip(&trained.years).all(|(year, trained)| {
                trained.planes.len() == trained.classes.count()
                    && (trained.planes.iter()).all(|planes| planes.width() == year.closing.len())
            });
        if !fits {
            return Err(Error::Request("the policy is not of this model".into()));
        }
        let mut this = Self {
            outputs: years.iter().map(|year| year.outputs(model)).collect(),
            homes: Vec::new(),
            cached: Vec::new(),
            trained,
            years,
            dense: Dense::default(),
            columns: Vec::new(),
            parameters: Vec::new(),
            values: Vec::new(),
        };
        this.find_homes(model)?;
        // Filling a cache takes a pilot through all the years, which a few of them would not repay.
        if 2 * this.cached.iter().flatten().count() <= model.years {
            this.cached.fill_with(|| None);
        }
        Ok(this)
    }

    /// Along the average future.
    fn find_homes(&mut self, model: &Model) -> Result<(), Error> {
        let scenario = &Scenario::average(model);
        let mut closing = Vec::new();
        for (number, (year, trained)) in self.years.iter().zip(&self.trained.years).enumerate() {
            let situation = Situation {
                model,
                state: &year::opening(model, number),
                scenario,
                terms: &Terms::default(),
            };
            year.fill(&View::of(situation), &mut self.parameters);
            if number > 0 {
                year.open(&closing, &mut self.parameters);
            }
            let (outer, mut homes) = (&year.outer, Vec::new());
            for planes in &trained.planes {
                self.dense.leave();
                (self
                    .dense
                    .solve(outer, outer.home(), planes, &self.parameters))
                .map_err(|stop| Error::of_stop(stop, model))?;
                homes.push(self.dense.home());
            }
            closing = year.closing_state(&self.dense);
            self.homes.push(homes);
            self.cached.push(match &trained.planes[..] {
                [planes] if outer.problem().variable_count() + planes.len() <= MOST_CACHED => {
                    let outputs = self.outputs[number].clone();
                    Resolver::new(outer.with_rows(planes), outputs, &self.parameters).ok()
                }
                _ => None,
            });
        }
        Ok(())
    }

    /// Solves for one of the futures whose parameters are in the columns.
    fn solve(&mut self, known: &View, member: usize, solver: Solver) -> Result<(), Error> {
        let (model, number) = (known.model, known.year);
        let (outer, trained) = (&self.years[number].outer, &self.trained.years[number]);
        let volume =
            |quantity| known.column(known.volumes, quantity * model.years + number)[member];
        let class = trained.classes.class(&volume);
        self.parameters.clear();
        (self.parameters).extend(self.columns[member..].iter().step_by(known.count));
        let home = self.homes[number][class].as_ref().unwrap_or(outer.home());
        let (planes, parameters) = (&trained.planes[class], &self.parameters);
        self.dense.leave();
        if solver == Solver::Reuse && self.dense.solve(outer, home, planes, parameters).is_ok() {
            self.dense.values_into(outer, &mut self.values);
            return Ok(());
        }
        let by_microlp =
            &mut |problem: &_| second_opinion(problem, parameters).unwrap_or(Err(Stop::Inaccurate));
        self.values =
            (outer.solve_by(planes, by_microlp)).map_err(|stop| Error::of_stop(stop, model))?;
        Ok(())
    }

    fn plan_year(&mut self, situation: Situation) -> Result<Plan, Error> {
        let known = View::of(situation);
        self.look(&known)?;
        self.solve(&known, 0, Solver::Reuse)?;
        let Year { costs, layout, .. } = &self.years[known.year];
        Ok(plan::read(situation, costs, layout, &self.values))
    }

    /// A year that has begun has a program of its own, under the same planes.
    fn plan_rest(&mut self, situation: Situation) -> Result<Plan, Error> {
        let number = situation.state.year;
        let rest = self.years[number].rest(situation, self.trained.shortage_price)?;
        let no_homes = self.homes[number].iter().map(|_| None).collect();
        let whole = replace(&mut self.years[number], rest);
        let homes = replace(&mut self.homes[number], no_homes);
        let plan = self.plan_year(situation);
        (self.years[number], self.homes[number]) = (whole, homes);
        plan
    }

    fn look(&mut self, known: &View) -> Result<(), Error> {
        if *known.terms != Terms::default() {
            let cause = "the optimal policy takes no prices or rules that differ by future";
            return Err(Error::Request(cause.into()));
        }
        self.years[known.year].fill(known, &mut self.columns);
        Ok(())
    }
}

impl Policy for Optimal {
    fn sight(&self) -> Sight<'_> {
        Sight::ThisYear
    }

    fn plan(&mut self, situation: Situation) -> Result<Plan, Error> {
        if situation.checked()?.state.step > 0 {
            return self.plan_rest(situation);
        }
        self.plan_year(situation)
    }

    fn decide(
        &mut self,
        known: &View,
        solver: Solver,
        decisions: &mut Decisions,
    ) -> Result<(), Error> {
        self.look(known)?;
        decisions.least_shortfall = self.years[known.year].layout.least_shortfall();
        let answered = self.cached[known.year].as_mut().is_some_and(|cached| {
            solver == Solver::Reuse
                && (cached.has_regions() || (cached.learning && cached.can_learn()))
                && (cached.solve(known.count, &self.columns, &mut decisions.values)).is_ok()
        });
        for member in 0..known.count {
            if answered && !decisions.values[member].is_nan() {
                continue;
            }
            self.solve(known, member, solver)?;
            let columns = decisions.values.chunks_exact_mut(known.count);
            for (column, form) in columns.zip(&self.outputs[known.year]) {
                column[member] = evaluate(form, &self.values);
            }
        }
        Ok(())
    }

    fn resolvers(&mut self) -> Vec<&mut Resolver> {
        self.cached.iter_mut().flatten().collect()
    }
}
