//! The integration tests, as one binary.

mod answers;
mod board;
mod chance;
mod commands;
mod edge;
mod imports;
mod inputs;
mod library;
mod network;
mod optimal;
mod plugins;
mod progress;
mod projects;
mod solver;
mod support;
