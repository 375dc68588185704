//! The `acrefoot` command line, as a library. Its interface is its flags, its files and its JSON.

mod analysis;
mod board;
mod cli;
mod commands;
mod disk;
mod engine;

mod files;
mod flags;
mod lock;
mod plugin;
mod report;
mod sandbox;
mod session;

use acrefoot_study::{self as study, error};
pub use cli::run;
