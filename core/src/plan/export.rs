//! One scenario's program, for other solvers.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::Solved;
use crate::encode::Situation;
use crate::error::Error;
use crate::lp::mps;

/// CBC takes names of under 160 letters, and a repeated one gains a number.
const LONGEST_NAME: usize = 140;

/// An MPS file whose optimum is the plan's total cost. Shortfalls are fixed at the plan's own.
pub fn export(situation: Situation) -> Result<String, Error> {
    let solved = Solved::new(situation, true)?;
    let (encoded, values) = (solved.encoded, solved.values);
    let mut problem = encoded.problem;
    for &(variable, _) in problem.penalties.iter().flatten() {
        let j = variable.index();
        // The least shortfall leaves no slack, so its last bits could make the file infeasible.
        let margin = 1e-13 * encoded.layout.scale;
        let short = values[j];
        let fixed = if short > margin { short + margin } else { 0.0 };
        (problem.lower[j], problem.upper[j]) = (fixed, fixed);
    }
    let mut taken = BTreeSet::new();
    let names: Vec<String> = (encoded.names.labels.iter().enumerate())
        .map(|(j, label)| {
            let name = portable(label);
            if taken.insert(name.clone()) {
                name
            } else {
                format!("{name}~{j}")
            }
        })
        .collect();
    let mut text = String::new();
    mps::write(&problem, "acrefoot", &names, &mut text).map_err(|_| Error::Numerical)?;
    Ok(text)
}

/// A long label loses its middle, which keeps the year at its end.
fn portable(label: &str) -> String {
    let cut = LONGEST_NAME / 2..label.chars().count().saturating_sub(LONGEST_NAME / 2);
    let plain = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
    label
        .chars()
        .enumerate()
        .filter(|(place, _)| !cut.contains(place))
        .map(|(_, letter)| if plain(letter) { letter } else { '_' })
        .collect()
}
