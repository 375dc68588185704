//! Cost against risk: the optimal policy at several prices, the rules of thumb and foresight.

use acrefoot_study::error::{Error, Result};
use serde::Serialize;

use crate::futures::risk::Risk;
use crate::futures::run::Run;
use crate::operation::{Operate, Operation};
use crate::questions::compare::{LEVELS, promises};

/// Ways of operating, all on the same futures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Tradeoff {
    pub samples: usize,
    pub points: Vec<TradeoffPoint>,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct TradeoffPoint {
    #[serde(flatten)]
    pub operation: Operation,
    pub failure_rate: f64,
    /// The mean over all futures.
    pub average_annual_cost: f64,
}

impl Tradeoff {
    /// On the run's futures: the optimal policy at each price, and then the `others`.
    pub(crate) fn of(run: &Run, prices: &[f64], others: &[Risk]) -> Result<Self> {
        let mut policies = Vec::new();
        for (place, &price) in prices.iter().enumerate() {
            let step = run.step.part(place, prices.len());
            let policy = run.under(Operation::optimal(Some(price)), step);
            policies.push(Risk::measure_totals(&policy)?);
        }
        // A fixed plan's failure is a broken promise, which is another measure.
        let others = (others.iter()).filter(|risk| risk.operation.operate != Operate::Fixed);
        let points = policies.iter().chain(others).map(|risk| TradeoffPoint {
            operation: risk.operation,
            failure_rate: risk.failure.rate,
            average_annual_cost: risk.mean_cost(),
        });
        Ok(Self {
            samples: run.sample.count,
            points: points.collect(),
        })
    }

    /// The same, beside foresight and re-planning by each method that takes the model.
    pub(crate) fn beside_rules(run: &Run, prices: &[f64]) -> Result<Self> {
        let rules = [None].into_iter().chain(promises(&LEVELS).map(Some));
        let ways = Vec::from_iter(rules.map(Operation::replan).chain([Operation::FORESIGHT]));
        let [ruling, rest] = run.step.split([4.0, 1.0]);
        let mut others = Vec::new();
        for (place, &operation) in ways.iter().enumerate() {
            let step = ruling.part(place, ways.len());
            match Risk::measure_totals(&run.under(operation, step)) {
                Err(Error::Input { .. }) => {}
                risk => others.push(risk?),
            }
        }
        Self::of(&run.during(rest), prices, &others)
    }
}
