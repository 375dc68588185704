//! Series by year, such as `{ 2030 = 50000, 2035 = 56000 }`.

use std::ops::Range;

use acrefoot_core::model::validate::HUGE;

use super::document::{Entry, Node, Parsed, Value};
use super::words::quoted;

/// Whether a quantity's table is meant as one. No other key starts with a digit.
pub fn is_by_year(node: &Node) -> bool {
    let first = node.entries().first();
    first.is_some_and(|entry| {
        entry
            .key
            .starts_with(|letter: char| letter.is_ascii_digit())
    })
}

fn year(entry: &Entry) -> Option<i64> {
    let year: i64 = entry.key.parse().ok()?;
    ((0..=9999).contains(&year) && year.to_string() == entry.key).then_some(year)
}

/// Checks every year that is given, since one outside the plan still shapes the line.
pub fn check(node: &Node, path: &str) -> Parsed<()> {
    let remedy = "give calendar years and their numbers, such as { 2030 = 50000, 2035 = 56000 }";
    if node.entries().is_empty() {
        return Err(node
            .origin
            .mistake(format!("{} gives no year", quoted(path)), remedy));
    }
    for entry in node.entries() {
        let (path, key) = (quoted(path), quoted(&entry.key));
        if year(entry).is_none() {
            let cause = format!("{path} is a table, but its key {key} is not a year");
            return Err(entry.origin.mistake(cause, remedy));
        }
        if !(entry.node.as_number()).is_some_and(|number| number.is_finite() && number >= 0.0) {
            let cause = format!("{path} needs a number of 0 or more for {key}");
            return Err(entry.node.origin.mistake(cause, remedy));
        }
    }
    Ok(())
}

/// A checked document, with each series by year as a list with one number for each of `years`.
pub fn as_lists(node: &Node, years: &Range<i64>) -> Parsed<Node> {
    let entry = |entry: &Entry| {
        // A plugin's parameters are its own.
        let node = match entry.key.as_str() {
            "plugin" => entry.node.clone(),
            _ => as_lists(&entry.node, years)?,
        };
        Ok(Entry {
            key: entry.key.clone(),
            origin: entry.origin,
            node,
        })
    };
    let value = match &node.value {
        Value::Table(points) if is_by_year(node) => Value::List(line(points, years.clone())?),
        Value::Table(entries) => Value::Table(entries.iter().map(entry).collect::<Parsed<_>>()?),
        Value::List(items) => Value::List(
            items
                .iter()
                .map(|item| as_lists(item, years))
                .collect::<Parsed<_>>()?,
        ),
        value => value.clone(),
    };
    Ok(Node {
        origin: node.origin,
        value,
    })
}

/// Straight between the years given, and flat beyond them.
fn line(entries: &[Entry], years: Range<i64>) -> Parsed<Vec<Node>> {
    let point = |entry: &Entry| Some((year(entry)?, entry.node.as_number()?, entry.node.origin));
    let mut points: Vec<_> = entries.iter().filter_map(point).collect();
    points.sort_by_key(|point| point.0);
    // Years counted from 1, or written as 30 or 203, would leave the plan on another year's number.
    let is_short = |entry: &&Entry| year(entry) < Some(1000);
    if let Some(short) = entries.iter().find(is_short)
        && (years.start >= 1000 || points[points.len() - 1].0 < years.start)
    {
        let cause = format!("{} is not a calendar year", quoted(&short.key));
        return Err(short.origin.mistake(
            cause,
            format!("write years in full, such as {}", years.start),
        ));
    }
    let in_year = |year: i64| {
        let next = points.partition_point(|point| point.0 <= year);
        let (from, low, origin) = points[next.saturating_sub(1)];
        let number = match points.get(next) {
            Some(&(to, high, _)) if from < year && low != high => {
                if low.max(high) >= HUGE {
                    let cause = format!(
                        "no straight line leads from {from} to {to}, since one of them is unlimited"
                    );
                    return Err(
                        origin.mistake(cause, "give the two years on either side of the change")
                    );
                }
                low + (high - low) * (year - from) as f64 / (to - from) as f64
            }
            _ => low,
        };
        Ok(Node {
            origin,
            value: Value::Number(number),
        })
    };
    years.map(in_year).collect()
}
