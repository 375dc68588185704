//! `--members`: a row a future, at full precision.

use std::fmt::Write;

use acrefoot_core::model::{Futures, Model};
use acrefoot_core::operate::{Outcomes, flag};

pub fn header(model: &Model, quantities: &[usize]) -> Vec<String> {
    let volumes = quantities.iter().flat_map(|&quantity| {
        let name = model.quantity_name(quantity);
        (0..model.years).map(move |year| format!("{name}.{}", model.calendar_year(year)))
    });
    let results = [
        "member",
        "failed",
        "unserved",
        "total_cost",
        "first_year_cost",
    ];
    results
        .map(String::from)
        .into_iter()
        .chain(volumes)
        .collect()
}

/// A batch's rows, each in the order of [`header`]. `first` is its first member.
pub fn rows(
    first: usize,
    outcomes: &Outcomes,
    futures: &Futures,
) -> impl Iterator<Item = impl Iterator<Item = f64>> {
    (0..futures.count).map(move |place| {
        let results = [
            (first + place) as f64,
            f64::from(outcomes.flags[place] & flag::FAILED != 0),
            outcomes.unserved[place],
            outcomes.total_cost[place],
            outcomes.first_year_cost[place],
        ];
        let volumes = futures.values.iter().skip(place).step_by(futures.count);
        results.into_iter().chain(volumes.copied())
    })
}

/// Each number has the fewest digits that read back as the same number.
pub fn csv_lines(rows: impl Iterator<Item = impl Iterator<Item = f64>>) -> String {
    let mut lines = String::new();
    for row in rows {
        for number in row {
            // Adding zero turns -0 into 0.
            let _ = write!(lines, "{},", number + 0.0);
        }
        lines.pop();
        lines.push('\n');
    }
    lines
}
