//! Keeping one chance-constrained plan, whatever comes.

use super::{Decisions, Output, Policy, Sight, Solver};
use crate::chance::{self, Method, Reliability};
use crate::encode::{Situation, View};
use crate::error::Error;
use crate::model::{Model, Scenario, Terms};
use crate::plan::{self, Plan};
use crate::progress::Progress;

pub struct Fixed {
    method: Method,
    /// What the plan counts on.
    scenario: Scenario,
    /// The plan, and the terms that it was made under.
    made: Option<(Terms, Plan)>,
}

impl Fixed {
    pub fn new(model: &Model, reliability: Reliability, progress: Progress) -> Result<Self, Error> {
        Ok(Self {
            method: reliability.method,
            scenario: chance::count_on(model, &Terms::default(), reliability, progress)?.scenario,
            made: None,
        })
    }

    fn made(&mut self, model: &Model, terms: &Terms) -> Result<&Plan, Error> {
        let made = match self.made.take() {
            Some(made) if made.0 == *terms => made,
            _ => {
                let plan = plan::solve_from_start(model, &self.scenario, terms)?;
                (terms.clone(), plan)
            }
        };
        Ok(&self.made.insert(made).1)
    }
}

impl Policy for Fixed {
    fn sight(&self) -> Sight<'_> {
        Sight::Nothing(&self.scenario)
    }

    fn plan(&mut self, situation: Situation) -> Result<Plan, Error> {
        self.made(situation.model, situation.terms).cloned()
    }

    /// The volume by which a future breaks the promise counts as unserved. A plan that falls short
    /// on its own numbers fails in every future.
    fn decide(&mut self, known: &View, _: Solver, decisions: &mut Decisions) -> Result<(), Error> {
        let (model, count) = (known.model, known.count);
        decisions.set(model, 0..count, self.made(model, known.terms)?);
        let breaks = chance::breaks(model, self.method, &self.scenario, known.volumes);
        let unserved = &mut decisions.values[Output::Unserved as usize * count..];
        for (unserved, broken) in unserved.iter_mut().zip(breaks) {
            *unserved += broken;
        }
        Ok(())
    }
}
