//! Keeping one chance-constrained plan, whatever comes.

use alloc::vec::Vec;

use super::{Decisions, Output, Policy, Sight, Solver};
use crate::chance::{self, Counted, Method, Reliability};
use crate::encode::{Situation, View};
use crate::error::Error;
use crate::model::{Futures, Model, Terms};
use crate::plan::{self, Plan};
use crate::progress::Progress;

pub struct Fixed {
    method: Method,
    counted: Counted,
    quantities: Vec<usize>,
    /// The plan, and the terms that it was made under.
    made: Option<(Terms, Plan)>,
}

impl Fixed {
    pub fn new(
        model: &Model,
        quantities: &[usize],
        reliability: Reliability,
        progress: Progress,
    ) -> Result<Self, Error> {
        Ok(Self {
            method: reliability.method,
            counted: chance::count_on_telling(model, &Terms::default(), reliability, progress)?,
            quantities: quantities.to_vec(),
            made: None,
        })
    }

    fn made(&mut self, model: &Model, terms: &Terms) -> Result<&Plan, Error> {
        let made = match self.made.take() {
            Some(made) if made.0 == *terms => made,
            _ => {
                let plan = plan::solve_from_start(model, &self.counted.scenario, terms)?;
                (terms.clone(), plan)
            }
        };
        Ok(&self.made.insert(made).1)
    }
}

impl Policy for Fixed {
    fn sight(&self) -> Sight<'_> {
        Sight::Nothing(&self.counted.scenario)
    }

    fn plan(&mut self, situation: Situation) -> Result<Plan, Error> {
        self.made(situation.model, situation.terms).cloned()
    }

    /// The volume by which a future breaks the promise counts as unserved. A plan that falls short
    /// on its own numbers fails in every future.
    fn decide(&mut self, known: &View, _: Solver, decisions: &mut Decisions) -> Result<(), Error> {
        let (model, count) = (known.model, known.count);
        decisions.set(model, 0..count, self.made(model, known.terms)?);
        let mut futures = Futures {
            quantities: self.quantities.clone(),
            count,
            values: Vec::new(),
        };
        for quantity in &self.quantities {
            let volumes = model.years * count;
            futures
                .values
                .extend_from_slice(&known.volumes[quantity * volumes..][..volumes]);
        }
        let unserved = &mut decisions.values[Output::Unserved as usize * count..];
        for (unserved, broken) in
            unserved
                .iter_mut()
                .zip(chance::breaks(model, self.method, &self.counted, &futures))
        {
            *unserved += broken;
        }
        Ok(())
    }
}
