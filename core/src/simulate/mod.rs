//! The one loop over years and futures.

mod block;
mod outcomes;
mod pilot;

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use self::block::Block;
pub use self::outcomes::{Detail, Outcomes, flag};
use crate::encode::{Situation, choose_slices};
use crate::error::Error;
use crate::model::{Future, Futures, Model, Scenario, Terms};
use crate::plan::Plan;
use crate::policy::{Decisions, Output, Policy, Sight, Solver};

/// A policy, and the room to run it in.
pub struct Simulation<'a> {
    policy: Box<dyn Policy + 'a>,
    block: Block,
    decisions: Decisions,
}

impl<'a> Simulation<'a> {
    pub fn new(model: &Model, policy: Box<dyn Policy + 'a>) -> Self {
        Self {
            policy,
            block: Block::new(model),
            decisions: Decisions::default(),
        }
    }

    /// The scenarios that the futures will be planned on, for plugins to set terms for: one for
    /// each decision in each future, or one in all where the policy sees nothing.
    pub fn views(&mut self, model: &Model, futures: &Futures) -> Vec<Scenario> {
        let sight = self.policy.sight();
        if let Sight::Nothing(scenario) = sight {
            return vec![scenario.clone()];
        }
        let mut views = Vec::new();
        for member in 0..futures.count {
            self.block.reset(member..member + 1);
            for year in (0..model.years).step_by(sight.years_decided(model)) {
                self.block.year = year;
                self.block.look(model, futures, sight, true);
                views.push(self.block.view(model, &Terms::default()).member(0).1);
            }
        }
        views
    }

    /// `terms` is empty, or has one entry for each of [`Simulation::views`].
    pub fn run(
        &mut self,
        model: &Model,
        futures: &Futures,
        terms: &mut [Terms],
        detail: Detail,
        solver: Solver,
    ) -> Result<Outcomes, Error> {
        let sight = self.policy.sight();
        let decisions = model.years / sight.years_decided(model);
        let own_terms = !terms.is_empty() && !matches!(sight, Sight::Nothing(_));
        if own_terms && terms.len() != futures.count * decisions {
            return Err(Error::Request("the terms are not of these futures".into()));
        }
        let one_by_one = own_terms || detail == Detail::Plans;
        let size = if one_by_one {
            1
        } else {
            self.block_size(model)
        };
        let mut outcomes = Outcomes::zeroed(model, futures.count, detail);
        let fallbacks = self.fallbacks();
        for first in (0..futures.count).step_by(size) {
            self.block.reset(first..futures.count.min(first + size));
            let terms = &mut terms[usize::from(own_terms) * first * decisions..];
            self.run_block(model, futures, terms, (detail, solver), &mut outcomes)?;
        }
        outcomes.fallbacks = self.fallbacks() - fallbacks;
        Ok(outcomes)
    }

    /// What is done, year by year, in one future.
    pub fn walk(
        &mut self,
        model: &Model,
        future: Future,
        terms: &mut [Terms],
    ) -> Result<Plan, Error> {
        let futures = Futures {
            quantities: (0..model.quantity_count()).collect(),
            count: 1,
            values: future.into(),
        };
        let mut outcomes = self.run(model, &futures, terms, Detail::Plans, Solver::Reuse)?;
        Ok(outcomes.plans.swap_remove(0))
    }

    /// One decision, from any state.
    pub fn decide(&mut self, situation: Situation) -> Result<Plan, Error> {
        self.policy.plan(situation)
    }

    fn run_block(
        &mut self,
        model: &Model,
        futures: &Futures,
        terms: &mut [Terms],
        (detail, solver): (Detail, Solver),
        outcomes: &mut Outcomes,
    ) -> Result<(), Error> {
        let (policy, block, decisions) = (&mut self.policy, &mut self.block, &mut self.decisions);
        let (members, none) = (block.members.clone(), Terms::default());
        let in_full = !terms.is_empty() || detail == Detail::Plans;
        let mut terms = terms.iter_mut();
        while block.year < model.years {
            let sight = policy.sight();
            let years = block.year..block.year + sight.years_decided(model);
            let forecasts = matches!(sight, Sight::Forecast(_));
            block.look(model, futures, sight, in_full);
            let terms = terms.next().map_or(&none, |terms| {
                if !matches!(sight, Sight::Nothing(_)) {
                    choose_slices(terms, block.dryness());
                }
                terms
            });

            let last = match detail {
                Detail::Years | Detail::Plans => Output::Shortage,
                _ if years.end < model.years && (in_full || block.counts_flows) => Output::Flows,
                _ if years.end < model.years => Output::Closing,
                Detail::Costs => Output::Foreseen,
                _ => Output::Shortfall,
            };
            decisions.prepare(model, years.clone(), members.len(), last);
            let known = block.view(model, terms);
            if let Some(done) = outcomes.plans.get_mut(members.start) {
                let (state, scenario) = &known.member(0);
                let plan = policy.plan(Situation::new(model, state, scenario).under(terms))?;
                decisions.set(model, 0..1, &plan);
                done.extend(model, plan.first_years(model, years.len()));
            } else {
                policy.decide(&known, solver, decisions)?;
            }
            outcomes.add(&known, members.clone(), decisions, forecasts);
            block.carry_out(model, decisions);
        }
        Ok(())
    }

    /// So many futures stay in the processor's cache together.
    fn block_size(&mut self, model: &Model) -> usize {
        let resolvers = self.policy.resolvers();
        let solved = resolvers.first().map_or(0, |first| {
            first.problem().least.len() + first.outputs().len()
        });
        ((1 << 19) / (model.quantity_count() * model.years + solved)).clamp(1, 8192)
    }

    fn fallbacks(&mut self) -> u64 {
        let resolvers = self.policy.resolvers();
        resolvers.iter().map(|it| it.tally.fallbacks).sum()
    }
}
