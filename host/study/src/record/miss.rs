//! The cause to give when a table does not hold the record.

use super::headings::is_year_heading;
use crate::error::Error;
use crate::table::{Row, Sheet};
use crate::words::{quoted, suggest};

/// Why a table does not hold the record. The nearer miss is the greater.
pub struct Miss {
    pub nearness: u8,
    pub error: Error,
    /// The names of the columns that it does have.
    pub names: Vec<String>,
}

impl Miss {
    pub fn new(nearness: u8, error: Error) -> Self {
        let names = Vec::new();
        Self {
            nearness,
            error,
            names,
        }
    }
}

/// Why there are no years here.
pub fn no_record(sheet: &Sheet, rows: &[Row]) -> Miss {
    for pair in rows.windows(2) {
        let headed = pair[0].filled().find(|(_, cell)| is_year_heading(cell));
        let Some((column, heading)) = headed else {
            continue;
        };
        let (row, cell) = (&pair[1], pair[1].cell(column));
        if cell.is_empty() || !row.has_figure_beside(column) {
            continue;
        }
        let (cause, remedy) = row.fault(column).unwrap_or((
            format!("is {}, which is not a year or a date", quoted(cell)),
            "write it as 1996, 1996-09 or 1996-09-30; in a spreadsheet, give dates a date format",
        ));
        let cause = format!("{} {cause}", quoted(heading));
        return Miss::new(1, sheet.cell_error(row.number, column, cause, remedy));
    }
    let cause = match rows {
        [] => "it is empty",
        [row, ..] if row.cell(0).starts_with("%PDF") => "it is a PDF file, not a table",
        [row, ..] if row.cell(0).starts_with('<') => "it is a web page or XML, not a table",
        [row, ..] if row.cell(0).starts_with(['{', '[']) => "it is JSON or TOML, not a table",
        _ => "found no column of years with volumes beside it",
    };
    let remedy = "a record is CSV or a workbook, with a column headed `year` or `date` and a column of numbers";
    Miss::new(0, sheet.error(cause, remedy))
}

pub fn no_such_column(sheet: &Sheet, name: &str, names: &[String]) -> Error {
    sheet.error(
        format!("there is no column {} with numbers in it", quoted(name)),
        suggest(name, "columns", names.iter().map(String::as_str)),
    )
}
