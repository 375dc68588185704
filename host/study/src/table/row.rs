//! A row of cells, and what each of them holds.

use csv::StringRecord;

use super::{Reading, is_error};
use crate::words::quoted;

/// What a workbook says of a cell, beyond its text.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Held {
    Text,
    /// So its point is surely a decimal point.
    Number,
    /// A number such as 0.85 that shows as 85%.
    Share,
    /// A formula's 0, which may or may not have been calculated.
    DoubtfulZero,
    /// A formula whose result is no text at all.
    Blank,
    Uncalculated,
}

/// A row with something in it.
pub struct Row {
    /// From 1, as an editor or a spreadsheet shows it.
    pub number: u64,
    pub(super) cells: StringRecord,
    /// Empty in a text file.
    pub(super) held: Vec<Held>,
}

pub(super) const RECALCULATE: &str = "open the workbook in a spreadsheet, recalculate it \
    (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it";

impl Row {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub fn widest(rows: &[Self]) -> usize {
        rows.iter().map(Self::width).max().unwrap_or(0)
    }

    pub(super) fn held(&self, column: usize) -> Held {
        self.held.get(column).copied().unwrap_or(Held::Text)
    }

    pub fn cell(&self, column: usize) -> &str {
        match self.held(column) {
            Held::Uncalculated => "=...",
            _ => self
                .cells
                .get(column)
                .unwrap_or_default()
                .trim_matches(is_padding),
        }
    }

    /// The cells that are not empty, with their columns.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        let cells = (0..self.width()).map(|column| (column, self.cell(column)));
        cells.filter(|(_, cell)| !cell.is_empty())
    }

    pub(super) fn is_blank(&self) -> bool {
        self.filled().next().is_none()
    }

    pub fn reading(&self, column: usize) -> Option<Reading> {
        match self.held(column) {
            Held::Text => Reading::of(self.cell(column)),
            _ => Reading::of_typed(self.cell(column)),
        }
    }

    /// Whether a cell holds a number, or a formula that would give one.
    pub fn has_figure(&self, column: usize) -> bool {
        self.held(column) == Held::Uncalculated || self.has_number(column)
    }

    pub fn has_any_figure(&self) -> bool {
        (0..self.width()).any(|column| self.has_figure(column))
    }

    pub fn has_figure_beside(&self, years: usize) -> bool {
        (0..self.width()).any(|column| column != years && self.has_figure(column))
    }

    pub fn has_number(&self, column: usize) -> bool {
        self.reading(column).is_some()
    }

    /// The cause and the remedy, if a cell is a formula that failed or was never calculated.
    pub fn fault(&self, column: usize) -> Option<(String, &'static str)> {
        match self.cell(column) {
            _ if self.held(column) == Held::Uncalculated => {
                Some(("is a formula with no saved result".to_owned(), RECALCULATE))
            }
            error if is_error(error) => Some((
                format!("is the error {}, which is not a number", quoted(error)),
                "mend the formula in the spreadsheet, or type the volume in its place",
            )),
            _ => None,
        }
    }

    /// The cause and the remedy for a cell that should hold a number.
    pub fn not_a_number(&self, column: usize) -> (String, &'static str) {
        self.fault(column)
            .unwrap_or_else(|| match self.cell(column) {
                "" if self.held(column) == Held::Blank => (
                    "is a formula with no saved result, or an empty one".to_owned(),
                    RECALCULATE,
                ),
                "" => (
                    "is empty".to_owned(),
                    "fill it in: write 0 if there was no water",
                ),
                text => (
                    format!("is {}, which is not a number", quoted(text)),
                    "write a finite number, without units or notes",
                ),
            })
    }

    /// Each column that has something in it, as a row numbered by its place.
    pub(super) fn columns_of(rows: &[Self]) -> Vec<Self> {
        let columns = (0..Self::widest(rows)).map(|column| Self {
            number: column as u64 + 1,
            cells: rows.iter().map(|row| row.cell(column)).collect(),
            held: rows.iter().map(|row| row.held(column)).collect(),
        });
        columns.filter(|row| !row.is_blank()).collect()
    }
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}
