//! Letting an operator plugin decide each year of one future.

use std::sync::Arc;

use acrefoot_core::encode::Situation;
use acrefoot_core::error::Error;
use acrefoot_core::model::{Model, Scenario, Terms};
use acrefoot_core::plan::Plan;
use acrefoot_core::policy::operator::{Breach, available, carry_out};
use acrefoot_core::policy::{Policy, Sight};
use acrefoot_core::simulate::Simulation;
use acrefoot_study::text::significant;

use super::pass::dated;
use super::view::{Position, View};
use super::{Plugin, answers};
use crate::runtime::{Guest, Stop, wit};

pub fn walk(
    operator: &Plugin,
    model: &Arc<Model>,
    scenario: &Scenario,
    terms: &Terms,
) -> Result<Plan, Stop> {
    let guest = (operator.sandbox).start(View::new(model, &operator.settings))?;
    let mut stopped = None;
    let policy = Operator {
        guest,
        terms,
        stopped: &mut stopped,
    };
    let plan =
        Simulation::new(model, Box::new(policy)).walk(model, scenario.volumes.clone(), &mut []);
    plan.map_err(|error| stopped.unwrap_or(Stop::Failed(error.to_string())))
}

/// A plugin, started for one future.
struct Operator<'a> {
    guest: Guest<View, wit::Decision>,
    /// Of all the future's years.
    terms: &'a Terms,
    /// Why the plugin failed, which the core's errors have no room for.
    stopped: &'a mut Option<Stop>,
}

impl Policy for Operator<'_> {
    fn sight(&self) -> Sight<'_> {
        Sight::ThisYear
    }

    fn plan(&mut self, situation: Situation) -> Result<Plan, Error> {
        let (model, year, terms) = (situation.model, situation.state.year, self.terms);
        let situation = Situation { terms, ..situation };
        let view = self.guest.view();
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
        (self.guest.call(calendar_year))
            .and_then(|decision| Ok(answers::actions(model, &decision)?))
            .and_then(|actions| carry_out(situation, &actions).map_err(|it| explain(model, &it)))
            .map_err(|stop| {
                *self.stopped = Some(dated(stop, calendar_year));
                Error::Request("the operator failed".into())
            })
    }
}

fn explain(model: &Model, breach: &Breach) -> Stop {
    let Breach {
        rule,
        decided,
        limit,
    } = breach;
    let side = if decided > limit { "most" } else { "least" };
    let [decided, limit] = [decided, limit].map(|&volume| significant(volume, 10));
    let unit = &model.volume_unit;
    Stop::Failed(format!(
        "its decision breaks {rule}: {decided} {unit}, where the {side} allowed is {limit} {unit}"
    ))
}
