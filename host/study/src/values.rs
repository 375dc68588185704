//! The values of a table whose keys have been checked, with their defaults.

use acrefoot_core::model::validate::HUGE;
use acrefoot_core::model::{MAX_NAME, Name, Series};

use super::document::{Node, Parsed};

pub fn series_with(table: &Node, key: &str, read: fn(f64) -> f64) -> Option<Series> {
    let node = table.get(key)?;
    Some(match node.as_number() {
        Some(number) => Series::Constant(read(number)),
        None => Series::Yearly(
            node.items()
                .iter()
                .filter_map(Node::as_number)
                .map(read)
                .collect(),
        ),
    })
}

pub fn given(table: &Node, key: &str) -> Option<Series> {
    series_with(table, key, |number| number)
}

pub fn series(table: &Node, key: &str) -> Series {
    given(table, key).unwrap_or(Series::ZERO)
}

/// People write 1e15 for "no limit", and it must give just what leaving the key out gives.
pub fn unlimited_if_huge(limit: f64) -> f64 {
    if limit >= HUGE { f64::INFINITY } else { limit }
}

pub fn limit(table: &Node, key: &str) -> Series {
    series_with(table, key, unlimited_if_huge).unwrap_or(Series::UNLIMITED)
}

pub fn amount(table: &Node, key: &str) -> f64 {
    table.number(key).unwrap_or(0.0)
}

pub fn name(table: &Node) -> Parsed<Name> {
    Name::try_from(table.text("name").unwrap_or_default()).map_err(|_| {
        table.mistake(
            "name",
            format!("this name is longer than {MAX_NAME} bytes"),
            "shorten it",
        )
    })
}
