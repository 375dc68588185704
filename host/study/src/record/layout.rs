//! Finds a record's headings, its year column and its value column among titles and notes.

use std::collections::BTreeSet;

use super::year::{is_year_heading, year_of};
use crate::error::{Error, Result};
use crate::table::{Row, Sheet, likeness};
use crate::words::{listed, quoted, suggest};

/// How many rows are looked at to tell the layout.
const SAMPLE: usize = 400;

pub struct Layout {
    /// The place in the rows of the first that may hold data.
    pub body: usize,
    /// The place of the first that does.
    pub first: usize,
    pub heading: Option<usize>,
    pub years: usize,
    pub values: usize,
    pub name: String,
}

/// Why a sheet does not hold the record. The nearer miss is the greater.
pub struct Miss {
    pub nearness: u8,
    pub error: Error,
}

/// The outer error is an ambiguity in a sheet that does hold the record.
pub fn find(
    sheet: &Sheet,
    rows: &[Row],
    column: Option<&str>,
) -> Result<std::result::Result<Layout, Miss>> {
    let rows = &rows[..rows.len().min(SAMPLE)];
    if let Some(name) = column
        && let Some(layout) = named(sheet, rows, name)?
    {
        return Ok(Ok(layout));
    }
    let miss = |nearness, cause: String, remedy: String| {
        Ok(Err(Miss {
            nearness,
            error: Error::input(sheet.place(), cause, remedy),
        }))
    };
    let mut found = value_columns(rows);
    let names = found.iter().map(|layout| layout.name.as_str());
    match (column, found.len()) {
        (_, 0) => miss(
            0,
            if rows.is_empty() {
                "it is empty"
            } else {
                "found no column of years with volumes beside it"
            }
            .into(),
            "a record has a row a year: a column headed `year`, and a column of numbers".into(),
        ),
        (Some(name), _) => miss(
            1,
            format!("there is no column {} with numbers in it", quoted(name)),
            suggest(name, "columns", names),
        ),
        (None, 1) => Ok(Ok(found.remove(0))),
        (None, _) => Err(Error::input(
            sheet.place(),
            format!("several columns hold numbers: {}", listed(names)),
            "choose one with `column`",
        )),
    }
}

fn named(sheet: &Sheet, rows: &[Row], name: &str) -> Result<Option<Layout>> {
    let cells = rows.iter().enumerate().flat_map(|(place, row)| {
        row.filled()
            .filter_map(move |(column, cell)| Some((likeness(cell, name)?, place, column)))
    });
    let matches: Vec<_> = cells.take(SAMPLE).collect();
    let layout = |place: usize, values: usize| {
        let years = year_column(rows, place + 1, Some(values))?;
        let first = (place + 1..rows.len()).find(|&row| is_data(&rows[row], years, values))?;
        Some((years, first))
    };
    let Some((_, first)) = matches
        .iter()
        .find_map(|&(_, place, column)| layout(place, column))
    else {
        return Ok(None);
    };
    // A title or a note may hold the name too: the heading is the best match nearest the data.
    let above = matches
        .iter()
        .filter(|&&(_, place, column)| place < first && layout(place, column).is_some());
    let Some(&(like, place, values)) = above
        .clone()
        .min_by_key(|(like, place, _)| (first - place, *like))
    else {
        return Ok(None);
    };
    if let Some(&(_, _, twin)) = above
        .clone()
        .find(|other| (other.0, other.1) == (like, place) && other.2 != values)
    {
        let cause = format!("two columns are headed {}", quoted(name));
        return Err(Error::input(
            sheet.cell_place(rows[place].number, twin),
            cause,
            "rename one of them",
        ));
    }
    Ok(layout(place, values).map(|(years, first)| Layout {
        first,
        body: place + 1,
        heading: Some(place),
        years,
        values,
        name: rows[place].cell(values).to_owned(),
    }))
}

fn is_data(row: &Row, years: usize, values: usize) -> bool {
    year_of(row.cell(years)).is_some() && row.reading(values).is_some()
}

fn width(rows: &[Row]) -> usize {
    rows.iter().map(Row::width).max().unwrap_or(0)
}

/// The column that is headed as years, or else that counts through calendar years. Of several, the
/// nearest on the left of the values, since tables may stand side by side.
fn year_column(rows: &[Row], body: usize, values: Option<usize>) -> Option<usize> {
    let rank = |column: usize| {
        let cells = rows[body..].iter().map(|row| row.cell(column));
        let years: BTreeSet<_> = cells.filter_map(year_of).collect();
        let steps = years.iter().filter(|&year| years.contains(&(year + 1)));
        let calendar = steps
            .clone()
            .filter(|year| (1000..3000).contains(*year))
            .count();
        let headed = rows.iter().any(|row| is_year_heading(row.cell(column)));
        let counts = |steps: usize| steps > 0 && 2 * steps + 1 >= years.len();
        match (headed, counts(calendar)) {
            (true, true) => Some(0),
            (false, true) => Some(1),
            (true, false) if counts(steps.count()) => Some(2),
            (true, false) => years
                .iter()
                .any(|year| (1000..3000).contains(year))
                .then_some(3),
            (false, false) => None,
        }
    };
    let columns = (0..width(rows)).filter(|&column| Some(column) != values);
    let ranked: Vec<_> = columns
        .filter_map(|column| Some((rank(column)?, column)))
        .collect();
    let best = ranked.iter().map(|(rank, _)| *rank).min()?;
    let mut best = ranked
        .iter()
        .filter(|(rank, _)| *rank == best)
        .map(|(_, column)| *column);
    // A gap of empty cells parts one table from the next; within a table the first column wins.
    let parted =
        |column: usize| column > 0 && rows.iter().all(|row| row.cell(column - 1).is_empty());
    let same_heading = |a: usize, b: usize| {
        rows.iter()
            .any(|row| is_year_heading(row.cell(a)) && row.cell(a) == row.cell(b))
    };
    let first = best.next()?;
    let beside = best
        .rfind(|&column| Some(column) < values && (parted(column) || same_heading(first, column)));
    beside.or(Some(first))
}

/// Every column of numbers beside the years.
fn value_columns(rows: &[Row]) -> Vec<Layout> {
    let Some(years) = year_column(rows, 0, None) else {
        return Vec::new();
    };
    let headed = rows.iter().position(|row| is_year_heading(row.cell(years)));
    let dated = |row: &Row| year_of(row.cell(years)).is_some();
    let start = headed
        .filter(|&place| rows[place..].iter().any(dated))
        .unwrap_or(0);
    let has_figure =
        |row: &Row| (0..row.width()).any(|column| column != years && row.reading(column).is_some());
    let first = (start..rows.len())
        .find(|&place| dated(&rows[place]) && (headed.is_some() || has_figure(&rows[place])));
    let Some(first) = first else {
        return Vec::new();
    };
    let fullest = |place: &usize| rows[*place].filled().count();
    let heading = (start..first)
        .rev()
        .take(3)
        .filter(|&place| headed.is_some() || !has_figure(&rows[place]))
        .max_by_key(fullest);
    let is_numbers = |&column: &usize| {
        let cells = rows[first..]
            .iter()
            .filter(|row| dated(row) && !row.cell(column).is_empty());
        let numbers = cells
            .clone()
            .filter(|row| row.reading(column).is_some())
            .count();
        column != years && numbers > 0 && 2 * numbers >= cells.count()
    };
    let layout = |values| Layout {
        first,
        body: heading.map_or(first, |heading| heading + 1),
        heading,
        years,
        values,
        name: match heading.map(|heading| rows[heading].cell(values)) {
            None | Some("") => format!("column {}", values + 1),
            Some(name) => name.to_owned(),
        },
    };
    (0..width(rows)).filter(is_numbers).map(layout).collect()
}
