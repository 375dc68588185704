//! The re-solver on its own.

mod netlib;
mod planes;
mod random;
mod tableau;

use acrefoot_core::lp::{Problem, Simplex};

/// Checks a certificate from the problem's own rows: its sum must be 0, yet cannot get down to 0.
#[track_caller]
fn assert_proved(problem: &Problem, parameters: &[f64], simplex: &Simplex) {
    let mut weights = vec![0.0; problem.variable_count()];
    for (row, multiplier) in simplex.certificate().into_iter().enumerate() {
        let (own, terms) = problem.row(row);
        weights[own.index()] -= multiplier;
        terms.for_each(|(column, value)| weights[column.index()] += multiplier * value);
    }
    let (lower, upper) = problem.bounds(parameters);
    let largest = weights
        .iter()
        .fold(0.0, |most, weight| weight.abs().max(most));
    let least: f64 = (0..weights.len())
        .filter(|&j| weights[j].abs() > 1e-11 * largest)
        .map(|j| weights[j] * if weights[j] > 0.0 { lower[j] } else { upper[j] })
        .sum();
    assert!(least > 0.0, "the certificate's least value is {least}");
}
