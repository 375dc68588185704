//! What a model says for the state's tables: `[uwmp]`, and which sources are augmentation.

use acrefoot_core::model::Model;

use super::document::{Node, Parsed};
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
            .filter(|(_, source)| source.is_true("augmentation"))
            .map(|(index, _)| index)
            .collect(),
    })
}

fn table_years(node: &Node, model: &Model) -> Parsed<Vec<usize>> {
    let (first, last) = (model.start, model.calendar_year(model.years - 1));
    let mut years = Vec::new();
    for item in node.items() {
        let year = item.as_number().unwrap_or_default() as i32;
        if !(first..=last).contains(&year) {
            let cause = format!("{year} is outside the plan, which runs from {first} to {last}");
            let remedy = "remove it, or raise the model's `years` to reach it";
            return Err(item.origin.mistake(cause, remedy));
        }
        years.push((year - first) as usize);
    }
    if years.is_empty() {
        let remedy = "list the years of the tables, or leave the key out";
        return Err(node.origin.mistake("`years` is empty", remedy));
    }
    years.sort_unstable();
    years.dedup();
    Ok(years)
}
