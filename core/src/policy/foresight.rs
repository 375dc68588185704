//! The best plan for a future that is known from the start.

use alloc::vec;
use alloc::vec::Vec;

use super::program::{Program, Template};
use super::{Decisions, Policy, Sight, Solver};
use crate::encode::{Situation, View};
use crate::error::Error;
use crate::lp::{Guess, Resolver};
use crate::model::{Model, Scenario, State};
use crate::plan::{self, Plan};

pub struct Foresight {
    program: Program,
    /// From the average future, once a whole plan has been asked for.
    guess: Option<Guess>,
}

impl Foresight {
    pub fn new(model: &Model, quantities: &[usize]) -> Result<Self, Error> {
        let scenario = Scenario::average(model);
        let varies = |cell| quantities.contains(&(cell / model.years));
        let template = Template {
            state: State::initial(model),
            varies: (0..scenario.volumes.len()).map(varies).collect(),
            scenario,
            replans: false,
        };
        Ok(Self {
            program: Program::new(model, template, &mut Guess::default())?,
            guess: None,
        })
    }
}

impl Policy for Foresight {
    fn sight(&self) -> Sight<'_> {
        Sight::Everything
    }

    fn plan(&mut self, situation: Situation) -> Result<Plan, Error> {
        if self.guess.is_none() {
            let scenario = &Scenario::average(situation.model);
            let average = Situation::new(situation.model, situation.state, scenario);
            plan::solve_from(average, self.guess.insert(Guess::default()))?;
        }
        plan::solve_from(situation, &mut self.guess.clone().unwrap_or_default())
    }

    fn decide(
        &mut self,
        known: &View,
        solver: Solver,
        decisions: &mut Decisions,
    ) -> Result<(), Error> {
        self.program.decide(known, solver, decisions)
    }

    fn resolvers(&mut self) -> Vec<&mut Resolver> {
        vec![&mut self.program.resolver]
    }
}
