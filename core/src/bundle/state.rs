//! What a device is told, and what it answers.

use alloc::string::String;
use alloc::vec::Vec;

/// Volumes by the model's names, in any order.
pub type Volumes = Vec<(String, f64)>;

/// Where the agency stands at the opening of a year, and what that year brings.
///
/// Only what the model itself knows may be left out: the first year's storage and carryover, and a
/// demand or an allocation that is certain in this year.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct State {
    /// The calendar year to decide.
    pub year: i32,
    /// This year's demand as the model gives it: before its demand scale and dry factor.
    pub demand: Option<f64>,
    /// By allocation: the volume announced for this year.
    pub allocations: Volumes,
    /// By bank and reservoir.
    pub storage: Volumes,
    /// By allocation that has a carryover: the water carried into this year.
    pub carryover: Volumes,
    /// By source that has a `total_max`: the volume already counted against it.
    pub used: Volumes,
    /// By calendar year: the flows, and banks' closing storage, that a plugin's rule still counts.
    pub past: Vec<(i32, Volumes)>,
    /// By reservoir: the whole year's inflow. It may be given in `allocations` instead.
    pub inflows: Volumes,
    /// By zone that has its own: the whole year's demand. It too may be given in `allocations`.
    pub demands: Volumes,
    /// The step that is about to open, by name or by its number from 1. Past the first, `storage`
    /// is as measured now, while `carryover` and `used` stay as the year opened.
    pub step: Option<String>,
    /// By flow: its volume in this year's earlier steps.
    pub so_far: Volumes,
}

impl State {
    /// A state that gives nothing but its year.
    pub const fn new(year: i32) -> Self {
        Self {
            year,
            demand: None,
            allocations: Vec::new(),
            storage: Vec::new(),
            carryover: Vec::new(),
            used: Vec::new(),
            past: Vec::new(),
            inflows: Vec::new(),
            demands: Vec::new(),
            step: None,
            so_far: Vec::new(),
        }
    }
}

/// What to do this year.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decision {
    /// The demand planned for, with its scale and dry factor.
    pub demand: f64,
    /// Every flow: `SUPPLY`, `BANK.deposit`, `BANK.withdraw`, `RESERVOIR.spill` and `LINK`.
    pub flows: Volumes,
    /// Planned cuts in use, by stage.
    pub cuts: Volumes,
    /// This year's demand that nothing can serve.
    pub unserved: f64,
    /// The rules that are missed this year, such as `BANK.full_by`, and by how much.
    pub missed: Volumes,
    /// This year's cost.
    pub cost: f64,
    /// The cost of this year and those left, on the forecast, discounted to this year.
    pub total_cost: f64,
    /// Whether demand and obligations are met this year and, on the forecast, in all those left.
    /// If not, these are the actions of the plan that falls least short.
    pub met: bool,
    /// The opening of next year if all goes to plan. Its carryover is what to carry over.
    pub next: State,
}
