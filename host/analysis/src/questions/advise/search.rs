//! The search among operating rules, all on one sample.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use acrefoot_core::chance::Reliability;
use acrefoot_core::simulate::Detail;
use acrefoot_study::error::Result;
use serde::Serialize;

use crate::futures::columns::{Columns, Keep};
use crate::futures::risk::{Counts, Z95};
use crate::futures::run::Run;
use crate::futures::sample::Sample;
use crate::operation::{Operation, method_and_level};
use crate::questions::compare::METHODS;
use crate::session::Session;
use crate::user::Step;

/// The levels that a rule may plan to. Every fourth is tried, and then the best one's neighbours.
const LADDER: [f64; 37] = [
    0.1, 0.2, 0.3, 0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.73, 0.76, 0.78, 0.8, 0.83, 0.86, 0.88, 0.9,
    0.915, 0.93, 0.94, 0.95, 0.96, 0.97, 0.975, 0.98, 0.9825, 0.985, 0.9875, 0.99, 0.992, 0.994,
    0.995, 0.997, 0.998, 0.999, 0.9995, 0.9999,
];
const STRIDE: usize = 4;
pub const MOST_TRIED: usize = 1 + METHODS.len() * (LADDER.len().div_ceil(STRIDE) + 4);
/// The normal score that leaves validation a 97.5% chance to pass.
const Z_PASS: f64 = Z95;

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
            [
                if rule.eligible {
                    -1.0
                } else {
                    rule.failure_rate
                },
                f64::from(rule.priced_cost as f32),
                rule.failure_rate,
                -rule.rule.map_or(0.5, |rule| rule.level),
            ]
        };
        let orders = key(self).into_iter().zip(key(other));
        orders.fold(Ordering::Equal, |order, (a, b)| order.then(a.total_cmp(&b)))
    }
}

pub struct Search<'a> {
    pub session: &'a Session,
    pub sample: &'a Sample,
    pub threads: usize,
    /// See [`highest_rate`].
    pub highest_rate: f64,
    pub shortfall_price: f64,
    pub step: Step,
}

impl Search<'_> {
    /// Every rule that was tried, the best first. Neither risk nor cost need rise or fall with the
    /// level, so each method's whole ladder is scanned.
    pub fn candidates(&self) -> Result<Vec<Candidate>> {
        let (scanned, beside) = (LADDER.len().div_ceil(STRIDE), 2);
        let steps = self.step.named("Trying rules");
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
            tried.extend(rungs.iter().copied().zip(self.measure_all(&rungs, step)?));
            rungs.clear();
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

    fn measure_all(&self, rungs: &[Rung], step: Step) -> Result<Vec<Candidate>> {
        let run = Run {
            session: self.session,
            sample: self.sample,
            operation: Operation::replan(None),
            threads: self.threads,
            step,
        };
        run.each(&vec![1.0; rungs.len()], |place, run| {
            let rule = rungs[place].map(|(method, at)| Reliability {
                method: METHODS[method],
                level: LADDER[at],
            });
            self.measure(rule, run)
        })
    }

    fn measure(&self, rule: Option<Reliability>, mut run: Run) -> Result<Candidate> {
        run.operation = Operation::replan(rule);
        let columns = run.columns(Keep {
            all: Detail::Shortfalls,
            head: Detail::Shortfalls,
        })?;
        let failed = Counts::of(&columns.flags).failed;
        let rate = failed as f64 / self.sample.count as f64;
        Ok(Candidate {
            rule,
            failure_rate: rate,
            priced_cost: priced_cost(&columns, self.shortfall_price, self.session.model().years),
            eligible: rate <= self.highest_rate,
        })
    }
}

/// The highest failure rate on the search's sample at which the validation would most likely certify
/// the risk. Below 0 where none would do.
pub fn highest_rate(max_risk: f64, search: &Sample, validation_samples: usize) -> f64 {
    if !search.independent {
        return max_risk;
    }
    let (searched, validated) = (search.count as f64, validation_samples as f64);
    let variance = |risk: f64, samples: f64| risk * (1.0 - risk) / samples;
    let has_room = |&failed: &usize| {
        // Seeing no failure does not make the risk zero.
        let risk = (failed as f64 + 1.0) / (searched + 2.0);
        // For the validation's own interval, and for the two samples to differ.
        let margin = Z95 * variance(max_risk, validated).sqrt()
            + Z_PASS * (variance(risk, searched) + variance(risk, validated)).sqrt();
        failed as f64 / searched + margin <= max_risk
    };
    let most = (0..=search.count).take_while(has_room).last();
    most.map_or(-1.0, |failed| failed as f64 / searched)
}

/// The mean average annual cost over all futures, with unserved and missed volume paid for, so
/// that failing never looks cheap.
pub fn priced_cost(columns: &Columns, price: f64, years: usize) -> f64 {
    let sum = |column: &[f64]| column.iter().sum::<f64>();
    let total = sum(&columns.total_cost) + price * (sum(&columns.unserved) + sum(&columns.missed));
    total / (columns.total_cost.len() * years) as f64
}
