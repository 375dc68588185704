//! Rows of cells, from CSV, TSV or a workbook. Records and futures are both read through here.

mod aligned;
mod cells;
mod dates;
mod numbers;
mod reading;
mod row;
mod text;
mod workbook;

use std::io::{self, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use super::words::{listed, quoted};
use crate::error::{Error, Result};
use crate::files::{Files, InputFile};
use crate::text::escape;

pub use cells::{
    Likeness, before_brackets, is_dash, is_error, is_figure, is_missing_value, is_of_wetness,
    is_part_year, is_rule, is_summary, is_total, likeness,
};
use cells::{is_of_notes, is_split};
pub use dates::{
    MONTHS, When, is_calendar_year, month_named, month_of, read_dates, when_of, year_of,
};
pub use numbers::{Numbers, Percent, Spelling};
pub use reading::{Mark, Reading};
use row::Held;
pub use row::Row;
pub use text::decode;
pub use workbook::is_workbook;

/// The largest file that is read into memory whole.
const MAX_BYTES: u64 = 256 << 20;
/// Excel's own limit, and one column for each year of every quantity that a model can have.
const MAX_COLUMNS: usize = 1 << 17;
/// How far down a sheet a table may start.
pub const MAX_TITLE_ROWS: usize = 20_000;

pub type Rows = Box<dyn Iterator<Item = Result<Row>>>;

/// A workbook's sheet, or all of a text file.
#[derive(Clone)]
pub struct Sheet {
    file: String,
    pub name: Option<String>,
    pub hidden: bool,
    /// None in a workbook.
    delimiter: Option<u8>,
    /// For a table that has been turned, the row of the file that each of its columns was.
    turned: Option<Rc<[u64]>>,
}

impl Sheet {
    pub fn place(&self) -> String {
        match &self.name {
            Some(name) => format!("{}, sheet {}", self.file, quoted(name)),
            None => self.file.clone(),
        }
    }

    /// A table whose rows are these rows' columns, and a sheet that still names its cells as the
    /// file has them.
    pub fn turn(&self, rows: &[Row]) -> (Self, Vec<Row>) {
        let turned = Some(rows.iter().map(|row| row.number).collect());
        (
            Self {
                turned,
                ..self.clone()
            },
            Row::columns_of(rows),
        )
    }

    fn in_file(&self, row: u64, column: usize) -> (u64, usize) {
        match &self.turned {
            Some(rows) => (rows[column.min(rows.len() - 1)], row as usize - 1),
            None => (row, column),
        }
    }

    /// `row 7`, or `column G` if the table has been turned.
    pub fn line(&self, row: u64) -> String {
        match self.turned {
            Some(_) => format!("column {}", column_letters(row as usize - 1)),
            None => format!("row {row}"),
        }
    }

    /// `B7`.
    pub fn cell_name(&self, row: u64, column: usize) -> String {
        let (row, column) = self.in_file(row, column);
        format!("{}{row}", column_letters(column))
    }

    /// `record.csv:7: row 7, column B`, or `record.xlsx, sheet Data, cell B7`.
    pub fn cell_place(&self, row: u64, column: usize) -> String {
        let (row, column) = self.in_file(row, column);
        let letters = column_letters(column);
        match self.name {
            Some(_) => format!("{}, cell {letters}{row} (row {row})", self.place()),
            None => format!(
                "{}:{row}: cell {letters}{row} (row {row}, column {})",
                self.file,
                column + 1
            ),
        }
    }

    pub fn error(&self, cause: impl ToString, remedy: impl ToString) -> Error {
        Error::input(self.place(), cause, remedy)
    }

    pub fn cell_error(
        &self,
        row: u64,
        column: usize,
        cause: impl ToString,
        remedy: impl ToString,
    ) -> Error {
        Error::input(self.cell_place(row, column), cause, remedy)
    }

    /// Refuses a text row that runs past its heading, as `1996,12,500` does under `year,volume`,
    /// or that runs into its notes.
    pub fn check_width(&self, row: &Row, heading: &Row) -> Result<()> {
        if self.turned.is_some() || self.delimiter.is_none() {
            return Ok(());
        }
        let (top, headings, cells) = (heading.number, heading.width(), row.width());
        let bare = |&column: &usize| heading.cell(column).is_empty() && row.has_number(column);
        if self.delimiter == Some(b' ')
            && let Some(column) = (1..cells).find(bare)
        {
            let cause = format!("this number stands under no heading of row {top}");
            let remedy = "line the columns up, and write numbers without spaces in them; or save the table as CSV";
            return Err(self.cell_error(row.number, column, cause, remedy));
        }
        if let Some(column) = (headings..cells).find(bare) {
            let cause = format!(
                "this row has {cells} cells, but the headings in row {top} have {headings}"
            );
            let remedy =
                "give every column a heading, and put \"quotes\" round a number with a comma in it";
            return Err(self.cell_error(row.number, column, cause, remedy));
        }
        let runs_into_notes = |&column: &usize| {
            is_of_notes(heading.cell(column)) && is_split(row.cell(column - 1), row.cell(column))
        };
        if self.delimiter == Some(b',')
            && let Some(column) = (1..cells).find(runs_into_notes)
        {
            let (high, low) = (row.cell(column - 1), row.cell(column));
            let cause = format!("`{high},{low}` is read as two cells, and {low} as a note");
            let remedy = "put \"quotes\" round a number with a comma in it; or if it is a note, add a word to it";
            return Err(self.cell_error(row.number, column - 1, cause, remedy));
        }
        Ok(())
    }
}

fn column_letters(column: usize) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => letter.to_string(),
        rest => format!("{}{letter}", column_letters(rest - 1)),
    }
}

/// A whole file, read into memory.
pub struct Table {
    pub file: InputFile,
    bytes: Vec<u8>,
}

impl Table {
    pub fn open(files: &dyn Files, path: &Path) -> Result<Self> {
        let bytes = read_whole(files, path, MAX_BYTES)?;
        Ok(Self {
            file: InputFile::of(path, &bytes),
            bytes,
        })
    }

    pub fn sheets(self) -> Result<Vec<(Sheet, Rows)>> {
        sheets_of(&self.file.path, Cursor::new(self.bytes))
    }
}

/// A file's sheets. Plain text is read as its rows are asked for, so it may be of any length.
pub fn stream(files: &dyn Files, path: &Path) -> Result<Vec<(Sheet, Rows)>> {
    sheets_of(
        path,
        files.open(path).map_err(|cause| unreadable(path, &cause))?,
    )
}

/// A file's content tells its kind, since names often lie.
fn sheets_of(path: &Path, mut input: impl Read + 'static) -> Result<Vec<(Sheet, Rows)>> {
    let mut head = Vec::new();
    let mut start = input.by_ref().take(text::HEAD_BYTES);
    start
        .read_to_end(&mut head)
        .map_err(|cause| unreadable(path, &cause))?;
    let (workbook, wide) = (is_workbook(&head), text::utf16(&head).is_some());
    if !workbook && !wide {
        return Ok(vec![text::rows(path, head, input)?]);
    }
    let bytes = read_bounded(path, Cursor::new(head).chain(input), MAX_BYTES)?;
    if workbook {
        workbook::sheets(path, &bytes)
    } else {
        sheets_of(
            path,
            Cursor::new(decode(&bytes).replace('\0', "\u{fffd}").into_bytes()),
        )
    }
}

pub fn read_whole(files: &dyn Files, path: &Path, most: u64) -> Result<Vec<u8>> {
    let file = files.open(path).map_err(|cause| unreadable(path, &cause))?;
    if files.length(path).is_ok_and(|length| length > Some(most)) {
        return Err(too_large(path, most));
    }
    read_bounded(path, file, most)
}

fn read_bounded(path: &Path, input: impl Read, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match input.take(most + 1).read_to_end(&mut bytes) {
        Ok(length) if length as u64 > most => Err(too_large(path, most)),
        Ok(_) => Ok(bytes),
        Err(cause) => Err(unreadable(path, &cause)),
    }
}

pub fn shown(path: &Path) -> String {
    escape(&path.to_string_lossy())
}

fn too_large(path: &Path, most: u64) -> Error {
    let cause = format!("the file is larger than {} MiB", most >> 20);
    Error::input(
        shown(path),
        cause,
        "check that it is the right file, and save only what is needed",
    )
}

pub fn unreadable(path: &Path, cause: &io::Error) -> Error {
    let (cause, remedy) = match cause.kind() {
        io::ErrorKind::NotFound => ("there is no such file".to_owned(), "check the path"),
        io::ErrorKind::IsADirectory => ("this is a folder".to_owned(), "name a file in it"),
        _ => (
            format!("cannot read the file: {cause}"),
            "check the file and its permissions",
        ),
    };
    Error::input(shown(path), cause, remedy)
}

/// Keeps only the candidates that fit, if any does.
pub fn prefer<T>(candidates: &mut Vec<T>, fits: impl Fn(&T) -> bool) {
    if candidates.iter().any(&fits) {
        candidates.retain(fits);
    }
}

/// The one sheet that fits. Hidden sheets count only where no other does.
pub fn only_sheet<T>(mut fitting: Vec<(Sheet, T)>, remedy: &str) -> Result<Option<(Sheet, T)>> {
    prefer(&mut fitting, |(sheet, _)| !sheet.hidden);
    if let [(first, _), _, ..] = &fitting[..] {
        let names = fitting
            .iter()
            .filter_map(|(sheet, _)| sheet.name.as_deref());
        let cause = format!("several sheets fit: {}", listed(names));
        return Err(Error::input(&first.file, cause, remedy));
    }
    Ok(fitting.pop())
}
