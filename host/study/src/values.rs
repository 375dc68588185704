//! The values of a table whose keys have been checked, with their defaults.

use acrefoot_core::model::validate::HUGE;
use acrefoot_core::model::{MAX_NAME, Monthly, Name, Profile, Series};

use super::document::{Node, Parsed};
use super::words::{quoted, suggest};

pub fn series_with(table: &Node, key: &str, read: fn(f64) -> f64) -> Option<Series> {
    Some(match table.get(key)?.as_number() {
        Some(number) => Series::Constant(read(number)),
        None => Series::Yearly(table.numbers(key).map(read).collect()),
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

pub fn profile_with(table: &Node, key: &str, read: fn(f64) -> f64) -> Option<Profile> {
    Some(match table.get(key)?.as_number() {
        Some(number) => Profile::Constant(read(number)),
        None => Profile::ByStep(table.numbers(key).map(read).collect()),
    })
}

pub fn profile(table: &Node, key: &str) -> Profile {
    profile_with(table, key, |number| number).unwrap_or(Profile::ZERO)
}

pub fn profile_limit(table: &Node, key: &str) -> Profile {
    profile_with(table, key, unlimited_if_huge).unwrap_or(Profile::UNLIMITED)
}

pub fn monthly(table: &Node) -> Monthly {
    Monthly {
        min: profile(table, "monthly_min"),
        max: profile_limit(table, "monthly_max"),
    }
}

pub fn amount(table: &Node, key: &str) -> f64 {
    table.number(key).unwrap_or(0.0)
}

pub fn name(table: &Node) -> Parsed<Name> {
    Name::try_from(table.name()).map_err(|_| {
        let cause = format!("this name is longer than {MAX_NAME} bytes");
        table.mistake("name", cause, "shorten it")
    })
}

/// What a list of names stands for, sorted.
pub fn named<T: Copy + Ord>(
    table: &Node,
    key: &str,
    (one, many): (&str, &str),
    known: &[(&str, T)],
) -> Parsed<Vec<T>> {
    let mut found = Vec::new();
    for node in table.list(key) {
        let name = node.as_text().unwrap_or_default();
        let Some(&(_, value)) = known.iter().find(|known| known.0 == name) else {
            let cause = format!(
                "`{key}` names {}, which is not {one} of this model",
                quoted(name)
            );
            let remedy = suggest(name, many, known.iter().map(|known| known.0));
            return Err(node.origin.mistake(cause, remedy));
        };
        found.push(value);
    }
    found.sort();
    Ok(found)
}
