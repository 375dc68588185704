//! Tables as `.xlsx` or CSV, in which numbers are numbers and names are never formulas.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::{self, count, decimals_for, escape};
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

const MAX_ROWS: usize = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;
/// A workbook is built in memory, at about 100 bytes a cell.
const MAX_CELLS: usize = 12_000_000;
/// The most characters in a cell.
const MAX_TEXT: usize = 32_767;
/// A CSV under one of these names would open as a damaged file.
const OTHER_FORMATS: [&str; 9] = [
    "xls", "xlsm", "xlsb", "ods", "tsv", "json", "html", "pdf", "toml",
];

#[derive(Clone, Debug)]
pub enum Cell {
    Empty,
    Text(String),
    /// A year, a count or a seed, shown without separators.
    Whole(f64),
    Number(f64),
    /// Shown as a percentage.
    Share(f64),
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(cell: Option<T>) -> Self {
        cell.map_or(Self::Empty, Into::into)
    }
}

impl Cell {
    /// Neither format has an infinity, so an unlimited value is left empty.
    fn number(&self) -> Option<f64> {
        match *self {
            // Adding zero turns -0 into 0.
            Self::Whole(value) | Self::Number(value) | Self::Share(value) => {
                value.is_finite().then_some(value + 0.0)
            }
            Self::Empty | Self::Text(_) => None,
        }
    }
}

/// A table with headings.
#[derive(Clone, Debug)]
pub struct Sheet {
    pub name: &'static str,
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

/// A row, each cell under its heading.
pub type Record = Vec<(String, Cell)>;

impl Sheet {
    /// All records have the same headings.
    pub fn of(name: &'static str, records: impl IntoIterator<Item = Record>) -> Self {
        let mut header = Vec::new();
        let cells = |record: Record| {
            let cells;
            (header, cells) = record.into_iter().unzip();
            cells
        };
        let rows = records.into_iter().map(cells).collect();
        Self { name, header, rows }
    }
}

/// Where a file's bytes go.
pub trait Sink: Send {
    /// Adds bytes at the end.
    fn append(&mut self, bytes: &[u8]) -> Result<()>;
}

impl Sink for Vec<u8> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.extend_from_slice(bytes);
        Ok(())
    }
}

/// An Excel workbook or a CSV file being written.
pub struct TableFile<S> {
    path: PathBuf,
    output: S,
}

impl<S: Sink> TableFile<S> {
    /// `path` is not opened: its ending chooses the format, and messages name it.
    pub fn new(path: &Path, output: S) -> Result<Self> {
        if OTHER_FORMATS.iter().any(|other| has_extension(path, other)) {
            return Err(Error::input(
                path.display(),
                "tables are written only as Excel workbooks and as CSV",
                "end the name in .xlsx or .csv",
            ));
        }
        let path = path.to_owned();
        Ok(Self { path, output })
    }

    pub(super) fn is_workbook(&self) -> bool {
        has_extension(&self.path, "xlsx")
    }

    /// Refuses a table, of this many rows under its headings, that a workbook cannot hold.
    pub(super) fn check_room(&self, rows: usize, columns: usize) -> Result<()> {
        let beyond = |limit: &str, most: usize, unit: &str, needed: usize| {
            let (most, needed) = (count(most), count(needed));
            Err(Error::input(
                self.path.display(),
                format!("{limit} at most {most} {unit}, and this needs {needed}"),
                "write a .csv file, which has no limit, or ask for less",
            ))
        };
        let cells = rows.saturating_mul(columns);
        if !self.is_workbook() {
            Ok(())
        } else if rows >= MAX_ROWS {
            beyond("an Excel sheet holds", MAX_ROWS, "rows", rows + 1)
        } else if columns > MAX_COLUMNS {
            beyond("an Excel sheet holds", MAX_COLUMNS, "columns", columns)
        } else if cells > MAX_CELLS {
            beyond("a workbook is written with", MAX_CELLS, "cells", cells)
        } else {
            Ok(())
        }
    }

    /// A workbook takes every sheet that has rows, and a CSV file only the first.
    pub fn add(&mut self, sheets: &[Sheet]) -> Result<()> {
        if !self.is_workbook() {
            let header = sheets[0].header.iter().cloned().map(Cell::Text);
            self.append(&csv_line(&header.collect::<Vec<_>>()))?;
            return (sheets[0].rows.iter()).try_for_each(|row| self.append(&csv_line(row)));
        }
        for sheet in sheets {
            self.check_room(sheet.rows.len(), sheet.header.len())?;
        }
        let bytes = workbook(sheets)
            .map_err(|cause| Error::Internal(format!("cannot build the workbook: {cause}")))?;
        self.output.append(&bytes)
    }

    /// More lines of a CSV file.
    pub(super) fn append(&mut self, lines: &str) -> Result<()> {
        self.output.append(lines.as_bytes())
    }

    /// The sink, with all that was written to it.
    pub fn finish(self) -> S {
        self.output
    }
}

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// Each number has the fewest digits that read back as the same number.
pub(super) fn csv_numbers(rows: &[Vec<f64>]) -> String {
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

fn csv_line(cells: &[Cell]) -> String {
    let field = |cell: &Cell| match cell {
        Cell::Text(text) => csv_text(text),
        _ => cell.number().map_or(String::new(), |n| n.to_string()),
    };
    cells.iter().map(field).collect::<Vec<_>>().join(",") + "\n"
}

/// A spreadsheet runs even a quoted `=1+1`, but not one after an apostrophe, which `--futures`
/// reads past. Semicolons are quoted too, since some spreadsheets split on them.
fn csv_text(text: &str) -> String {
    let mut text = escape(text);
    if text.trim_start().starts_with(['=', '+', '-', '@', '\'']) {
        text.insert(0, '\'');
    }
    if text.contains([',', ';', '"']) {
        text = format!("\"{}\"", text.replace('"', "\"\""));
    }
    text
}

fn workbook(sheets: &[Sheet]) -> std::result::Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    for sheet in sheets.iter().filter(|sheet| !sheet.rows.is_empty()) {
        let page = workbook.add_worksheet();
        page.set_name(sheet.name)?.set_freeze_panes(1, 1)?;
        page.set_landscape().set_repeat_rows(0, 0)?;
        for column in 0..sheet.header.len() {
            write_column(page, sheet, column)?;
        }
    }
    workbook.save_to_buffer()
}

fn write_column(
    page: &mut Worksheet,
    sheet: &Sheet,
    column: usize,
) -> std::result::Result<(), XlsxError> {
    let cells = || sheet.rows.iter().map(|row| &row[column]);
    let sizes = cells().filter_map(Cell::number).map(f64::abs);
    let largest = sizes.fold(0.0, f64::max);
    let decimals = decimals_for(largest, 4);
    let digits = match decimals {
        0 => "#,##0".to_owned(),
        _ => format!("#,##0.{}", "0".repeat(decimals)),
    };
    let [whole, number, share] = ["0", &digits, "0.00%"].map(|f| Format::new().set_num_format(f));

    let place = column as u16;
    let mut width = text::number(-largest, decimals).len().max(8);
    let mut align = FormatAlign::Right;
    for (row, cell) in (1..).zip(cells()) {
        match (cell, cell.number()) {
            (Cell::Text(text), _) => {
                let text: String = escape(text).chars().take(MAX_TEXT).collect();
                (width, align) = (width.max(text.width()), FormatAlign::Left);
                page.write_string(row, place, text)?
            }
            (_, None) => continue,
            (Cell::Whole(_), Some(n)) => page.write_number_with_format(row, place, n, &whole)?,
            (Cell::Share(_), Some(n)) => page.write_number_with_format(row, place, n, &share)?,
            (_, Some(n)) => page.write_number_with_format(row, place, n, &number)?,
        };
    }
    let heading = escape(&sheet.header[column]);
    let bold = Format::new().set_bold().set_align(align);
    let bold = bold.set_border_bottom(FormatBorder::Thin);
    page.set_column_width(place, (width.max(heading.width()) + 2).min(80) as f64)?;
    page.write_string_with_format(0, place, heading, &bold)?;
    Ok(())
}
