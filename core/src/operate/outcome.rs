//! How futures are operated through, and what came of each.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::chance::Reliability;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Operate {
    Foresight,
    /// On the mean, or on a method's values.
    Replan(Option<Reliability>),
    /// Every future has the plan's own costs, and fails when the promise breaks.
    Fixed(Reliability),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Solver {
    /// The core's re-solver, with its cache of bases.
    Reuse,
    /// microlp, from cold for each future.
    Microlp,
}

/// What to keep of each future besides its costs and failures. Each includes the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Detail {
    Costs,
    /// The unserved and the missed volume.
    Shortfalls,
    /// The first year's flows.
    Actions,
    /// Each year's closing storage.
    Storage,
}

/// The bits of [`Outcomes::flags`].
pub mod flag {
    /// Demand went unserved; under `Fixed`, the promise broke.
    pub const UNSERVED: u8 = 1;
    pub const MISSED: u8 = 2;
    pub const PLANNED_CUT: u8 = 4;
    /// In some year of re-planning, the forecast could not be met.
    pub const FORECAST_UNMET: u8 = 8;
    pub const FAILED: u8 = UNSERVED | MISSED;
}

/// A batch of results, in columns. Those beyond the [`Detail`] asked for are empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcomes {
    #[serde(with = "crate::wire::column")]
    pub flags: Vec<u8>,
    #[serde(with = "crate::wire::column")]
    pub total_cost: Vec<f64>,
    #[serde(with = "crate::wire::column")]
    pub first_year_cost: Vec<f64>,
    /// Under `Fixed`, the volume by which the promise broke.
    #[serde(with = "crate::wire::column")]
    pub unserved: Vec<f64>,
    #[serde(with = "crate::wire::column")]
    pub missed: Vec<f64>,
    /// `actions[flow * count + member]`.
    #[serde(with = "crate::wire::column")]
    pub actions: Vec<f64>,
    /// Banks and carryover together: `storage[year * count + member]`.
    #[serde(with = "crate::wire::column")]
    pub storage: Vec<f64>,
    /// How many solves the residual check sent to microlp.
    pub fallbacks: u64,
}
