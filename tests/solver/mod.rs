//! The re-solver on its own.
