//! The best schedule that a search finds, where each must be operated to be judged.
//!
//! Foresight gives the first schedules, and rules out those that would lose even with it. From the
//! best so far, one project at a time then moves, for as long as that helps.

use acrefoot_study::error::Result;

use super::foresight::Foresight;
use super::schedule::Schedule;
use super::trial::{Trial, Trials};
use crate::futures::columns::{Columns, Keep};
use crate::futures::priced::Estimate;
use crate::futures::risk::Risk;
use crate::futures::run::Run;
use crate::futures::sample::Sample;
use crate::operation::{Operate, Operation};
use crate::questions::policy;
use crate::session::Session;
use crate::user::Step;

/// The share of a full training that a schedule gets in the search. A small model needs less.
pub const BRIEF_TRAINING: f64 = 0.01;
/// The search ends among the neighbours of so many of the best, which reaches a swap of two projects.
const LEADERS: usize = 3;

/// What makes one schedule better than another.
#[derive(Clone, Copy)]
pub struct Goal {
    pub operate: Operate,
    /// With this, the least total cost at which no more futures fail. Else the least priced total.
    pub highest_rate: Option<f64>,
}

impl Goal {
    /// Whether the decomposition settles it, with no search.
    pub fn is_provable(self) -> bool {
        self.operate == Operate::Foresight && self.highest_rate.is_none()
    }
}

pub struct Search<'a> {
    pub session: &'a Session,
    pub sample: &'a Sample,
    pub threads: usize,
    pub goal: Goal,
    /// On the first of the same futures.
    pub foresight: Foresight<'a>,
    pub operated: Trials,
    /// How many schedules the search may operate.
    pub most: usize,
    pub step: Step,
    /// The leader's mean priced total on the futures that foresight has.
    pub to_beat: f64,
}

impl Search<'_> {
    pub fn tried(&self) -> &Trials {
        match self.goal.is_provable() {
            true => &self.foresight.tried,
            false => &self.operated,
        }
    }

    pub fn best(&self) -> Schedule {
        self.tried()[0].schedule.clone()
    }

    /// Returns false if it ran out of trials first.
    pub fn run(&mut self, first: &[Schedule]) -> Result<bool> {
        for schedule in first {
            if self.operated.len() < self.most {
                self.trial(schedule)?;
            }
        }
        loop {
            let before = self.best();
            (0..before.len()).try_for_each(|project| self.shift(project))?;
            if self.best() != before {
                continue;
            }
            while self.best() == before {
                match self.neighbour_in_doubt() {
                    None => return Ok(true),
                    Some(_) if self.operated.len() >= self.most => return Ok(false),
                    Some(schedule) => drop(self.improves(&schedule)?),
                }
            }
        }
    }

    /// Builds or drops a project, then moves it sooner or later by steps that double while they help.
    fn shift(&mut self, project: usize) -> Result<()> {
        let choices = self.foresight.choices;
        let (earliest, latest) = choices.starts[project].clone().into_inner();
        let move_to = |search: &mut Self, start: usize| {
            let moved = choices.moved(&search.best(), project, start.clamp(earliest, latest));
            moved.map_or(Ok(false), |schedule| search.improves(&schedule))
        };
        let (built, middle) = (self.best()[project] < latest, (earliest + latest) / 2);
        move_to(self, if built { latest } else { middle })?;
        for mut stride in [-1, 1] {
            while {
                let start = self.best()[project].saturating_add_signed(stride);
                move_to(self, start)?
            } {
                stride *= 2;
            }
        }
        Ok(())
    }

    /// Of the leaders' neighbours that are not ruled out, the best under foresight.
    fn neighbour_in_doubt(&self) -> Option<Schedule> {
        self.operated.iter().take(LEADERS).find_map(|leader| {
            let neighbours = self.foresight.choices.neighbours(&leader.schedule);
            let untried = neighbours.filter(|schedule| self.operated.of(schedule).is_none());
            let open =
                untried.filter_map(|schedule| Some((self.least_total(&schedule)?, schedule)));
            open.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
        })
    }

    /// What a schedule would cost at the least, unless that rules it out.
    fn least_total(&self, schedule: &[usize]) -> Option<f64> {
        let tried = self.foresight.tried.of(schedule).map(|trial| trial.total);
        let least = tried.or_else(|| self.foresight.estimate(schedule, self.to_beat));
        least.filter(|&least| least < self.to_beat)
    }

    fn improves(&mut self, schedule: &[usize]) -> Result<bool> {
        let is_new = self.operated.of(schedule).is_none() && self.operated.len() < self.most;
        if !is_new || self.least_total(schedule).is_none() {
            return Ok(false);
        }
        if self.to_beat.is_finite() && self.foresight.trial(schedule)?.total >= self.to_beat {
            return Ok(false);
        }
        self.trial(schedule)?;
        Ok(self.best() == schedule)
    }

    pub fn trial(&mut self, schedule: &[usize]) -> Result<Trial> {
        if self.goal.is_provable() {
            return self.foresight.trial(schedule);
        }
        if let Some(trial) = self.operated.of(schedule) {
            return Ok(trial.clone());
        }
        let in_service = self.foresight.choices.in_service(schedule);
        let mut session = self.session.with_projects(&in_service)?;
        session.most_effort = Some(BRIEF_TRAINING);
        // A search usually ends long before its limit, so each trial takes a share of what is left.
        let usual = (2 * schedule.len()).min(self.most / 2).max(1) as f64;
        let [before, after] =
            [0, 1].map(|more| (-((self.operated.len() + more) as f64) / usual).exp());
        let [_, step, _] = self.step.split([1.0 - before, before - after, after]);
        let mut run = Run {
            session: &session,
            sample: self.sample,
            operation: Operation::FORESIGHT,
            threads: self.threads,
            step: step.named("Trying schedules"),
        };
        run.operation = self.operation(&run)?;
        let columns = run.columns(Keep::SHORTFALLS)?;
        let price = (run.operation.shortage_price).unwrap_or(self.foresight.shortage_price);
        let trial = self.summary(schedule, &run, &columns, price)?;
        let trial = self.operated.add(trial);
        // Within a risk, a schedule may win by the shortage that it is allowed, which foresight prices.
        if self.goal.highest_rate.is_none() && self.best() == schedule {
            let first = columns.priced_totals(price).take(self.foresight.futures());
            self.to_beat = Estimate::of(first, self.sample).mean;
        }
        Ok(trial)
    }

    /// Within a risk, the policy at the lowest shortage price that keeps it, where that could win.
    fn operation(&self, foresight: &Run) -> Result<Operation> {
        let highest_rate = match (self.goal.operate, self.goal.highest_rate) {
            (Operate::Foresight, _) => return Ok(Operation::FORESIGHT),
            (_, None) => return Ok(Operation::optimal(Some(self.foresight.shortage_price))),
            (_, Some(rate)) => rate,
        };
        let run = *foresight;
        let prices = policy::Search { run, highest_rate };
        let operation = Operation::optimal(Some(prices.lowest_price()));
        let cheapest = Risk::measure(&run.under(operation, run.step))?;
        let total = cheapest.mean_cost() * self.session.model().years as f64;
        let loses = |best: &Trial| best.excess == 0.0 && best.total <= total;
        if cheapest.failure.rate <= highest_rate || self.operated.first().is_some_and(loses) {
            return Ok(operation);
        }
        Ok(Operation::optimal(
            match Risk::measure(foresight)?.failure.rate > highest_rate {
                true => Some(self.foresight.shortage_price),
                false => prices.choice(&prices.frontier()?).0,
            },
        ))
    }

    fn summary(
        &self,
        schedule: &[usize],
        run: &Run,
        columns: &Columns,
        price: f64,
    ) -> Result<Trial> {
        let risk = Risk::of(run, columns)?;
        let mean = |column: &[f64]| column.iter().sum::<f64>() / self.sample.count as f64;
        let priced_total = Estimate::of(columns.priced_totals(price), self.sample);
        let highest_rate = self.goal.highest_rate;
        Ok(Trial {
            schedule: schedule.to_vec(),
            priced_total,
            total: highest_rate.map_or(priced_total.mean, |_| mean(&columns.total_cost)),
            shortage: mean(&columns.cut) + mean(&columns.unserved) + mean(&columns.missed),
            failure_rate: Some(risk.failure.rate),
            excess: highest_rate.map_or(0.0, |most| (risk.failure.rate - most.max(0.0)).max(0.0)),
            bound: risk.priced.and_then(|priced| priced.bound),
        })
    }
}
