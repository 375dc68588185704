//! The questions that commands ask of a study, answered as data.
