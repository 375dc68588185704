//! `[[project]]` and `invest`, as a user runs them.

mod in_service;
mod invest;
mod refusals;
mod waiting;

const TOWN: &str = "fixtures/models/town-projects.toml";
