//! Sampling, the deterministic equivalents of chance constraints, and their promises.

mod draws;
mod forecasts;
mod models;
mod promises;
mod quantiles;
