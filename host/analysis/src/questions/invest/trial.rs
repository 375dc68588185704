//! Schedules that have been tried, in the order of their merit.

use super::schedule::Schedule;
use crate::futures::priced::Estimate;

/// Between schedules that differ by rounding alone, each year less in service is worth this share.
const LATER: f64 = 1e-12;

/// What came of one schedule, as means over the futures.
#[derive(Clone, Debug)]
pub struct Trial {
    pub schedule: Schedule,
    pub priced_total: Estimate,
    /// What is to be least: the priced total, or within a risk, the total cost.
    pub total: f64,
    /// The volume cut, unserved and missed, in all the years.
    pub shortage: f64,
    /// None where the futures were only priced.
    pub failure_rate: Option<f64>,
    /// By how much that is above what the risk allows.
    pub excess: f64,
    /// On its own expected priced total, under any way of operating without foresight.
    pub bound: Option<f64>,
}

impl Trial {
    fn rank(&self) -> (f64, f64) {
        let late = self.schedule.iter().sum::<usize>() as f64;
        (self.excess, self.total - LATER * late * self.total.abs())
    }
}

/// The best first.
#[derive(Default)]
pub struct Trials(Vec<Trial>);

impl std::ops::Deref for Trials {
    type Target = [Trial];

    fn deref(&self) -> &[Trial] {
        &self.0
    }
}

impl Trials {
    pub fn of(&self, schedule: &[usize]) -> Option<&Trial> {
        self.iter().find(|trial| trial.schedule == schedule)
    }

    pub fn add(&mut self, trial: Trial) -> Trial {
        let place = self.partition_point(|other| other.rank() <= trial.rank());
        self.0.insert(place, trial.clone());
        trial
    }

    pub fn leaders(&self, count: usize) -> Vec<Schedule> {
        let leaders = self.iter().take(count);
        leaders.map(|trial| trial.schedule.clone()).collect()
    }
}
