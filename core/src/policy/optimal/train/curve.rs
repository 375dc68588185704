//! What water in a store is worth at levels that training had no reason to visit.

use alloc::vec::Vec;

use super::{NUDGE, Trainer};
use crate::lp::Stop;
use crate::model::Model;
use crate::policy::optimal::Trained;

/// Planes lie too low far from where they were laid, so each level gets passes of its own: so many
/// at most, within so much work, until they rise by less than a share of the cost.
const MOST_PASSES: usize = 24;
const MOST_WORK: u64 = 40_000_000;
const SETTLED: f64 = 1e-5;
/// Only some passes meet a drought, so one that finds nothing says little.
const QUIET_PASSES: usize = 6;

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
        for (kept, trained) in self.kept.iter_mut().zip(&trained.years) {
            for (kept, planes) in kept.iter_mut().zip(&trained.planes) {
                kept.planes.clone_from(planes);
            }
        }
        let ((planned, class), first) = (self.probe(store)?, &self.years[0]);
        let most = first.outer.problem().upper[first.closing[store].index()];
        let nudge = NUDGE * first.layout.scale;
        let state_at = |level: f64| {
            let mut state = planned.clone();
            // At the top there is no room for one more unit, so the last one stands for it.
            state[store] = (level + nudge).min(most - nudge).max(0.0);
            state
        };
        self.grain = 1;
        for (place, &level) in levels.iter().enumerate() {
            self.start = Some((state_at(level), class));
            self.refine(model, trained.passes + place * MOST_PASSES)?;
        }
        let value = |&level: &f64| Ok(0.0 - self.later_plane(&state_at(level), class)?[1 + store]);
        levels.iter().map(value).collect()
    }

    /// Every plane is kept, since the states behind the trained ones are gone.
    fn refine(&mut self, model: &Model, first: usize) -> Result<(), Stop> {
        let (mut work, mut quiet) = (0, 0);
        for number in first..first + MOST_PASSES {
            let result = self.pass(model, number as u64)?;
            let mut found = &result.found[..];
            for (year, classes) in self.years.iter().zip(&mut self.kept).rev().skip(1) {
                let width = year.closing.len();
                let (planes, rest) = found[width..].split_at(classes.len() * (width + 1));
                for (kept, plane) in classes.iter_mut().zip(planes.chunks_exact(width + 1)) {
                    kept.planes.push(plane);
                }
                found = rest;
            }
            work += result.work;
            let is_quiet = result.rise <= SETTLED * result.size;
            quiet = if is_quiet { quiet + 1 } else { 0 };
            if quiet == QUIET_PASSES || work > MOST_WORK {
                break;
            }
        }
        Ok(())
    }
}
