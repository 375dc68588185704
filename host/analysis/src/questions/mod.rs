//! A module a question: its options, its result, and the function from one to the other.

pub mod advise;
pub mod bundle;
mod certify;
pub mod check;
pub mod compare;
pub mod diff;
pub mod drought;
pub mod filing;
pub mod fit;
pub mod guide;
pub mod invest;
pub mod plan;
pub mod plugin;
pub mod policy;
pub mod report;
pub mod risk;
pub mod sweep;
