//! Operating by a trained policy.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem::replace;

use super::Trained;
use super::homes::Homes;
use super::year::{Aim, Year};
use crate::encode::{Situation, View};
use crate::error::Error;
use crate::lp::{Dense, Form, Resolver, by_microlp};
use crate::model::{Model, Terms};
use crate::plan::{self, Plan};
use crate::policy::{Decisions, Policy, Sight, Solver};

/// A year with no more variables and planes than this, together, meets the same bases again and again.
const MOST_CACHED: usize = 320;

pub struct Optimal {
    trained: Arc<Trained>,
    years: Vec<Year>,
    /// By year.
    outputs: Vec<Vec<Form>>,
    /// By year and class.
    homes: Vec<Vec<Homes>>,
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
        let outputs: Vec<_> = years.iter().map(|year| year.outputs(model)).collect();
        let homes = Homes::all(model, &years, &trained)?;
        let resolver = |number: usize| {
            let (outer, typical) = (&years[number].outer, homes[number][0].typical()?);
            match &trained.years[number].planes[..] {
                [planes] if outer.problem().variable_count() + planes.len() <= MOST_CACHED => {
                    Resolver::new(outer.with_rows(planes), outputs[number].clone(), typical).ok()
                }
                _ => None,
            }
        };
        let mut cached: Vec<_> = (0..years.len()).map(resolver).collect();
        // Filling a cache takes a pilot through all the years, which a few of them would not repay.
        if 2 * cached.iter().flatten().count() <= model.years {
            cached.fill_with(|| None);
        }
        Ok(Self {
            trained,
            years,
            outputs,
            homes,
            cached,
            dense: Dense::default(),
            columns: Vec::new(),
            parameters: Vec::new(),
            values: Vec::new(),
        })
    }

    /// Solves for one of the futures whose parameters are in the columns.
    fn solve(&mut self, known: &View, member: usize, solver: Solver) -> Result<(), Error> {
        let (model, number) = (known.model, known.year);
        let (outer, trained) = (&self.years[number].outer, &self.trained.years[number]);
        let class = (trained.classes).class(&|quantity| known.volume(quantity, number)[member]);
        self.parameters.clear();
        (self.parameters).extend(self.columns[member..].iter().step_by(known.count));
        let (planes, parameters) = (&trained.planes[class], &self.parameters);
        let home = (self.homes[number][class].nearest(parameters)).unwrap_or(outer.home());
        self.dense.leave();
        if solver == Solver::Reuse && self.dense.solve(outer, home, planes, parameters).is_ok() {
            self.dense.values_into(outer, &mut self.values);
            return Ok(());
        }
        let solved = outer.solve_by(planes, &mut |problem| by_microlp(problem, parameters));
        self.values = solved.map_err(|stop| Error::of_stop(stop, model))?;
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
        let no_homes = Vec::from_iter(self.homes[number].iter().map(|_| Homes::default()));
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
            decisions.evaluate(member, &self.outputs[known.year], &self.values);
        }
        Ok(())
    }

    fn resolvers(&mut self) -> Vec<&mut Resolver> {
        self.cached.iter_mut().flatten().collect()
    }
}
