//! Aligned columns of text.

use std::fmt;

use acrefoot_study::text::escape;
use comfy_table::{CellAlignment, presets};
use serde::Serialize;

/// Aligned columns, indented by two: words to the left, figures to the right. Cells are escaped.
pub struct Table {
    rows: Vec<Vec<String>>,
    word_columns: Vec<usize>,
}

impl Default for Table {
    /// A table with no header.
    fn default() -> Self {
        Self {
            rows: Vec::new(),
            word_columns: vec![0],
        }
    }
}

impl Table {
    pub fn new<T: AsRef<str>>(header: impl IntoIterator<Item = T>) -> Self {
        let mut table = Self::default();
        table.row(header);
        table
    }

    /// Sets which columns hold words; at first, only column 0.
    pub fn words_in(mut self, columns: &[usize]) -> Self {
        self.word_columns = columns.to_vec();
        self
    }

    /// A row may be shorter than the others.
    pub fn row<T: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = T>) {
        let cells = cells.into_iter().map(|cell| escape(cell.as_ref()));
        self.rows.push(cells.collect());
    }
}

/// A table that both the text and the report show.
#[derive(Serialize)]
pub struct Figures {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub note: String,
}

impl Figures {
    pub fn table(&self) -> Table {
        let mut table = Table::new(&self.header);
        self.rows.iter().for_each(|row| table.row(row));
        table
    }
}

pub fn strings<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    texts.into_iter().map(String::from).collect()
}

/// A row that opens with its label.
pub fn labelled(label: impl Into<String>, cells: impl IntoIterator<Item = String>) -> Vec<String> {
    [label.into()].into_iter().chain(cells).collect()
}

/// The values that have each key, in the order in which the keys first come.
pub fn grouped<K: PartialEq, V>(pairs: impl IntoIterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let mut groups: Vec<(K, Vec<V>)> = Vec::new();
    for (key, value) in pairs {
        match groups.iter_mut().rfind(|group| group.0 == key) {
            Some((_, values)) => values.push(value),
            None => groups.push((key, vec![value])),
        }
    }
    groups
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = comfy_table::Table::new();
        table.load_preset(presets::NOTHING).add_rows(&self.rows);
        for (place, column) in table.column_iter_mut().enumerate() {
            column.set_padding((2, 0));
            if !self.word_columns.contains(&place) {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        table
            .lines()
            .try_for_each(|line| writeln!(f, "{}", line.trim_end()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_align_wide_and_escaped_text() {
        let mut table = Table::new(["Flow", "af"]);
        table.row(["井戸", "1,000"]);
        table.row(["\u{1b}", "5"]);
        assert_eq!(
            table.to_string(),
            "  Flow       af\n  井戸    1,000\n  \\u001b      5\n"
        );
    }
}
