//! Text, JSON, tables and pages. Formats, and never computes.

pub mod advise;
pub mod bundle;
pub mod compare;
pub mod format;
pub mod json;
pub mod members;
pub mod page;
pub mod plan;
pub mod replan;
pub mod risk;
pub mod sweep;
pub mod words;
