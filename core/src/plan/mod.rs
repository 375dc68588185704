//! One plan for one scenario, with the reasons behind it.

mod result;

pub use result::{Analysis, Binding, Cause, Miss, Plan, PriceRange, Relief, YearPlan};
