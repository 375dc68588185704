//! The end of training: the policy, with its bound and this year's water values.

use alloc::vec::Vec;

use super::{FINEST, Trainer};
use crate::lp::{Planes, Stop};
use crate::policy::optimal::outcomes::Outcomes;
use crate::policy::optimal::{Trained, TrainedYear};

/// The most planes that are added at the end, to settle this year's actions.
const MOST_SETTLING: usize = 24;

impl Trainer {
    /// The policy as it stands. This too leaves the trainer as it was.
    pub fn finish(&mut self, outcomes: &Outcomes) -> Result<Trained, Stop> {
        self.dense.tolerance = 0.0;
        let learned: Vec<usize> = self.kept[0].iter().map(|kept| kept.planes.len()).collect();
        let trained = self
            .settle_first_year()
            .and_then(|()| self.policy(outcomes));
        for (kept, learned) in self.kept[0].iter_mut().zip(learned) {
            kept.planes.truncate(learned);
        }
        trained
    }

    /// This year's actions are read to the last unit, where the slack of training would show as
    /// stray small flows. So planes are added at its closing state until they hold it in place.
    fn settle_first_year(&mut self) -> Result<(), Stop> {
        if self.years.len() == 1 {
            return Ok(());
        }
        for _ in 0..MOST_SETTLING {
            let (state, class) = self.close_average_year()?;
            let plane = self.later_plane(&state, class)?;
            let own = Planes::height_of(&plane, &state);
            let planes = &mut self.kept[0][class].planes;
            let highest = planes.highest(&state);
            if highest.is_some_and(|(_, height)| own <= height + 1e-12 * own.abs()) {
                break;
            }
            planes.push(&plane);
        }
        Ok(())
    }

    fn policy(&mut self, outcomes: &Outcomes) -> Result<Trained, Stop> {
        let state = self.first_state.clone();
        let plane = self.expected(0, FINEST, &state, &[])?;
        let water_values = self.water_values()?;
        let bound = self.bound.max(Planes::height_of(&plane, &state));
        let years = self.kept.iter().zip(&outcomes.classes);
        let years = years.map(|(kept, classes)| TrainedYear {
            classes: classes.clone(),
            planes: kept.iter().map(|kept| kept.planes.clone()).collect(),
        });
        Ok(Trained {
            shortage_price: self.shortage_price,
            planes_price: self.shortage_price,
            bound: outcomes.unproven.map_or(Ok(bound), Err),
            passes: self.learned,
            water_values,
            years: years.collect(),
        })
    }

    /// Each is a slope a little above the closing level. At the level itself the cost has a corner,
    /// or the store is empty, and a slope there may be that of one unit less.
    fn water_values(&mut self) -> Result<Vec<f64>, Stop> {
        let mut values = Vec::new();
        for store in 0..self.years[0].layout.closing.len() {
            let (state, class) = self.probe(store)?;
            values.push(match self.years.get(1) {
                Some(_) => 0.0 - self.later_plane(&state, class)?[1 + store],
                None => 0.0 - self.years[0].costs[self.years[0].closing[store].index()],
            });
        }
        Ok(values)
    }
}
