//! `[[project]]` and `invest`, as a user runs them.

mod in_service;
mod invest;
mod refusals;

const TOWN: &str = "fixtures/models/town-projects.toml";
