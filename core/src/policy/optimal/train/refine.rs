//! More training from a state that the trained passes had no reason to visit. Planes lie too low far
//! from where they were laid, and so make water there look worth too little.

use alloc::vec::Vec;

use super::{Closing, Trainer};
use crate::encode::{Situation, View};
use crate::error::Error;
use crate::lp::{Planes, Stop};
use crate::model::Model;
use crate::plan::{self, Plan};
use crate::policy::optimal::{Trained, Year};

/// Passes are made until they rise by less than this share of the cost.
const SETTLED: f64 = 1e-5;
/// Only some passes meet a drought, so one that finds nothing says little.
const QUIET_PASSES: usize = 6;
/// For a decision as trained, and then for a better one.
const TO_JUDGE: Budget = Budget {
    passes: 32,
    work: 100_000_000,
};
const TO_MEND: Budget = Budget {
    passes: 256,
    work: 300_000_000,
};

/// The most that one refinement takes.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub passes: usize,
    pub work: u64,
}

impl Trainer {
    pub(super) fn resume(&mut self, trained: &Trained, grain: usize) {
        self.grain = grain;
        for (kept, trained) in self.kept.iter_mut().zip(&trained.years) {
            for (kept, planes) in kept.iter_mut().zip(&trained.planes) {
                kept.planes.clone_from(planes);
            }
        }
    }

    /// Makes passes from `first` on, and returns how much the last of them still rose, in the first
    /// year's money.
    pub(super) fn refine(
        &mut self,
        model: &Model,
        first: usize,
        most: Budget,
        start: &mut dyn FnMut(&mut Self) -> Result<Closing, Stop>,
    ) -> Result<f64, Stop> {
        let (mut work, mut quiet, mut rises) = (0, 0, Vec::new());
        for number in first..first + most.passes {
            let start = start(self)?;
            let result = match self.pass_from(model, number as u64, Some(start)) {
                // Planes that are all but alike can defeat the solver, and another pass will do.
                Err(Stop::Inaccurate) => continue,
                result => result?,
            };
            self.keep(&result.found);
            work += result.work;
            rises.push(result.rise.max(SETTLED * result.size));
            let is_quiet = result.rise <= SETTLED * result.size;
            quiet = if is_quiet { quiet + 1 } else { 0 };
            if quiet == QUIET_PASSES || work > most.work {
                break;
            }
        }
        let last = &rises[rises.len() - rises.len().div_ceil(2).min(QUIET_PASSES)..];
        match last.len() {
            0 => Err(Stop::Inaccurate),
            count => Ok(last.iter().sum::<f64>() / count as f64),
        }
    }

    /// Takes a pass's planes, but for any within the tolerance of an earlier one. None is dropped,
    /// since the states behind the trained ones are gone.
    fn keep(&mut self, mut found: &[f64]) {
        let tolerance = self.tolerance();
        for (year, classes) in self.years.iter().zip(&mut self.kept).rev().skip(1) {
            let Some(state) = found.split_off(..year.closing.len()) else {
                return;
            };
            for kept in classes {
                let Some(plane) = found.split_off(..state.len() + 1) else {
                    return;
                };
                let below = kept.planes.highest(state);
                let gains = |(_, height)| Planes::height_of(plane, state) > height + tolerance;
                if tolerance == 0.0 || below.is_none_or(gains) {
                    kept.planes.push(plane);
                }
            }
        }
    }

    /// The decision that passes from this very situation lead to, if it is clearly cheaper than the
    /// trained one.
    pub fn better_decision(
        &mut self,
        trained: &Trained,
        situation: Situation,
    ) -> Result<Option<Plan>, Error> {
        let number = situation.checked()?.state.year;
        if number + 1 == self.years.len() {
            return Ok(None);
        }
        let year = self.years[number].rest(situation, trained.shortage_price)?;
        match self.decide_again(trained, &year, situation) {
            // No better decision was found, and the trained one is still sound.
            Err(Stop::Inaccurate | Stop::Iterations) => Ok(None),
            found => found.map_err(|stop| Error::of_stop(stop, situation.model)),
        }
    }

    fn decide_again(
        &mut self,
        trained: &Trained,
        year: &Year,
        situation: Situation,
    ) -> Result<Option<Plan>, Stop> {
        let (model, number) = (situation.model, situation.state.year);
        let volume = |quantity| situation.scenario.volume(quantity, number);
        let (class, mut parameters) = (trained.years[number].classes.class(&volume), Vec::new());
        year.fill(&View::of(situation), &mut parameters);
        let mut decide = |trainer: &mut Self| {
            let (dense, planes) = (&mut trainer.dense, &trainer.kept[number][class].planes);
            dense.tolerance = 0.0;
            dense.leave();
            dense.solve(&year.outer, year.outer.home(), planes, &parameters)?;
            Ok(Closing {
                year: number,
                state: year.closing_state(dense),
                class,
            })
        };
        self.resume(trained, 2);
        let as_trained = decide(self)?;
        let spent = self.dense.cost(&year.outer) - self.dense.paid(&year.outer);
        // As if training had all but settled, which gives it its tolerance.
        self.rise = SETTLED * self.dense.cost(&year.outer).abs().max(spent.abs());
        let first = trained.passes;
        self.refine(model, first, TO_JUDGE, &mut |_| Ok(as_trained.clone()))?;
        let doubt = self.refine(model, first + TO_JUDGE.passes, TO_MEND, &mut decide)?;

        decide(self)?;
        let planes = &self.kept[number][class].planes;
        let later = planes.highest(&as_trained.state).map_or(0.0, |it| it.1);
        let saving = spent + later - self.dense.cost(&year.outer);
        // A new decision is drawn to wherever the planes are still too low.
        if model.discount(number) * saving <= doubt {
            return Ok(None);
        }
        let mut values = Vec::new();
        self.dense.values_into(&year.outer, &mut values);
        Ok(Some(plan::read(
            situation,
            &year.costs,
            &year.layout,
            &values,
        )))
    }
}
