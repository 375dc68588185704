//! Re-planning on a device: a bundle and the present state in, this year's actions out.
//!
//! `acrefoot pack` writes the bundle. Each year, [`Bundle::plan`] makes the decision that
//! `acrefoot risk --operate replan` makes in the same state.
//!
//! ```
//! use acrefoot_core::device::{Budget, Bundle};
//!
//! # fn main() -> Result<(), acrefoot_core::device::Error> {
//! # let bytes = include_bytes!("../../fixtures/bundles/v1/castaic-pooled.afb");
//! let bundle = Bundle::open(bytes, Budget::new(80 * 1024))?;
//! let mut state = bundle.first_state();
//! state.allocations.push(("swp".into(), 0.0));
//!
//! let decision = bundle.plan(&state)?;
//! assert!(decision.met);
//! for (flow, volume) in &decision.flows {
//!     println!("{flow}: {volume}");
//! }
//! // A year later, correct this with measured storage and add the new allocation.
//! assert_eq!(decision.next.year, 2010);
//! # Ok(())
//! # }
//! ```

use core::ops::RangeInclusive;

/// Deciding by the optimal policy, which needs no allocator. It is a crate of its own, too.
pub use acrefoot_runtime as policy;

#[doc(inline)]
pub use crate::bundle::{Decision, Error, State, Volumes};

use crate::bundle::{self, Contents, present};
use crate::chance::Forecaster;
use crate::encode::Situation;
use crate::model::{self, Terms};
use crate::plan;

/// What a bundle may spend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// Bytes of heap for the open bundle and one call of [`Bundle::plan`], with its decision.
    pub memory: usize,
    /// Simplex iterations for a year's plan. The solver also has a limit of its own, and so has
    /// the joint method's search.
    pub iterations: usize,
}

impl Budget {
    /// So many bytes of heap, and the solver's own limit on iterations.
    pub const fn new(memory: usize) -> Self {
        Self {
            memory,
            iterations: usize::MAX,
        }
    }
}

/// A model and the reliability to plan it at, checked and ready.
#[derive(Clone, Debug)]
pub struct Bundle {
    contents: Contents,
    iterations: usize,
}

impl Bundle {
    /// Checks and decodes any bytes, within the budget and without panicking.
    ///
    /// A bundle whose plans might need more memory than the budget is refused here, since a failed
    /// allocation could not be recovered from later.
    pub fn open(bytes: &[u8], budget: Budget) -> Result<Self, Error> {
        Ok(Self {
            contents: bundle::read(bytes, budget.memory as u64)?,
            iterations: budget.iterations,
        })
    }

    /// The model's name.
    pub fn name(&self) -> &str {
        &self.contents.model.name
    }

    /// The calendar years that can be planned.
    pub fn years(&self) -> RangeInclusive<i32> {
        let model = &self.contents.model;
        model.start..=model.calendar_year(model.years - 1)
    }

    /// The least [`Budget::memory`] that opens this bundle. On a 32-bit target it is a little under
    /// the figure that `acrefoot inspect` prints.
    pub fn memory(&self) -> usize {
        self.contents.memory as usize
    }

    /// The opening of the first year, as the model has it, without that year's volumes.
    pub fn first_state(&self) -> State {
        let model = &self.contents.model;
        present::named(model, &model::State::initial(model), &Terms::default())
    }

    /// Plans the years left on the bundle's forecast, and returns what to do in this one.
    ///
    /// A shortage is a decision, not an error: see [`Decision::met`].
    pub fn plan(&self, state: &State) -> Result<Decision, Error> {
        let (model, terms) = (&self.contents.model, &Terms::default());
        let future = present::future(model, state)?;
        let opening = present::opening(model, state, terms)?;
        let scenario = Forecaster::once(
            model,
            Some(self.contents.reliability),
            opening.year,
            &future,
        )
        .map_err(Error::of_solver)?;
        let situation = Situation {
            model,
            state: &opening,
            scenario: &scenario,
            terms,
        };
        let plan = plan::solve_within(situation, self.iterations).map_err(Error::of_solver)?;
        if !plan.total_cost.is_finite() {
            return Err(Error::Inaccurate);
        }
        Ok(present::decision(model, opening, terms, &plan))
    }
}
