//! Sampling, quantiles and the promises of the three methods.
