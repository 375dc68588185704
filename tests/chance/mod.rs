//! Sampling, the deterministic equivalents of chance constraints, and their promises.

mod castaic;
mod draws;
mod extremes;
mod forecasts;
mod foresight;
mod joint;
pub mod models;
mod promises;
mod quantiles;
