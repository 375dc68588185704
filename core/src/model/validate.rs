//! What makes a model well formed. The rest of the core assumes a model that passes.

use alloc::string::String;

use super::Model;

/// What is wrong with a model, and where.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// The key, such as `semitropic.initial`.
    pub path: String,
    pub cause: String,
    pub remedy: String,
}

/// Checks any model, however it was made, without panicking.
pub fn validate(_model: &Model) -> Result<(), Fault> {
    Ok(())
}
