//! Excel and OpenDocument workbooks.

use std::fmt::Display;
use std::io::Cursor;
use std::path::Path;

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets, Style, Xlsx};
use csv::StringRecord;

use super::{Row, Rows, Sheet, shown};
use crate::error::{Error, Result};

/// In all sheets, with the empty cells to the left of filled ones. A small file can unpack to more.
const MAX_CELLS: usize = 50_000_000;

/// A zip archive, or the compound file of older Excel.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub fn sheets(path: &Path, bytes: &[u8]) -> Result<Vec<(Sheet, Rows)>> {
    // calamine indexes into a damaged file without checking.
    let read = std::panic::catch_unwind(|| read(path, bytes));
    read.unwrap_or_else(|_| Err("it is damaged".to_owned()))
        .map_err(|cause| {
            let remedy =
                "open it in a spreadsheet and save it again, as .xlsx with no password or as CSV";
            Error::input(
                shown(path),
                format!("cannot read the workbook: {cause}"),
                remedy,
            )
        })
}

type Read<T> = std::result::Result<T, String>;

fn said(cause: impl Display) -> String {
    cause.to_string()
}

fn read(path: &Path, bytes: &[u8]) -> Read<Vec<(Sheet, Rows)>> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(said)?;
    let mut sheets = Vec::new();
    let mut grid = Grid::default();
    for about in workbook.sheets_metadata().to_vec() {
        if about.typ != SheetType::WorkSheet {
            continue;
        }
        if let Sheets::Xlsx(workbook) = &mut workbook {
            read_xlsx(workbook, &about.name, &mut grid)?;
        } else {
            let range = workbook.worksheet_range(&about.name).map_err(said)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                grid.put((top + row as u32, left + column as u32), value, false)?;
            }
        }
        let sheet = Sheet {
            file: shown(path),
            name: Some(about.name),
            hidden: about.visible != SheetVisible::Visible,
            delimiter: None,
        };
        let rows = std::mem::take(&mut grid.rows).into_iter().map(Ok);
        sheets.push((sheet, Box::new(rows) as Rows));
    }
    Ok(sheets)
}

/// Cell by cell, since a range would fill the whole rectangle out to the farthest stray cell.
fn read_xlsx(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str, grid: &mut Grid) -> Read<()> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(said)?;
    let percent: Vec<_> = cells.styles().iter().map(shows_percent).collect();
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(said)? {
        let percent = percent.get(style).is_some_and(|&percent| percent);
        grid.put(
            cell.get_position(),
            &cell.get_value().clone().into(),
            percent,
        )?;
    }
    Ok(())
}

/// A quoted or escaped `%` is only a label, and multiplies nothing.
fn shows_percent(style: &Style) -> bool {
    style.number_format.as_ref().is_some_and(|format| {
        let mut unquoted = format.format_code.split('"').step_by(2);
        unquoted.any(|code| code.replace("\\%", "").replace("_%", "").contains('%'))
    })
}

#[derive(Default)]
struct Grid {
    rows: Vec<Row>,
    cells: usize,
}

impl Grid {
    /// Cells come row by row, from the left.
    fn put(&mut self, (row, column): (u32, u32), value: &Data, percent: bool) -> Read<()> {
        let text = shown_text(value, percent);
        if text.trim().is_empty() {
            return Ok(());
        }
        let (number, column) = (u64::from(row) + 1, column as usize);
        if self.rows.last().is_none_or(|last| last.number < number) {
            self.rows.push(Row {
                number,
                cells: StringRecord::new(),
                typed: Vec::new(),
            });
        }
        let in_order = |row: &&mut Row| row.number == number && row.width() <= column;
        let row = self
            .rows
            .last_mut()
            .filter(in_order)
            .ok_or("its cells are out of order")?;
        self.cells += column + 1 - row.width() + text.len() / 32;
        if self.cells > MAX_CELLS {
            return Err(format!("it has more than {MAX_CELLS} cells"));
        }
        (row.width()..column).for_each(|_| row.cells.push_field(""));
        row.cells.push_field(&text);
        row.typed.resize(column, false);
        row.typed
            .push(matches!(value, Data::Float(_) | Data::Int(_)));
        Ok(())
    }
}

/// A percentage reads as the sheet shows it, and so as in a CSV file saved from that sheet.
fn shown_text(value: &Data, percent: bool) -> String {
    match value {
        Data::Float(_) | Data::Int(_) if percent => {
            // Moving the point keeps 0.07 from becoming 7.000000000000001.
            let shifted = format!("{value}e2").parse().unwrap_or(f64::NAN);
            format!("{shifted}%")
        }
        Data::DateTime(date) if date.is_datetime() => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        Data::DateTime(duration) => format!("{} days", duration.as_f64()),
        other => other.to_string(),
    }
}
