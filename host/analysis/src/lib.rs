//! The questions that are asked of a study: plain options in, and a result out that serializes as
//! the command's JSON. The solver, the plugins and the user are reached through [`host`].
//!
//! [`questions`] builds on [`futures`], that on [`plan`], and that on the rest.

pub mod answer;
mod driest;
pub mod futures;
mod horizon;
pub mod host;
mod later;
pub mod lock;
mod memory;
pub mod named;
pub mod operation;
pub mod options;
pub mod plan;
pub mod questions;
pub mod session;
mod solver;
pub mod threads;
mod training;
pub mod user;
pub mod words;
