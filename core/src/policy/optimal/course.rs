//! The order of training, and when it is done.
//!
//! Passes come in rounds. Those of one round see the same results, so any solvers may share them,
//! and the policy does not depend on how many there are. A solver is sent the results that it lacks.

use alloc::vec::Vec;
use core::ops::Range;

use serde::{Deserialize, Serialize};

use super::Trained;
use super::outcomes::Outcomes;
use super::train::{PassResult, Trainer};
use crate::encode::Situation;
use crate::error::Error;
use crate::model::Model;
use crate::plan::Plan;

/// Training never takes more than this, by [`PassResult::work`]: about two minutes of one
/// processor.
const MOST_WORK: f64 = 2e11;
/// As that nears, it goes on only while a pass rises by this share of the cost.
const LAST_RISE: f64 = 0.02;

/// The results so far, which whoever leads the training holds.
pub struct Course {
    shortage_price: f64,
    results: Vec<PassResult>,
    work: u64,
}

/// What a solver is asked to do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task {
    shortage_price: f64,
    /// The number of the first of `results`.
    first: usize,
    results: Vec<PassResult>,
    /// None asks for the policy.
    pass: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Work {
    /// It did nothing, and needs the results from this one on.
    Lacks(usize),
    PassResult(PassResult),
    Policy(Trained),
}

/// A solver's side of the training.
#[derive(Default)]
pub struct Worker {
    outcomes: Option<Outcomes>,
    trainer: Option<Trainer>,
    /// Apart, since it takes a trained policy's planes for its own.
    refiner: Option<Trainer>,
}

impl Course {
    pub fn new(shortage_price: f64) -> Self {
        Self {
            shortage_price,
            results: Vec::new(),
            work: 0,
        }
    }

    /// The next round's passes, or None once more would not pay.
    pub fn next_round(&self) -> Option<Range<usize>> {
        let done = self.results.len();
        // The passes of a round are drawn to the same weak place in the planes, and mend it many
        // times over. So a round is a very small part of all.
        let size = 2 * (done / 256).clamp(1, 16);
        (self.progress() < 1.0).then_some(done..done + size)
    }

    /// The work so far, as a share of the most that a training takes.
    pub fn effort(&self) -> f64 {
        self.work as f64 / MOST_WORK
    }

    /// Roughly what share of the training is done.
    pub fn progress(&self) -> f64 {
        let count = self.results.len();
        let late = &self.results[count - count.min(count / 4 + 32)..];
        let mean =
            |of: fn(&PassResult) -> f64| late.iter().map(of).sum::<f64>() / late.len() as f64;
        let (size, rise) = (mean(|late| late.size), mean(|late| late.rise));
        let work = self.effort();
        // The rises tell how far the planes still are from the truth. The longer training has run,
        // the more they must promise for it to go on.
        let enough = 1e-10 + work * work.min(LAST_RISE);
        match count {
            ..16 => 0.0,
            16..128 => work,
            _ if rise <= enough * size => 1.0,
            _ => work.max(enough * size / rise),
        }
    }

    /// The results of a round, in the order of its passes.
    pub fn record(&mut self, results: Vec<PassResult>) {
        self.work += results.iter().map(|result| result.work).sum::<u64>();
        self.results.extend(results);
    }

    /// Has a solver make one of the round's passes. None if it does other work.
    pub fn pass<E>(
        &self,
        pass: usize,
        solver: &mut dyn FnMut(Task) -> Result<Work, E>,
    ) -> Result<Option<PassResult>, E> {
        Ok(match self.assign(Some(pass), solver)? {
            Work::PassResult(result) => Some(result),
            _ => None,
        })
    }

    /// Has a solver give the policy that the results so far make. None if it does other work.
    pub fn policy<E>(
        &self,
        solver: &mut dyn FnMut(Task) -> Result<Work, E>,
    ) -> Result<Option<Trained>, E> {
        Ok(match self.assign(None, solver)? {
            Work::Policy(trained) => Some(trained),
            _ => None,
        })
    }

    fn assign<E>(
        &self,
        pass: Option<usize>,
        solver: &mut dyn FnMut(Task) -> Result<Work, E>,
    ) -> Result<Work, E> {
        let task = |first: usize| Task {
            shortage_price: self.shortage_price,
            first,
            results: self.results.get(first..).unwrap_or_default().to_vec(),
            pass,
        };
        match solver(task(self.results.len()))? {
            Work::Lacks(first) => solver(task(first)),
            work => Ok(work),
        }
    }
}

impl Worker {
    /// What one more unit in a store saves later, at each of some levels at the first year's end.
    pub fn water_values(
        &mut self,
        model: &Model,
        trained: &Trained,
        store: usize,
        levels: &[f64],
    ) -> Result<Vec<f64>, Error> {
        if model.years < 2 || trained.years.len() != model.years || store >= model.stores().len() {
            return Err(Error::Request("the policy has no such store".into()));
        }
        let outcomes = self.outcomes.get_or_insert_with(|| Outcomes::of(model));
        let trainer = Trainer::new(model, outcomes, trained.planes_price)?;
        let values = trainer.water_values_at(model, trained, store, levels);
        values.map_err(|stop| Error::of_stop(stop, model))
    }

    /// A clearly cheaper decision than a policy's own, if more training from a situation finds one.
    pub fn better_decision(
        &mut self,
        trained: &Trained,
        situation: Situation,
    ) -> Result<Option<Plan>, Error> {
        let (model, price) = (situation.model, trained.planes_price);
        if trained.years.len() != model.years {
            return Err(Error::Request("the policy is not of this model".into()));
        }
        let outcomes = self.outcomes.get_or_insert_with(|| Outcomes::of(model));
        let refiner = match self.refiner.take().filter(|it| it.shortage_price == price) {
            Some(kept) => kept,
            None => Trainer::new(model, outcomes, price)?,
        };
        let refiner = self.refiner.insert(refiner);
        refiner.better_decision(trained, situation)
    }

    pub fn work(&mut self, model: &Model, task: Task) -> Result<Work, Error> {
        let outcomes = self.outcomes.get_or_insert_with(|| Outcomes::of(model));
        // Training depends on the model and the price alone, so results at one price all agree.
        self.trainer.take_if(|trainer| {
            trainer.shortage_price != task.shortage_price || trainer.learned > task.first
        });
        let trainer = match &mut self.trainer {
            Some(trainer) => trainer,
            none => none.insert(Trainer::new(model, outcomes, task.shortage_price)?),
        };
        if trainer.learned < task.first {
            return Ok(Work::Lacks(trainer.learned));
        }
        for result in &task.results {
            trainer.learn(result)?;
        }
        let work = match task.pass {
            Some(number) => trainer.pass(model, number as u64).map(Work::PassResult),
            None => trainer.finish(outcomes).map(Work::Policy),
        };
        work.map_err(|stop| Error::of_stop(stop, model))
    }
}
