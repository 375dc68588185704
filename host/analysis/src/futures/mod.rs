//! Operating through many futures, and summing up what came of them.

pub(crate) mod against;
pub mod columns;
pub mod examples;
pub mod histogram;
mod jobs;
pub mod members;
mod pages;
pub mod paired;
pub mod parts;
pub mod priced;
pub mod risk;
pub mod run;
pub mod sample;
pub mod shortage;
pub mod spread;
pub(crate) mod yearly;
