//! From a model to its linear program.
