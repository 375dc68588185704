//! Planning the years left on a forecast, carrying out the first, and planning again.

use alloc::vec::Vec;

use super::program::{Program, Template};
use super::{Decisions, Policy, Sight, Solver};
use crate::chance::{Forecaster, Reliability};
use crate::encode::{Situation, Size, View};
use crate::error::Error;
use crate::lp::{Guess, Resolver, Tableau};
use crate::model::{Model, Scenario, State};
use crate::plan::{self, Plan};
use crate::progress::{Listener, Progress};

/// The bytes that the programs kept for a run may take together, by [`Size::bytes`]. One for each
/// year would take memory with the square of the horizon.
const ROOM: u64 = 128 << 20;

/// Roughly what share of setting up goes to the forecasters.
const FORECASTING: f64 = 0.1;

pub struct Replan {
    /// One a year.
    forecasters: Vec<Forecaster>,
    /// One a year, from the average future.
    guesses: Vec<Guess>,
    /// For the years from `first_kept` on. An earlier year is encoded afresh each time.
    programs: Vec<Program>,
    first_kept: usize,
    /// Lent to each year's program in turn.
    tableau: Tableau,
    /// Told each year as it begins, since one future may take many seconds. Any other way of
    /// operating takes a future in about one solve, and telling would slow it.
    listener: Option<Listener>,
}

impl Replan {
    pub fn new(
        model: &Model,
        quantities: &[usize],
        reliability: Option<Reliability>,
        progress: Progress,
    ) -> Result<Self, Error> {
        let forecasting = progress.between(0.0, FORECASTING);
        let encoding = progress.between(FORECASTING, 1.0);
        let mut taken = 0;
        let too_large = |&year: &usize| {
            taken += Size::of(model, year).bytes();
            taken > ROOM
        };
        let mut replan = Self {
            forecasters: Forecaster::all(model, reliability, forecasting)?,
            guesses: Vec::with_capacity(model.years),
            programs: Vec::new(),
            first_kept: (0..model.years).rfind(too_large).map_or(0, |year| year + 1),
            tableau: Tableau::default(),
            listener: progress.listener.cloned(),
        };
        // Each program starts from where the average future has got to.
        let (average, mut state) = (model.average_future(), State::initial(model));
        let mut basis = Guess::default();
        while state.year < model.years {
            encoding.tell_year(state.year, model.years)?;
            let (year, forecaster) = (state.year, &replan.forecasters[state.year]);
            let scenario = &forecaster.scenario(model, &average);
            if year >= replan.first_kept {
                let varies = (0..average.len()).map(|cell| {
                    let (quantity, when) = (cell / model.years, cell % model.years);
                    (when == year && quantities.contains(&quantity))
                        || (when > year
                            && forecaster.varies()
                            && model.quantity(quantity).is_uncertain())
                });
                // Only a plugin's rule reads the past, which would be kept once for every year.
                let mut opening = state.clone();
                if model.terms.rules.is_empty() {
                    opening.past = Vec::new();
                }
                let template = Template {
                    state: opening,
                    scenario: scenario.clone(),
                    varies: varies.collect(),
                    replans: true,
                };
                let program = Program::new(model, template, &mut basis)?;
                replan.programs.push(program);
            }
            let mut guess = replan.guesses.last().cloned().unwrap_or_default();
            let plan = plan::solve_from(Situation::new(model, &state, scenario), &mut guess)?;
            state.carry_out(model, &plan.years[0]);
            replan.guesses.push(guess);
        }
        Ok(replan)
    }
}

impl Policy for Replan {
    fn sight(&self) -> Sight<'_> {
        Sight::Forecast(&self.forecasters)
    }

    fn plan(&mut self, situation: Situation) -> Result<Plan, Error> {
        let year = situation.state.year;
        Progress::of(self.listener.as_ref()).tell_year(year, situation.model.years)?;
        let scenario = &Scenario {
            is_forecast: true,
            ..situation.scenario.clone()
        };
        plan::solve_from(
            Situation {
                scenario,
                ..situation
            },
            &mut self.guesses[year].clone(),
        )
    }

    fn decide(
        &mut self,
        known: &View,
        solver: Solver,
        decisions: &mut Decisions,
    ) -> Result<(), Error> {
        Progress::of(self.listener.as_ref()).tell_year(known.year, known.model.years)?;
        let Some(kept) = known.year.checked_sub(self.first_kept) else {
            return decisions.plan_each(known, |situation| {
                // A forecast that is the same in every future is not in the view.
                let mut scenario = situation.scenario.clone();
                self.forecasters[known.year].forecast(known.model, &mut scenario);
                self.plan(Situation {
                    scenario: &scenario,
                    ..situation
                })
            });
        };
        let program = &mut self.programs[kept];
        program.resolver.trade_tableau(&mut self.tableau);
        program.decide(known, solver, decisions)?;
        program.resolver.trade_tableau(&mut self.tableau);
        Ok(())
    }

    fn resolvers(&mut self) -> Vec<&mut Resolver> {
        // Learning would encode the early years afresh for every future of the pilot.
        let programs = self.programs.iter_mut().filter(|_| self.first_kept == 0);
        programs.map(|program| &mut program.resolver).collect()
    }
}
