//! The values of a table whose keys have been checked, with their defaults.

use acrefoot_core::model::keys::{Key, Kind, Range};
use acrefoot_core::model::table::Written;
use acrefoot_core::model::validate::HUGE;
use acrefoot_core::model::{MAX_NAME, Name, Series};

use super::document::{Node, Parsed};
use super::words::{quoted, suggest};

impl Written for Node {
    fn numbers(&self, key: &Key) -> Option<Series> {
        match key.kind {
            Kind::Number(range) | Kind::Series(range) | Kind::Profile(range) => {
                in_range(self, key.name, range)
            }
            Kind::Flag => Some(Series::Constant(self.is_true(key.name).into())),
            _ => None,
        }
    }

    fn table(&self, name: &str) -> Option<&dyn Written> {
        Some(self.get(name)?)
    }
}

fn in_range(table: &Node, key: &str, range: Range) -> Option<Series> {
    // People write 1e15 for "no limit", and it must give just what leaving the key out gives.
    let read = |number| match range == Range::Limit && number >= HUGE {
        true => f64::INFINITY,
        false => number,
    };
    Some(match table.get(key)?.as_number() {
        Some(number) => Series::Constant(read(number)),
        None => Series::Yearly(table.numbers(key).map(read).collect()),
    })
}

pub fn given(table: &Node, key: &str) -> Option<Series> {
    in_range(table, key, Range::Amount)
}

pub fn series(table: &Node, key: &str) -> Series {
    given(table, key).unwrap_or(Series::ZERO)
}

pub fn limit(table: &Node, key: &str) -> Series {
    in_range(table, key, Range::Limit).unwrap_or(Series::UNLIMITED)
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
