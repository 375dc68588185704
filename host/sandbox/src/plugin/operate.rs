//! Letting an operator plugin decide each year of some futures.

use std::slice::Iter;
use std::sync::Arc;

use acrefoot_core::encode::Situation;
use acrefoot_core::error::Error;
use acrefoot_core::model::{Futures, Model, Terms};
use acrefoot_core::plan::Plan;
use acrefoot_core::policy::operator::{Breach, available, carry_out};
use acrefoot_core::policy::{Policy, Sight, Solver};
use acrefoot_core::simulate::{Detail, Outcomes, Simulation};
use acrefoot_study::text::significant;

use super::pass::dated;
use super::view::{Position, View};
use super::{Plugin, answers};
use crate::runtime::{Guest, Stop, wit};

/// `terms` has one entry for each future.
pub fn run(
    plugin: &Plugin,
    model: &Arc<Model>,
    futures: &Futures,
    terms: &[Terms],
) -> Result<Outcomes, Stop> {
    let mut stopped = None;
    let policy = Operator {
        plugin,
        model,
        later: terms.iter(),
        current: None,
        stopped: &mut stopped,
    };
    // With whole plans, one future ends before the next begins.
    let outcomes = Simulation::new(model, Box::new(policy)).run(
        model,
        futures,
        &mut [],
        Detail::Plans,
        Solver::Reuse,
    );
    outcomes.map_err(|error| stopped.unwrap_or(Stop::Failed(error.to_string())))
}

/// A plugin, which is started afresh for each future.
struct Operator<'a> {
    plugin: &'a Plugin,
    model: &'a Arc<Model>,
    /// The terms of each future still to come, for all its years.
    later: Iter<'a, Terms>,
    current: Option<(Guest<View, wit::Decision>, &'a Terms)>,
    /// Why the plugin failed, which the core's errors have no room for.
    stopped: &'a mut Option<Stop>,
}

impl Policy for Operator<'_> {
    fn sight(&self) -> Sight<'_> {
        Sight::ThisYear
    }

    fn plan(&mut self, situation: Situation) -> Result<Plan, Error> {
        self.decide_year(situation).map_err(|stop| {
            *self.stopped = Some(stop);
            Error::Request("the operator failed".into())
        })
    }
}

impl Operator<'_> {
    fn decide_year(&mut self, situation: Situation) -> Result<Plan, Stop> {
        let (model, year) = (situation.model, situation.state.year);
        if year == 0 {
            self.current = None;
            let guest =
                (self.plugin.sandbox).start(View::new(self.model, &self.plugin.settings))?;
            self.current = Some(guest).zip(self.later.next());
        }
        let (guest, terms) = (self.current.as_mut())
            .ok_or_else(|| Stop::Failed("it was asked about one future too many".into()))?;
        let situation = Situation { terms, ..situation };
        let view = guest.view();
        view.open_year(year, Some(situation.scenario));
        let prices = terms.prices.iter().filter(|price| price.year == year);
        view.prices = prices.cloned().collect();
        let rules = model.terms.rules.iter().chain(&terms.rules);
        view.position = Some(Position {
            state: situation.state.clone(),
            available: available(situation),
            rules: rules.filter(|rule| rule.year == year).cloned().collect(),
        });
        let calendar_year = model.calendar_year(year);
        (guest.call(calendar_year))
            .and_then(|decision| Ok(answers::actions(model, &decision)?))
            .and_then(|actions| carry_out(situation, &actions).map_err(|it| explain(model, &it)))
            .map_err(|stop| dated(stop, calendar_year))
    }
}

fn explain(model: &Model, breach: &Breach) -> Stop {
    let (rule, decided, limit) = (&breach.rule, breach.decided, breach.limit);
    let side = if decided > limit { "most" } else { "least" };
    let [decided, limit] = [decided, limit].map(|volume| significant(volume, 10));
    let unit = &model.volume_unit;
    Stop::Failed(format!(
        "its decision breaks {rule}: {decided} {unit}, where the {side} allowed is {limit} {unit}"
    ))
}
