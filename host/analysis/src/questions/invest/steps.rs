//! The two long steps of `invest`: finding a schedule, and running the model under it.

use acrefoot_study::error::Result;

use super::foresight::Foresight;
use super::options::Question;
use super::schedule::{Choices, Schedule};
use super::search::{BRIEF_TRAINING, Search};
use super::trial::Trials;
use super::{ALTERNATIVES, Scheduled, board, conflicts};
use crate::futures::priced::Priced;
use crate::futures::run::Run;
use crate::futures::sample::Sample;
use crate::operation::{Operate, Operation};
use crate::questions::policy;
use crate::questions::risk::{self, RiskOptions};
use crate::session::Session;
use crate::user::Step;

/// Where foresight only guides a search, it takes no more futures than this.
const GUIDING_SAMPLES: usize = 400;
/// The most schedules that a proof tries, unless it is told otherwise.
const MOST_PROVING: usize = 1000;

impl Question<'_> {
    /// Also says whether it came to its end. With `chosen`, it is the shorter search for another demand.
    pub fn search<'a>(
        &'a self,
        session: &'a Session,
        choices: &'a Choices,
        chosen: Option<&Schedule>,
        step: Step,
    ) -> Result<(Search<'a>, bool)> {
        let (goal, threads) = (self.goal, self.options.sampling.thread_count());
        let mut guiding = self.searched.clone();
        if guiding.quantities.is_empty() {
            guiding.count = 1;
        } else if !goal.is_provable() && guiding.independent {
            guiding.count = guiding.count.min(GUIDING_SAMPLES);
        }
        let foresight = |price| Foresight::new(session, guiding.clone(), choices, price, threads);
        let [proving, searching] = step.split([1.0, if goal.is_provable() { 0.0 } else { 5.0 }]);
        let mut search = Search {
            session,
            sample: &self.searched,
            threads,
            goal,
            foresight: foresight(self.shortage_price),
            operated: Trials::default(),
            most: chosen.map_or(self.most_operated, |_| self.most_operated.div_ceil(4)),
            step: searching,
            to_beat: f64::INFINITY,
        };
        if goal.is_provable() {
            let most = self.options.max_schedules.unwrap_or(MOST_PROVING);
            let count = chosen.map_or(1 + ALTERNATIVES, |_| 1);
            let finished = search.foresight.prove(count, most, proving)?;
            return Ok((search, finished));
        }
        // Foresight makes light of shortage, which a higher price on it partly undoes.
        let [usual, wary] = proving.split([1.0, 1.0]);
        let mut dearer = foresight(10.0 * self.shortage_price);
        search.foresight.prove(2, MOST_PROVING / 10, usual)?;
        dearer.prove(1, MOST_PROVING / 10, wary)?;
        let mut first = Vec::from_iter(chosen.cloned());
        first.extend(search.foresight.tried.leaders(2));
        first.extend(dearer.tried.leaders(1));
        first.extend(goal.highest_rate.map(|_| choices.most_allowed()));
        let finished = search.run(&first)?;
        Ok((search, finished))
    }

    /// The best schedule, with its policy trained in full. On few futures that may by chance cost more
    /// than the next best did in the search, and then the policy that was ranked stands.
    pub fn run_best(&self, search: &mut Search, step: Step) -> Result<Scheduled> {
        let best = search.best();
        let full = self.run(search, &best, None, None, step)?;
        let total = full.run.risk.priced.as_ref().map(|it| it.priced_total.mean);
        let is_passed = search
            .tried()
            .get(1)
            .is_some_and(|next| Some(next.total) < total);
        match is_passed && self.goal.operate == Operate::Optimal && self.goal.highest_rate.is_none()
        {
            true => self.run(search, &best, None, Some(BRIEF_TRAINING), step),
            false => Ok(full),
        }
    }

    /// As `risk` gives it for the model with this schedule. Within a risk, the policy is the one
    /// that `policy` finds, or else has the shortage price of `like`.
    pub fn run(
        &self,
        search: &mut Search,
        schedule: &Schedule,
        like: Option<&Scheduled>,
        most_effort: Option<f64>,
        mut step: Step,
    ) -> Result<Scheduled> {
        let mut session = conflicts::built(search.session, search.foresight.choices, schedule)?;
        session.most_effort = most_effort;
        let mut sampling = self.options.sampling;
        sampling.samples = Some(like.map_or(self.samples, |like| like.run.sample.count));
        let operation = match (self.goal.operate, like, self.options.max_risk) {
            (Operate::Foresight, ..) => Operation::FORESIGHT,
            (_, Some(like), _) => like.run.risk.operation,
            (_, None, None) => Operation::optimal(Some(self.shortage_price)),
            (_, None, Some(most)) => {
                let [finding, rest] = step.split([20.0, 1.0]);
                let found = policy::within(&session, most, &self.options.sampling, finding)?;
                (step, sampling.samples) = (rest, Some(found.sample.count));
                found.risk.operation
            }
        };
        let sample = Sample::chosen(&session, &sampling, self.options.futures.as_deref())?;
        let run = Run::new(&session, &sample, operation, &sampling).during(step);
        let options = RiskOptions {
            without_worst: true,
            ..RiskOptions::default()
        };
        let mut run = risk::measured(&run, &options, None)?;
        if operation == Operation::FORESIGHT {
            let (choices, price) = (search.foresight.choices, self.shortage_price);
            let mut afresh = Foresight::new(&session, sample, choices, price, search.threads);
            let total = match self.goal.is_provable() {
                true => search.foresight.trial(schedule)?,
                false => afresh.trial(schedule)?,
            };
            run.risk.operation.shortage_price = Some(price);
            run.risk.priced = Some(Priced::foreseen(total.priced_total));
        }
        Ok(Scheduled {
            projects: board::calendar(search.session.model(), schedule),
            run,
        })
    }
}
