//! The optimal policy, by stochastic dual dynamic programming (Pereira and Pinto, 1991).
//!
//! The least expected cost of the later years is a convex function of the state that a year closes
//! with. Training lays *planes* under it. The policy then decides a year by that year's own rules,
//! counting the highest plane as a cost; and since no plane is too high, the first year's cost
//! bounds that of every way of operating.

mod course;
mod grain;
mod homes;
mod kept;
mod operate;
mod outcomes;
mod train;
mod year;

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

pub use self::course::{Course, Task, Work, Worker};
pub(super) use self::operate::Optimal;
pub use self::outcomes::{Classes, Unproven};
pub use self::train::PassResult;
pub use self::year::{Aim, Year};
use crate::error::Error;
use crate::lp::Planes;
use crate::model::Model;

/// All that training leaves. With its model, it is the policy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trained {
    pub shortage_price: f64,
    /// The price that the planes count a shortfall at. It may be higher, to keep more water back.
    pub planes_price: f64,
    /// No way of operating without foresight has a lower expected priced total.
    pub bound: Result<f64, Unproven>,
    pub passes: usize,
    /// By store: what one more unit at the first year's end saves later, in that year's money. The
    /// year is taken at its averages.
    pub water_values: Vec<f64>,
    pub years: Vec<TrainedYear>,
}

/// It holds no NaN. This lets two shared copies compare by their address.
impl Eq for Trained {}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TrainedYear {
    pub classes: Classes,
    /// By class: the later years' expected priced total in this year's money, over [`Year::closing`].
    /// The last year has no planes.
    pub planes: Vec<Planes>,
}

impl Trained {
    /// Trains on this thread alone. Sharing a [`Course`] among many gives the same.
    pub fn new(model: &Model, shortage_price: f64) -> Result<Self, Error> {
        let (mut course, mut worker) = (Course::new(shortage_price), Worker::default());
        let solver = &mut |task| worker.work(model, task);
        while let Some(round) = course.next_round() {
            let mut results = Vec::new();
            for pass in round {
                results.extend(course.pass(pass, solver)?);
            }
            course.record(results);
        }
        course.policy(solver)?.ok_or(Error::Numerical)
    }
}

/// A policy that runs share, sent as the policy itself.
pub(super) mod shared {
    use alloc::sync::Arc;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::Trained;

    pub fn serialize<S: Serializer>(trained: &Arc<Trained>, to: S) -> Result<S::Ok, S::Error> {
        Trained::serialize(trained, to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Arc<Trained>, D::Error> {
        Trained::deserialize(from).map(Arc::new)
    }
}
