//! Carrying out a year's actions that were decided elsewhere, checked against the model's rules.
