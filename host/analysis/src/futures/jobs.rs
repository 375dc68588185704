//! Several jobs on one sample.

use acrefoot_study::error::Result;

use super::columns::HEAD;
use super::run::Run;
use crate::operation::Operate;
use crate::threads;
use crate::user::Step;

impl Run<'_> {
    /// Does several jobs, whose work is in these proportions, each given this run with its own share
    /// of the step and the threads.
    ///
    /// Every solver that takes part in a job must first prepare for it, which on a small sample is
    /// most of the work. So such jobs go side by side.
    pub fn each<T: Send>(
        &self,
        work: &[f64],
        job: impl Fn(usize, Run) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let steps = (0..work.len()).map(|place| self.step.weighted(place, work));
        let is_long = self.sample.count > HEAD || self.operation.operate == Operate::Optimal;
        if is_long || self.threads == 1 {
            let in_turn = |(place, step)| job(place, self.during(step));
            return steps.enumerate().map(in_turn).collect();
        }
        let untold = Run {
            threads: self.threads.div_ceil(work.len().max(1)),
            step: Step::UNTOLD,
            ..*self
        };
        let mut answers = Vec::new();
        self.tell_progress(0, 1);
        threads::in_order(
            self.threads,
            steps.enumerate(),
            |(place, step)| Ok((job(place, untold)?, step)),
            |(answer, step)| {
                answers.push(answer);
                self.session.progress(step, 1.0);
                Ok(())
            },
        )?;
        Ok(answers)
    }
}
