//! The search among operating rules, all on one sample.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use acrefoot_core::chance::Reliability;
use acrefoot_core::simulate::flag;
use acrefoot_study::error::Result;
use serde::Serialize;

use crate::futures::columns::{Columns, Keep};
use crate::futures::run::Run;
use crate::operation::{Operation, method_and_level};
use crate::questions::compare::METHODS;

/// The levels that a rule may plan to. Every fourth is tried, and then the best one's neighbours.
const LADDER: [f64; 37] = [
    0.1, 0.2, 0.3, 0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.73, 0.76, 0.78, 0.8, 0.83, 0.86, 0.88, 0.9,
    0.915, 0.93, 0.94, 0.95, 0.96, 0.97, 0.975, 0.98, 0.9825, 0.985, 0.9875, 0.99, 0.992, 0.994,
    0.995, 0.997, 0.998, 0.999, 0.9995, 0.9999,
];
const STRIDE: usize = 4;
pub const MOST_TRIED: usize = 1 + METHODS.len() * (LADDER.len().div_ceil(STRIDE) + 4);

/// A method's place and a level's, or None for re-planning on the mean.
type Rung = Option<(usize, usize)>;

/// A rule, as the search measured it.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// None for re-planning on the mean.
    #[serde(flatten, serialize_with = "method_and_level")]
    pub rule: Option<Reliability>,
    pub failure_rate: f64,
    /// The mean average annual cost, with whatever falls short paid for.
    pub priced_cost: f64,
    /// Whether validation would most likely certify it.
    #[serde(skip)]
    pub eligible: bool,
}

impl Candidate {
    /// Whether the two have the same risk, and the same cost to seven digits.
    pub fn ties(&self, other: &Self) -> bool {
        self.failure_rate == other.failure_rate
            && self.priced_cost as f32 == other.priced_cost as f32
    }

    /// Eligible rules by cost, and after them the others by risk. Of two that cost the same to
    /// seven digits, the safer and then the more cautious comes first.
    fn rank(&self, other: &Self) -> Ordering {
        let key = |rule: &Self| {
            let risk = if rule.eligible {
                -1.0
            } else {
                rule.failure_rate
            };
            [
                risk,
                f64::from(rule.priced_cost as f32),
                rule.failure_rate,
                -rule.rule.map_or(0.5, |rule| rule.level),
            ]
        };
        let orders = key(self).into_iter().zip(key(other));
        orders.fold(Ordering::Equal, |order, (a, b)| order.then(a.total_cmp(&b)))
    }
}

/// Every rule that was tried on the run's futures, the best first. Those that fail no more often than
/// `highest_rate` are eligible. Neither risk nor cost need rise or fall with the level, so each
/// method's whole ladder is scanned.
pub fn candidates(run: &Run, highest_rate: f64, shortage_price: f64) -> Result<Vec<Candidate>> {
    let measure = |rung: Rung, run: Run| {
        let rule = rung.map(|(method, at)| Reliability {
            method: METHODS[method],
            level: LADDER[at],
        });
        let run = run.under(Operation::replan(rule), run.step);
        let columns = run.columns(Keep::SHORTFALLS)?;
        let failure_rate = columns.count(flag::FAILED) as f64 / run.sample.count as f64;
        Ok(Candidate {
            rule,
            failure_rate,
            priced_cost: priced_cost(&columns, shortage_price, run.session.model().years),
            eligible: failure_rate <= highest_rate,
        })
    };
    let (scanned, beside) = (LADDER.len().div_ceil(STRIDE), 2);
    let steps = run.step.named("Trying rules");
    let steps = steps.split([scanned, beside, beside].map(|rungs| rungs as f64));
    let mut tried: BTreeMap<Rung, Candidate> = BTreeMap::new();
    let ladder = |method| {
        (0..LADDER.len())
            .step_by(STRIDE)
            .map(move |at| Some((method, at)))
    };
    let mut rungs: Vec<Rung> = (0..METHODS.len()).flat_map(ladder).chain([None]).collect();
    for (step, next_stride) in steps.into_iter().zip([STRIDE / 2, 1, 0]) {
        rungs.retain(|rung| !tried.contains_key(rung));
        let (run, work) = (run.during(step), vec![1.0; rungs.len()]);
        let measured = run.each(&work, |place, run| measure(rungs[place], run))?;
        tried.extend(rungs.drain(..).zip(measured));
        for method in 0..METHODS.len() {
            let own = tried.range(Some((method, 0))..Some((method + 1, 0)));
            let best = own.min_by(|a, b| a.1.rank(b.1)).and_then(|(&rung, _)| rung);
            let best = best.map_or(0, |(_, at)| at);
            let beside = [best.saturating_sub(next_stride), best + next_stride];
            let beside = beside.into_iter().filter(|&at| at < LADDER.len());
            rungs.extend(beside.map(|at| Some((method, at))));
        }
    }
    let on_the_mean = tried.remove(&None);
    let mut tried: Vec<_> = tried.into_values().chain(on_the_mean).collect();
    tried.sort_by(Candidate::rank);
    Ok(tried)
}

/// The mean average annual cost over all futures, with unserved and missed volume paid for, so
/// that failing never looks cheap.
pub fn priced_cost(columns: &Columns, price: f64, years: usize) -> f64 {
    let sum = |column: &[f64]| column.iter().sum::<f64>();
    let total = sum(&columns.total_cost) + price * (sum(&columns.unserved) + sum(&columns.missed));
    total / (columns.total_cost.len() * years) as f64
}
