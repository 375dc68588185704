//! What water in a store is worth at levels that training had no reason to visit.

use alloc::vec::Vec;

use super::refine::Budget;
use super::{Closing, NUDGE, Trainer};
use crate::lp::Stop;
use crate::model::Model;
use crate::policy::optimal::Trained;

/// Each level gets passes of its own.
const FOR_A_LEVEL: Budget = Budget {
    passes: 24,
    work: 40_000_000,
};

impl Trainer {
    /// What one more unit saves later, at each level of a store at the first year's end. The other
    /// stores stand where the policy leaves them in an average year. It needs a second year.
    pub fn water_values_at(
        mut self,
        model: &Model,
        trained: &Trained,
        store: usize,
        levels: &[f64],
    ) -> Result<Vec<f64>, Stop> {
        self.resume(trained, 1);
        let ((planned, class), first) = (self.probe(store)?, &self.years[0]);
        let most = first.outer.problem().upper[first.closing[store].index()];
        let nudge = NUDGE * first.layout.scale;
        let state_at = |level: f64| {
            let mut state = planned.clone();
            // At the top there is no room for one more unit, so the last one stands for it.
            state[store] = (level + nudge).min(most - nudge).max(0.0);
            state
        };
        for (place, &level) in levels.iter().enumerate() {
            let start = Closing {
                year: 0,
                state: state_at(level),
                class,
            };
            let first = trained.passes + place * FOR_A_LEVEL.passes;
            self.refine(model, first, FOR_A_LEVEL, &mut |_| Ok(start.clone()))?;
        }
        let value = |&level: &f64| Ok(0.0 - self.later_plane(&state_at(level), class)?[1 + store]);
        levels.iter().map(value).collect()
    }
}
