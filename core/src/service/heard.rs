//! Re-planning that tells each year as it begins, since one future may take many seconds.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::encode::{Situation, View};
use crate::error::Error;
use crate::lp::Resolver;
use crate::model::Model;
use crate::plan::Plan;
use crate::policy::{Decisions, Policy, Sight, Solver};
use crate::progress::{Listener, Progress, Stopped};

pub struct Heard {
    pub policy: Box<dyn Policy>,
    pub listener: Listener,
}

impl Heard {
    fn tell(&self, model: &Model, year: usize) -> Result<(), Stopped> {
        Progress::of(Some(&self.listener)).tell_year(year, model.years)
    }
}

impl Policy for Heard {
    fn sight(&self) -> Sight<'_> {
        self.policy.sight()
    }

    fn plan(&mut self, situation: Situation) -> Result<Plan, Error> {
        self.tell(situation.model, situation.state.year)?;
        self.policy.plan(situation)
    }

    fn decide(
        &mut self,
        known: &View,
        solver: Solver,
        decisions: &mut Decisions,
    ) -> Result<(), Error> {
        self.tell(known.model, known.year)?;
        self.policy.decide(known, solver, decisions)
    }

    fn resolvers(&mut self) -> Vec<&mut Resolver> {
        self.policy.resolvers()
    }
}
