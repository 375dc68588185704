//! The typed export for policy bundles. It runs what a device does.

use acrefoot_core::device::policy::{self, Error, Policy};

use crate::Solver;
use crate::exports::acrefoot::solver::planner::{Culprit, Refusal};
use crate::exports::acrefoot::solver::policy::{Decision, Entry, Guest, Kind, Summary};

/// Well within what a 32-bit memory can hold, in `f64`.
const MOST_WORK: usize = 1 << 27;

/// In the order of the runtime's numbers.
const KINDS: [Kind; 19] = {
    use Kind::*;
    [
        Demand,
        Allocation,
        Inflow,
        ZoneDemand,
        Part,
        Storage,
        Carryover,
        Used,
        Past,
        Need,
        Flow,
        Cut,
        Unserved,
        Missed,
        Cost,
        LaterCost,
        WaterValue,
        StepFlow,
        StepStorage,
    ]
};

impl Guest for Solver {
    fn describe(bundle: Vec<u8>) -> Result<Summary, Refusal> {
        let policy = Policy::open(&bundle)?;
        Ok(Summary {
            name: policy.name().into(),
            first_year: *policy.years().start(),
            last_year: *policy.years().end(),
        })
    }

    fn decide(bundle: Vec<u8>, year: i32, state: Vec<Entry>) -> Result<Decision, Refusal> {
        let policy = Policy::open(&bundle)?;
        let mut work = vec![0.0; policy.work().min(MOST_WORK)];
        let state = state.iter().filter_map(|entry| {
            let kind = policy::Kind::of(entry.kind as u32)?;
            Some(policy::Entry::new(kind, &entry.name, entry.value).at(entry.when))
        });
        let decision = policy.decide(year, state, &mut work, u32::MAX)?;
        let mut lists = [Vec::new(), Vec::new()];
        for entry in decision.entries() {
            let list = &mut lists[usize::from(entry.kind.is_carried())];
            list.extend(KINDS.get(entry.kind as usize).map(|&kind| Entry {
                kind,
                name: entry.name.into(),
                when: entry.when,
                value: entry.value,
            }));
        }
        let (met, [entries, next]) = (decision.met(), lists);
        Ok(Decision { met, entries, next })
    }
}

impl From<Error<'_>> for Refusal {
    fn from(error: Error) -> Self {
        let culprit = match error {
            Error::State { .. } | Error::NoSuchYear => Culprit::State,
            Error::OutOfIterations | Error::Inaccurate => Culprit::Solver,
            _ => Culprit::Bundle,
        };
        let message = error.to_string();
        Self { culprit, message }
    }
}
