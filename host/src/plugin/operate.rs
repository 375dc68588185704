//! Letting an operator plugin decide each year of one future.

use std::sync::Arc;

use acrefoot_core::model::{Model, Scenario, Terms};
use acrefoot_core::operate::decision::{Breach, Walk};
use acrefoot_core::plan::Plan;

use super::pass::dated;
use super::view::{Position, View};
use super::{Plugin, answers};
use crate::report::format::significant;
use crate::sandbox::Stop;

pub fn walk(
    operator: &Plugin,
    model: &Arc<Model>,
    scenario: &Scenario,
    terms: &Terms,
) -> Result<Plan, Stop> {
    let mut guest = operator
        .sandbox
        .start(View::new(model, &operator.settings))?;
    let mut walk = Walk::new(model, scenario, terms);
    for year in 0..model.years {
        let view = guest.view();
        view.open_year(year, Some(scenario));
        let prices = terms.prices.iter().filter(|price| price.year == year);
        view.prices = prices.cloned().collect();
        view.position = Some(Position {
            state: walk.state().clone(),
            available: model.flows().map(|flow| walk.available(flow)).collect(),
            rules: walk.rules().cloned().collect(),
        });
        let calendar_year = model.calendar_year(year);
        (guest.call(calendar_year))
            .and_then(|decision| Ok(answers::actions(model, &decision)?))
            .and_then(|actions| walk.carry_out(actions).map_err(|it| explain(model, &it)))
            .map_err(|stop| dated(stop, calendar_year))?;
    }
    Ok(walk.finish())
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
