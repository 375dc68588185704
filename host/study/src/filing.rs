//! What a model says for the state's tables: `[uwmp]`, and which sources are augmentation.

use acrefoot_core::model::Model;

use super::document::{Node, Parsed, Value};
use super::order::sorted;

#[derive(Clone, Debug, Default)]
pub struct Filing {
    /// The years of the tables, from the model's first. Sorted, and not empty.
    pub years: Option<Vec<usize>>,
    /// Years of the record.
    pub single_dry: Option<i32>,
    pub multiple_dry: Option<i32>,
    /// The sources that are actions of the shortage plan.
    pub augmentation: Vec<usize>,
}

/// The keys' kinds are already checked.
pub fn read(root: &Node, model: &Model) -> Parsed<Filing> {
    let marked = |source: &Node| {
        matches!(
            source.get("augmentation"),
            Some(Node {
                value: Value::Flag(true),
                ..
            })
        )
    };
    let sources = sorted(root, "source").into_iter().enumerate();
    let table = root.get("uwmp");
    let year = |key| Some(table?.number(key)? as i32);
    Ok(Filing {
        years: table
            .and_then(|table| table.get("years"))
            .map(|years| table_years(years, model))
            .transpose()?,
        single_dry: year("single_dry"),
        multiple_dry: year("multiple_dry"),
        augmentation: sources
            .filter(|(_, source)| marked(source))
            .map(|(index, _)| index)
            .collect(),
    })
}

fn table_years(node: &Node, model: &Model) -> Parsed<Vec<usize>> {
    let (first, last) = (model.start, model.calendar_year(model.years - 1));
    let mut years = Vec::new();
    for item in [node].into_iter().chain(node.items()) {
        match item.as_number().map(|year| year as i32) {
            Some(year) if (first..=last).contains(&year) => years.push((year - first) as usize),
            Some(year) => {
                let cause =
                    format!("{year} is outside the plan, which runs from {first} to {last}");
                return Err(item
                    .origin
                    .mistake(cause, "remove it, or raise the model's `years` to reach it"));
            }
            None => {}
        }
    }
    years.sort_unstable();
    years.dedup();
    match years.is_empty() {
        true => Err(node.origin.mistake(
            "`years` is empty",
            "list the years of the tables, or leave the key out",
        )),
        false => Ok(years),
    }
}
