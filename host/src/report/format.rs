//! Aligned columns of text.

use std::fmt::{self, Write};

pub use acrefoot_study::text::*;
use unicode_width::UnicodeWidthStr;

/// Aligned columns, indented by two: words to the left, figures to the right. Cells are escaped.
#[derive(Clone, Debug)]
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

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut widths = vec![0; self.rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in &self.rows {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = cell.width().max(*width);
            }
        }
        for row in &self.rows {
            let mut line = String::new();
            for (column, cell) in row.iter().enumerate() {
                let padding = " ".repeat(widths[column] - cell.width());
                if self.word_columns.contains(&column) {
                    write!(line, "  {cell}{padding}")?;
                } else {
                    write!(line, "  {padding}{cell}")?;
                }
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// A JSON document, as every command prints it.
pub fn json(document: &serde_json::Value) -> String {
    format!("{document:#}\n")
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
