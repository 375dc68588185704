//! Text, JSON, tables and pages. Formats, and never computes.

pub mod format;
