//! The questions that commands ask of a study, answered as data.

pub mod advise;
pub mod compare;
pub mod histogram;
pub mod plan;
pub mod portrait;
pub mod replan;
pub mod risk;
pub mod run;
pub mod sample;
pub mod spread;
pub mod trace;
