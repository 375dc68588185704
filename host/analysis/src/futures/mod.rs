//! Operating through many futures, and summing up what came of them.

pub mod examples;
pub mod histogram;
pub mod members;
mod pages;
pub mod paired;
pub mod priced;
pub mod risk;
pub mod run;
pub mod sample;
pub mod spread;
