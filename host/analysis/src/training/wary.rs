//! A warier policy, for a model in which going short costs more than training can know.
//!
//! Training lets a year leave demand unserved to keep a `step_floor`, which is what makes it convex.
//! Operating serves demand first, and then pays for every step that ends under the floor. Planes
//! that are trained at the price which that comes to keep more water back.

use std::sync::Arc;

use acrefoot_core::policy::optimal::Trained;
use acrefoot_core::policy::{Operate, Solver};
use acrefoot_core::simulate::Detail;
use acrefoot_study::error::Result;

use super::HIGHEST_MULTIPLE;
use crate::futures::run::batches;
use crate::futures::sample::Sample;
use crate::session::Session;
use crate::threads;
use crate::user::Step;

/// The trial's futures are its own, so that a policy is measured on others than it was chosen on.
const SEED: u64 = 0x7761_7279_2d72_756e;
const FUTURES: usize = 2000;
const BATCH: usize = 50;
/// Of the shortage price. Below the first, a second training would change little.
const MULTIPLES: [f64; 2] = [1.5, 8.0];

/// Summed over the trial's futures.
#[derive(Default)]
struct Trial {
    priced_total: f64,
    unserved: f64,
    missed: f64,
}

impl Session {
    /// Of the plain policy and a wary one, that with the lower priced total. The bound is the
    /// plain one's either way.
    pub(super) fn train_warily(
        &self,
        price: f64,
        threads: usize,
        step: Step,
    ) -> Result<Arc<Trained>> {
        let [training, trying, retraining, retrying] = step.split([6.0, 1.0, 6.0, 1.0]);
        let plain = Arc::new(self.train(price, threads, training)?);
        let trial = self.trial(&plain, threads, trying)?;
        let multiple = 1.0 + trial.missed / trial.unserved;
        if trial.unserved == 0.0 || multiple < MULTIPLES[0] {
            return Ok(plain);
        }
        let higher = price * multiple.min(MULTIPLES[1]);
        let higher = higher.min(HIGHEST_MULTIPLE * self.dearest_price());
        let wary = Arc::new(Trained {
            shortage_price: price,
            bound: plain.bound,
            ..self.train(higher, threads, retraining)?
        });
        let pays = self.trial(&wary, threads, retrying)?.priced_total < trial.priced_total;
        Ok(if pays { wary } else { plain })
    }

    fn trial(&self, trained: &Arc<Trained>, threads: usize, step: Step) -> Result<Trial> {
        let (sample, mut trial) = (Sample::drawn(self, SEED, None, FUTURES), Trial::default());
        let (mut done, sum) = (0, |column: &[f64]| column.iter().sum::<f64>());
        let run = |members| {
            self.solvers.with(|solver| {
                let operate = Operate::Optimal(Arc::clone(trained));
                solver.prepare(operate, &sample.quantities, sample.count, Step::UNTOLD)?;
                let batch = sample.batch(members);
                solver.run(batch, Vec::new(), Detail::Shortfalls, Solver::Reuse)
            })
        };
        threads::in_order(threads, batches(sample.count, BATCH), run, |batch| {
            let short = trained.shortage_price * sum(&batch.discounted_shortfall);
            trial.priced_total += sum(&batch.total_cost) + short;
            trial.unserved += sum(&batch.unserved);
            trial.missed += sum(&batch.missed);
            done += batch.flags.len();
            self.progress(step, done as f64 / sample.count as f64);
            Ok(())
        })?;
        Ok(trial)
    }
}
