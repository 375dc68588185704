//! Which sheet, and which table on it, holds the record.

use acrefoot_core::model::validate::MAX_RECORD_YEARS;

use super::Selection;
use super::body::Body;
use super::layout::{self, Layout};
use super::miss::{Miss, no_such_column};
use super::tables::{stacked, turned};
use crate::error::{Error, Result};
use crate::table::{Row, Rows, Sheet, likeness, only_sheet, prefer, shown, year_of};
use crate::words::{listed, quoted, suggest};

const MAX_ROWS: usize = 2 * MAX_RECORD_YEARS;
/// On one sheet.
const MAX_TABLES: usize = 1_000;

pub struct Found {
    pub sheet: Sheet,
    pub rows: Vec<Row>,
    pub layout: Layout,
    /// The first and the last of the years that label its rows.
    span: (i32, i32),
    pub warnings: Vec<String>,
}

impl Found {
    /// One dated row is more likely a stamp, such as the day of printing.
    fn has_several_years(&self) -> bool {
        self.span.0 < self.span.1
    }

    /// The cell of its first year.
    fn opening(&self) -> String {
        let row = self.rows[self.layout.first].number;
        self.sheet.cell_name(row, self.layout.years)
    }
}

pub fn find(mut sheets: Vec<(Sheet, Rows)>, selection: &Selection) -> Result<Found> {
    let file = shown(&selection.path);
    if let Some(wanted) = &selection.sheet {
        let alike = |sheet: &Sheet| likeness(sheet.name.as_deref()?, wanted);
        let Some(best) = sheets.iter().filter_map(|(sheet, _)| alike(sheet)).min() else {
            let names = sheets.iter().filter_map(|(sheet, _)| sheet.name.as_deref());
            let cause = format!("there is no sheet {}", quoted(wanted));
            return Err(Error::input(file, cause, suggest(wanted, "sheets", names)));
        };
        sheets.retain(|(sheet, _)| alike(sheet) == Some(best));
    }
    let (mut fitting, mut across, mut misses) = (Vec::new(), Vec::new(), Vec::new());
    for (sheet, rows) in sheets {
        let rows = rows.take(MAX_ROWS + 1).collect::<Result<Vec<_>>>()?;
        let (too_long, sideways) = (rows.len() > MAX_ROWS, turned(&sheet, &rows));
        match choose(parted(&sheet, rows), selection, &mut misses)? {
            Some(_) if too_long => {
                let remedy = format!(
                    "a record has a row a year or a month, and at most {MAX_RECORD_YEARS} years"
                );
                return Err(sheet.error(format!("there are more than {MAX_ROWS} rows"), remedy));
            }
            Some(found) => fitting.push((sheet, found)),
            None => across.push((sheet, sideways)),
        }
    }
    // A summary often has its years across the top, so it counts only where nothing else fits.
    if fitting.is_empty() {
        for (sheet, tables) in across {
            fitting.extend(choose(tables, selection, &mut misses)?.map(|found| (sheet, found)));
        }
    }
    if let Some((_, found)) = only_sheet(fitting, "choose one with `sheet`")? {
        return Ok(found);
    }
    match misses.into_iter().rev().max_by_key(|miss| miss.nearness) {
        Some(nearest) => Err(nearest.error),
        None => {
            let cause = "the workbook has no sheet of cells";
            Err(Error::input(file, cause, "check that it is the right file"))
        }
    }
}

fn parted(sheet: &Sheet, mut rows: Vec<Row>) -> Vec<(Sheet, Vec<Row>)> {
    let ranges = stacked(&rows).into_iter().rev();
    let mut tables: Vec<_> = ranges
        .map(|range| (sheet.clone(), rows.drain(range).collect()))
        .collect();
    tables.reverse();
    tables
}

/// The one table of a sheet that fits.
fn choose(
    tables: Vec<(Sheet, Vec<Row>)>,
    selection: &Selection,
    misses: &mut Vec<Miss>,
) -> Result<Option<Found>> {
    let column = selection.column.as_deref();
    let mut fitting: Vec<Found> = Vec::new();
    let mut names = Vec::new();
    let (mut follows_fit, mut nearest) = (false, None::<Miss>);
    for (sheet, rows) in tables.into_iter().take(MAX_TABLES) {
        if let Some(above) = fitting.last_mut().filter(|_| follows_fit) {
            above.warnings.extend(continuation(above, &rows));
        }
        follows_fit = false;
        match layout::find(&sheet, &rows, column) {
            Ok(Ok(layout)) => {
                let span = Body::new(&sheet, &rows, &layout, selection.first_month).span();
                fitting.push(Found {
                    sheet,
                    rows,
                    layout,
                    span,
                    warnings: Vec::new(),
                });
                follows_fit = true;
            }
            Ok(Err(mut miss)) => {
                // The column that was meant may be in any of the tables.
                if let Some(name) = column.filter(|_| !miss.names.is_empty()) {
                    names.append(&mut miss.names);
                    miss.error = no_such_column(&sheet, name, &names);
                }
                nearest = nearest
                    .filter(|nearest| nearest.nearness > miss.nearness)
                    .or(Some(miss));
            }
            Err(_) if column.is_none() && fitting.iter().any(Found::has_several_years) => {}
            Err(ambiguity) => return Err(ambiguity),
        }
    }
    misses.extend(nearest);
    prefer(&mut fitting, |found| {
        let mut ends = selection.from.iter().chain(&selection.to);
        ends.all(|year| (found.span.0..=found.span.1).contains(year))
    });
    prefer(&mut fitting, Found::has_several_years);

    let mut fitting = fitting.into_iter();
    let Some(mut found) = fitting.next() else {
        return Ok(None);
    };
    let others: Vec<_> = fitting.collect();
    if let Some(twin) = others
        .iter()
        .find(|other| column.is_some() || other.layout.name == found.layout.name)
    {
        let cause = format!(
            "two tables have a column {}: one starts at {}, and one at {}",
            quoted(&found.layout.name),
            found.opening(),
            twin.opening(),
        );
        let remedy = "put the table's title before the heading in `column`, or give its years with `from` and `to`";
        return Err(found.sheet.error(cause, remedy));
    }
    if !others.is_empty() {
        found.warnings = vec![format!(
            "{}: only the first table is read, for {}; those below it have {}. Choose with `column`",
            found.sheet.place(),
            quoted(&found.layout.name),
            listed(others.iter().map(|other| other.layout.name.as_str())),
        )];
    }
    Ok(Some(found))
}

/// A warning if the next table takes up the years where this one ends, and so may be more of it.
fn continuation(above: &Found, next: &[Row]) -> Option<String> {
    let (years, (first, last)) = (above.layout.years, above.span);
    let (row, year) = next
        .iter()
        .find_map(|row| Some((row, year_of(row.cell(years))?)))?;
    (year == last + 1 || year == first - 1).then(|| {
        format!(
            "{}: the years from {year} on are under another heading, and are not read",
            above.sheet.cell_place(row.number, years),
        )
    })
}
