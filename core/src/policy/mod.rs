//! Ways of operating. Each is a [`Policy`], and [`Operate`] lists those that the solver holds.

mod decisions;
mod fixed;
mod foresight;
pub mod operator;
pub mod optimal;
mod program;
mod replan;

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

pub use self::decisions::{Decisions, Output};
use self::fixed::Fixed;
use self::foresight::Foresight;
use self::replan::Replan;
use crate::chance::{Forecaster, Reliability};
use crate::encode::{Situation, View};
use crate::error::Error;
use crate::lp::Resolver;
use crate::model::{Model, Scenario};
use crate::plan::Plan;
use crate::progress::Progress;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Operate {
    Foresight,
    /// On the mean, or on a method's values.
    Replan(Option<Reliability>),
    /// Every future has the plan's own costs, and fails when the promise breaks.
    Fixed(Reliability),
    Optimal(#[serde(with = "optimal::shared")] Arc<optimal::Trained>),
}

impl Operate {
    /// `quantities` are those that the futures will give.
    pub fn policy(
        self,
        model: &Model,
        quantities: &[usize],
        progress: Progress,
    ) -> Result<Box<dyn Policy>, Error> {
        Ok(match self {
            Self::Foresight => Box::new(Foresight::new(model, quantities)?),
            Self::Replan(reliability) => {
                Box::new(Replan::new(model, quantities, reliability, progress)?)
            }
            Self::Fixed(reliability) => Box::new(Fixed::new(model, reliability, progress)?),
            Self::Optimal(trained) => Box::new(optimal::Optimal::new(model, trained)?),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Solver {
    /// The core's re-solver, with its cache of bases.
    Reuse,
    /// microlp, from cold for each future.
    Microlp,
}

/// What a policy knows of a future when it decides.
#[derive(Clone, Copy)]
pub enum Sight<'a> {
    /// It decides a year at a time, from that year and those before.
    ThisYear,
    /// The same, with a forecaster for each year.
    Forecast(&'a [Forecaster]),
    /// It decides all the years at once, and knows them all.
    Everything,
    /// It decides all the years at once on this scenario, whatever comes.
    Nothing(&'a Scenario),
}

impl Sight<'_> {
    /// How many years one decision settles.
    pub fn years_decided(self, model: &Model) -> usize {
        match self {
            Self::ThisYear | Self::Forecast(_) => 1,
            Self::Everything | Self::Nothing(_) => model.years,
        }
    }
}

/// A way of deciding. Only [`Policy::sight`] and [`Policy::plan`] are needed: the rest is for speed.
pub trait Policy: Send {
    fn sight(&self) -> Sight<'_>;

    /// One future's plan from its state on. Years past those that it decides are only foreseen.
    fn plan(&mut self, situation: Situation) -> Result<Plan, Error>;

    /// The same for many futures at once.
    fn decide(&mut self, known: &View, _: Solver, decisions: &mut Decisions) -> Result<(), Error> {
        decisions.plan_each(known, |situation| self.plan(situation))
    }

    /// Those whose caches are worth filling ahead of a run.
    fn resolvers(&mut self) -> Vec<&mut Resolver> {
        Vec::new()
    }
}
