//! The line to the solver, in the component or native, on one thread or many.
