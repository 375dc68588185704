//! What a planner takes to a board: the drought test, the reasons for a plan, the worth of a
//! change, spreadsheets and the report.

mod balance;
pub mod command;
pub mod diff;
pub mod drought;
pub mod explain;
mod horizon;
mod paired;
pub mod report;
pub mod sheet;
pub mod tables;
