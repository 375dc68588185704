//! One future, re-planned year by year, with all that is done in it.

use crate::chance::Forecaster;
use crate::encode::Brief;
use crate::error::Error;
use crate::model::{Model, Scenario, State, Terms};
use crate::plan::{self, Plan};

/// What the forecaster's year knows of a future.
pub fn forecast(model: &Model, forecaster: &Forecaster, future: &[f64]) -> Scenario {
    let mut scenario = Scenario::of_future(model, future.to_vec());
    forecaster.forecast(model, &mut scenario);
    scenario
}

/// `forecasters` has one a year, and so has `terms` unless it is empty.
pub fn walk(
    model: &Model,
    forecasters: &[Forecaster],
    future: &[f64],
    terms: &[Terms],
) -> Result<Plan, Error> {
    let (mut state, mut done, none) = (State::initial(model), Plan::default(), Terms::default());
    for (year, forecaster) in forecasters.iter().enumerate() {
        let scenario = &forecast(model, forecaster, future);
        let terms = terms.get(year).unwrap_or(&none);
        let mut plan = plan::solve(Brief {
            model,
            state: &state,
            scenario,
            terms,
        })?;
        let carried_out = plan.years.swap_remove(0);
        state.carry_out(model, &carried_out);
        done.total_cost += model.discount(year) * carried_out.cost;
        done.closing_cost = plan.closing_cost;
        done.years.push(carried_out);
        done.misses
            .extend(plan.misses.into_iter().filter(|miss| miss.year == year));
    }
    done.total_cost += model.discount(model.years) * done.closing_cost;
    Ok(done)
}
