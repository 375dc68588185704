//! The deterministic equivalents of chance constraints: the volumes that a plan may count on.

mod best;
mod dry;
mod forecast;
mod joint;
mod lattice;
mod listed;
mod outlook;
mod paths;
mod piece;
mod pools;
mod promise;
mod separate;
mod together;
mod totals;

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

pub use best::best_reliability;
pub use forecast::Forecaster;
pub use pools::pools;
pub use promise::breaks;

use crate::error::Error;
use crate::model::{Model, Scenario, Terms};
use crate::progress::Progress;
use outlook::Outlook;
use paths::PLAN_PATHS;
use separate::{annual_risks, count_pooled, count_yearly, sampling_error};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    Annual,
    Pooled,
    Joint,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reliability {
    pub method: Method,
    /// Strictly between 0 and 1.
    pub level: f64,
}

/// What a plan made before the first year's draw counts on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counted {
    pub scenario: Scenario,
    /// The risk was split or bounded, so the promise holds with room to spare.
    pub conservative: bool,
    /// Where quantiles were sampled, the standard error of the promised probability.
    pub sampling_error: Option<f64>,
    /// The risk that each year takes.
    pub year_risks: Vec<f64>,
}

impl Reliability {
    fn checked(self) -> Result<Self, Error> {
        if self.level > 0.0 && self.level < 1.0 {
            return Ok(self);
        }
        let cause = "a reliability must lie strictly between 0 and 1";
        Err(Error::Request(cause.into()))
    }
}

/// `terms` lie over the model's own. Where the level is out of reach, the scenario is one that
/// keeps the promise, and its plan fails.
pub fn count_on(
    model: &Model,
    terms: &Terms,
    reliability: Reliability,
    progress: Progress,
) -> Result<Counted, Error> {
    let Reliability { method, level } = reliability.checked()?;
    let outlook = Outlook::new(model, terms);
    let mut scenario = outlook.base();
    let future = &mut scenario.volumes;
    let mut errors = Vec::new();
    let pools = outlook.pools.iter();
    let risks: Vec<Vec<f64>> = match method {
        Method::Annual => {
            let risks = annual_risks(&outlook, level);
            let count = |pool: &Vec<usize>| count_yearly(&outlook, pool, &risks, future);
            pools.map(count).collect()
        }
        Method::Pooled => {
            let count = |pool: &Vec<usize>| {
                let (risks, error) = count_pooled(&outlook, pool, level, PLAN_PATHS, future);
                errors.extend(error);
                risks
            };
            pools.map(count).collect()
        }
        Method::Joint => joint::count(&outlook, level, future, progress),
    };
    if let Some(not_dry) = dry::NotDry::new(&outlook, method) {
        not_dry.settle(model, &mut scenario);
    }
    let sampled = |year: usize| {
        (outlook.pools.iter())
            .any(|pool| !totals::sampled_together(&outlook, pool, year..year + 1).is_empty())
    };
    if errors.is_empty() && outlook.years().any(sampled) {
        errors.push(sampling_error(level, outlook.sums.points));
    }
    let holds = |year: usize| risks.iter().map(|pool| 1.0 - pool[year]).product::<f64>();
    let conservative = outlook.pools.len() > 1
        || dry::guards_both_ways(&outlook, method, &scenario)
        || (method == Method::Joint && joint::is_bounded(&outlook));
    Ok(Counted {
        scenario,
        conservative,
        sampling_error: errors.into_iter().reduce(libm::hypot),
        year_risks: (0..model.years).map(|year| 1.0 - holds(year)).collect(),
    })
}
