//! Excel and OpenDocument workbooks. calamine reads the values, and the modules here what it
//! leaves out: which cells are percentages, formulas and errors.

mod binary;
mod grid;
mod ods;
mod package;

use std::fmt::Display;
use std::io::Cursor;
use std::path::Path;

use calamine::{Reader, SheetType, SheetVisible, Sheets, Xlsx};
use quick_xml::events::Event;

use super::{Rows, Sheet, shown};
use crate::error::{Error, Result};
use grid::{Grid, Note, Notes};
use package::{Package, attribute};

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
    // What calamine can read must stay readable, so a fault in the links is let pass.
    let renamed = Package::open(bytes).and_then(|mut package| package.with_usual_names());
    let renamed = renamed.unwrap_or_default();
    let bytes = renamed.as_deref().unwrap_or(bytes);
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(said)?;
    let notes = match &mut workbook {
        Sheets::Xlsx(workbook) => xlsx_notes(workbook, &mut Package::open(bytes)?)?,
        Sheets::Xlsb(_) => binary::xlsb_notes(&mut Package::open(bytes)?)?,
        Sheets::Ods(_) => ods::notes(&mut Package::open(bytes)?)?,
        Sheets::Xls(_) => binary::xls_notes(bytes).unwrap_or_default(),
    };
    let notes = notes
        .into_iter()
        .chain(std::iter::repeat_with(Notes::default));
    let (mut sheets, mut cells) = (Vec::new(), 0);
    for (about, notes) in workbook.sheets_metadata().to_vec().into_iter().zip(notes) {
        if about.typ != SheetType::WorkSheet {
            continue;
        }
        let mut grid = Grid::new(notes, &mut cells);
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
            turned: None,
        };
        sheets.push((sheet, Box::new(grid.finish()?.into_iter().map(Ok)) as Rows));
    }
    Ok(sheets)
}

/// The formulas of each sheet, in order. calamine gives a cell's formula or its format, not both.
fn xlsx_notes(workbook: &mut Xlsx<Cursor<&[u8]>>, package: &mut Package) -> Read<Vec<Notes>> {
    let (part, mut stale) = (package.workbook()?, false);
    package.walk(&part, |event| {
        if let Event::Start(tag) = event {
            let says = |name, words: [&str; 2]| {
                attribute(&tag, name).is_some_and(|word| words.contains(&&*word))
            };
            stale |= says("fullCalcOnLoad", ["1", "true"]) || says("calcCompleted", ["0", "false"]);
        }
        Ok(())
    })?;
    let sheets = workbook.sheets_metadata().to_vec();
    let sheet = |about: calamine::Sheet| {
        let mut notes = Notes::default();
        notes.stale = stale;
        if about.typ == SheetType::WorkSheet {
            let mut cells = workbook.worksheet_cells_reader(&about.name).map_err(said)?;
            while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(said)? {
                let formula = cell.formula.is_some();
                notes.add(
                    cell.pos,
                    Note {
                        formula,
                        ..Note::default()
                    },
                )?;
            }
        }
        Ok(notes)
    };
    sheets.into_iter().map(sheet).collect()
}

/// Cell by cell, since a range would fill the whole rectangle out to the farthest stray cell.
fn read_xlsx(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str, grid: &mut Grid) -> Read<()> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(said)?;
    let formats = cells
        .styles()
        .iter()
        .map(|style| style.number_format.as_ref());
    let percent: Vec<_> = formats
        .map(|format| format.is_some_and(|format| shows_percent(&format.format_code)))
        .collect();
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
fn shows_percent(format: &str) -> bool {
    let mut unquoted = format.split('"').step_by(2);
    unquoted.any(|code| code.replace("\\%", "").replace("_%", "").contains('%'))
}
