//! Sampling, the deterministic equivalents of chance constraints, and their promises.

mod castaic;
mod correlations;
mod discrete;
mod draws;
mod dry;
mod extremes;
mod forecasts;
mod foresight;
mod horizon;
mod joint;
pub mod models;
pub mod promises;
mod quantiles;
