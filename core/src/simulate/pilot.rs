//! Learning bases ahead of a run.
//!
//! Every thread learns from the same futures, and then stops learning. No result then depends on
//! what ran before it, so the thread count changes no bit.

use alloc::vec::Vec;

use super::{Detail, Simulation};
use crate::error::Error;
use crate::model::{Futures, Model};
use crate::policy::Solver;
use crate::sample::Sampler;

const SEED: u64 = 0x70_696c_6f74;
const FIRST_ROUND: u64 = 16;
/// It takes a run of about so many more futures to pay for trimming one more region.
const FUTURES_A_TRIM: u64 = 8000;

impl Simulation<'_> {
    /// Learns for as long as that is likely to pay in a run of `samples` futures.
    pub fn learn(&mut self, model: &Model, sampler: &Sampler, samples: u64) -> Result<(), Error> {
        let (mut done, mut futures) = (0, Futures::default());
        // A pilot is the serial part of a run, so its solves and its futures are kept to a small share.
        let most_solves = samples * self.policy.resolvers().len() as u64 / 50;
        let longest = (samples / 8).min((samples / 80).clamp(4096, 65_536));
        self.set_learning(true);
        for resolver in self.policy.resolvers() {
            resolver.trims = (samples / FUTURES_A_TRIM) as usize;
        }
        loop {
            let round = (done / 2).clamp(FIRST_ROUND, 2048);
            let resolvers = self.policy.resolvers();
            let before: Vec<u64> = resolvers.iter().map(|each| each.tally.solved).collect();
            let worthwhile = resolvers.iter().any(|resolver| resolver.can_learn())
                && done + round <= longest
                && before.iter().sum::<u64>() <= most_solves;
            if !worthwhile {
                break;
            }
            sampler.draw(SEED, done, round as usize, &mut futures);
            self.run(model, &futures, &mut [], Detail::Costs, Solver::Reuse)?;
            done += round;
            for (resolver, before) in self.policy.resolvers().into_iter().zip(before) {
                let solved = resolver.tally.solved;
                let rarely_hits = 10 * (solved - before) > 9 * round;
                if rarely_hits && solved > (samples / 200).min(512) {
                    resolver.stop_caching();
                }
            }
        }
        self.set_learning(false);
        Ok(())
    }

    fn set_learning(&mut self, learning: bool) {
        for resolver in self.policy.resolvers() {
            resolver.learning = learning;
        }
    }
}
