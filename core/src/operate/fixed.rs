//! Keeping one chance-constrained plan, whatever comes.

use alloc::vec::Vec;

use super::{Detail, Outcomes, flag};
use crate::chance::{self, Counted, Method, Reliability};
use crate::encode::Brief;
use crate::error::Error;
use crate::model::{Futures, Model, Scenario, State, Terms};
use crate::plan::{self, Plan};

pub struct FixedPlan {
    method: Method,
    counted: Counted,
    /// The plan, and the terms that it was made under.
    made: Option<(Terms, Plan)>,
}

impl FixedPlan {
    pub fn new(model: &Model, reliability: Reliability) -> Result<Self, Error> {
        let counted = chance::count_on(model, &Terms::default(), reliability)?;
        Ok(Self {
            method: reliability.method,
            counted,
            made: None,
        })
    }

    pub fn scenario(&self) -> &Scenario {
        &self.counted.scenario
    }

    pub fn plan(&mut self, model: &Model, terms: &Terms) -> Result<&Plan, Error> {
        let made = match self.made.take() {
            Some(made) if made.0 == *terms => made,
            _ => {
                let (state, scenario) = (&State::initial(model), &self.counted.scenario);
                (
                    terms.clone(),
                    plan::solve(Brief {
                        model,
                        state,
                        scenario,
                        terms,
                    })?,
                )
            }
        };
        Ok(&self.made.insert(made).1)
    }

    /// A plan that falls short on its own numbers fails in every future.
    pub fn run(
        &mut self,
        model: &Model,
        futures: &Futures,
        terms: &Terms,
        detail: Detail,
    ) -> Result<Outcomes, Error> {
        let breaks = chance::breaks(model, self.method, &self.counted, futures);
        let plan = self.plan(model, terms)?;
        let (unserved, missed) = (plan.unserved(), plan.missed());
        let cuts = plan
            .years
            .iter()
            .flat_map(|year| &year.cuts)
            .any(|&cut| cut > 0.0);
        let always = (u8::from(missed > 0.0) * flag::MISSED) | (u8::from(cuts) * flag::PLANNED_CUT);

        let mut outcomes = Outcomes::zeroed(model, futures.count, detail);
        for (flags, broken) in outcomes.flags.iter_mut().zip(&breaks) {
            *flags = always | (u8::from(broken + unserved > 0.0) * flag::UNSERVED);
        }
        for (kept, broken) in outcomes.unserved.iter_mut().zip(&breaks) {
            *kept = broken + unserved;
        }
        outcomes.missed.fill(missed);
        outcomes.total_cost.fill(plan.total_cost);
        outcomes.first_year_cost.fill(plan.years[0].cost);
        let storage: Vec<f64> = plan
            .years
            .iter()
            .map(|year| year.storage.iter().chain(&year.carryover).sum())
            .collect();
        for (kept, volumes) in [
            (&mut outcomes.actions, &plan.years[0].flows),
            (&mut outcomes.storage, &storage),
        ] {
            for (column, &volume) in kept.chunks_exact_mut(futures.count.max(1)).zip(volumes) {
                column.fill(volume);
            }
        }
        Ok(outcomes)
    }
}
