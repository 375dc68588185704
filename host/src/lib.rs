//! The `acrefoot` command line, as a library. Its interface is its flags, its files and its JSON.

mod analysis;
mod board;
mod cli;
mod commands;
mod engine;
mod error;
mod files;
mod flags;
mod lock;
mod plugin;
mod report;
mod sandbox;
mod session;
mod study;

pub use cli::run;
