//! A problem's cost and constraints as a free-format MPS file.

use alloc::string::String;
use core::fmt::{self, Write};

use super::problem::Problem;

/// `names` has one for each variable: distinct, and without spaces. Links are not written.
pub fn write(problem: &Problem, title: &str, names: &[String], out: &mut String) -> fmt::Result {
    let is_row = problem.row_marks();
    let range = |j: usize| (problem.lower[j], problem.upper[j]);
    let limited = |&j: &usize| range(j).0.is_finite() || range(j).1.is_finite();
    let rows = || (0..names.len()).filter(|&j| is_row[j]).filter(limited);
    let columns = || (0..names.len()).filter(|&j| !is_row[j]);

    // Without `FREE`, CBC reads any line by fixed columns if its fields happen to fall on them.
    writeln!(out, "NAME {title} FREE\nROWS\n N cost")?;
    for j in rows() {
        let kind = match range(j) {
            (lower, upper) if lower == upper => 'E',
            (lower, _) if lower.is_finite() => 'G',
            _ => 'L',
        };
        writeln!(out, " {kind} {}", names[j])?;
    }
    writeln!(out, "COLUMNS")?;
    let entries = problem.rows.transposed(names.len());
    for j in columns() {
        writeln!(out, " {} cost {:?}", names[j], problem.cost[j])?;
        for (row, value) in entries.iter(j) {
            let row = problem.row(row).0.index();
            if limited(&row) {
                writeln!(out, " {} {} {value:?}", names[j], names[row])?;
            }
        }
    }
    writeln!(out, "RHS")?;
    for j in rows() {
        let (lower, upper) = range(j);
        let side = if lower.is_finite() { lower } else { upper };
        writeln!(out, " rhs {} {side:?}", names[j])?;
    }
    let mut ranged = rows()
        .filter(|&j| (range(j).1 - range(j).0).is_normal())
        .peekable();
    if ranged.peek().is_some() {
        writeln!(out, "RANGES")?;
    }
    for j in ranged {
        writeln!(out, " range {} {:?}", names[j], range(j).1 - range(j).0)?;
    }
    writeln!(out, "BOUNDS")?;
    for j in columns() {
        let ((lower, upper), name) = (range(j), &names[j]);
        if lower == upper {
            writeln!(out, " FX bound {name} {lower:?}")?;
            continue;
        }
        if !lower.is_finite() {
            writeln!(out, " MI bound {name}")?;
        } else if lower != 0.0 {
            writeln!(out, " LO bound {name} {lower:?}")?;
        }
        if upper.is_finite() {
            writeln!(out, " UP bound {name} {upper:?}")?;
        }
    }
    writeln!(out, "ENDATA")
}
