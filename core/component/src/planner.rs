//! The typed export, for hosts that know nothing of postcard.

use acrefoot_core::device::{self, Budget, Bundle, Error};

use crate::Solver;
use crate::exports::acrefoot::solver::planner::{
    Culprit, Decision, Guest, Refusal, State, Summary,
};

/// Well within what a 32-bit memory can hold.
const BUDGET: Budget = Budget::new(1 << 30);

impl Guest for Solver {
    fn describe(bundle: Vec<u8>) -> Result<Summary, Refusal> {
        let bundle = Bundle::open(&bundle, BUDGET)?;
        Ok(Summary {
            name: bundle.name().into(),
            first_state: bundle.first_state().into(),
            last_year: *bundle.years().end(),
        })
    }

    fn plan(bundle: Vec<u8>, state: State) -> Result<Decision, Refusal> {
        let decision = Bundle::open(&bundle, BUDGET)?.plan(&state.into())?;
        Ok(Decision {
            demand: decision.demand,
            flows: decision.flows,
            cuts: decision.cuts,
            unserved: decision.unserved,
            missed: decision.missed,
            cost: decision.cost,
            total_cost: decision.total_cost,
            met: decision.met,
            next: decision.next.into(),
        })
    }
}

impl From<State> for device::State {
    fn from(given: State) -> Self {
        let mut state = Self::new(given.year);
        state.demand = given.demand;
        state.allocations = given.allocations;
        state.storage = given.storage;
        state.carryover = given.carryover;
        state.used = given.used;
        state.past = given.past;
        state
    }
}

impl From<device::State> for State {
    fn from(state: device::State) -> Self {
        Self {
            year: state.year,
            demand: state.demand,
            allocations: state.allocations,
            storage: state.storage,
            carryover: state.carryover,
            used: state.used,
            past: state.past,
        }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let culprit = match error {
            Error::State { .. } => Culprit::State,
            Error::OutOfIterations | Error::Inaccurate => Culprit::Solver,
            _ => Culprit::Bundle,
        };
        let message = error.to_string();
        Self { culprit, message }
    }
}
