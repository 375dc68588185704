//! Which columns of a table say when each row is.

use std::collections::BTreeSet;

use super::headings::{Heading, is_year_heading, speaks_of_years};
use crate::table::{
    Row, When, is_calendar_year, likeness, month_named, month_of, read_dates, year_of,
};

/// How many cells that hold a column's name are tried as its heading.
const MOST_MATCHES: usize = 30;

/// Whether dates go month by month, rather than year by year.
pub fn are_monthly(dates: impl Iterator<Item = When> + Clone) -> bool {
    let with_month = dates.clone().filter(|when| when.month.is_some());
    let months: BTreeSet<_> = with_month.clone().collect();
    let years: BTreeSet<_> = months.iter().map(|when| when.year).collect();
    // Among volumes, a few such as 200010 could pass for months.
    2 * with_month.count() > dates.count() && months.len() >= 2 * years.len().max(3)
}

/// The column that is headed as years, or else that counts through calendar years. Of several, the
/// nearest on the left of the values, since tables may stand side by side.
pub fn year_column(rows: &[Row], body: usize, values: Option<usize>) -> Option<usize> {
    let rank = |column: usize| {
        let dates = read_dates(rows[body..].iter().map(|row| row.cell(column)));
        let years: BTreeSet<_> = dates.iter().flatten().map(|when| when.year).collect();
        let steps = years.iter().filter(|&year| years.contains(&(year + 1)));
        let calendar = steps
            .clone()
            .filter(|&&year| is_calendar_year(year))
            .count();
        let headed = rows.iter().any(|row| speaks_of_years(row.cell(column)));
        let counts = |steps: usize| steps > 0 && 2 * steps + 1 >= years.len();
        match (headed, counts(calendar)) {
            // Beside a column of water years, the dates are the surer.
            _ if dates.len() >= 12 && are_monthly(dates.iter().flatten().copied()) => Some(0),
            (true, true) => Some(1),
            (false, true) => Some(2),
            (true, false) if counts(steps.count()) => Some(3),
            (true, false) => years.iter().copied().any(is_calendar_year).then_some(4),
            (false, false) => None,
        }
    };
    let columns = (0..Row::widest(rows)).filter(|&column| Some(column) != values);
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

/// The column nearest the years that gives each row's month, by name or under a heading.
pub fn month_column(rows: &[Row], headings: &[Heading], years: usize) -> Option<usize> {
    let holds_months = |heading: &&Heading| {
        let read = if heading.is_of_months() {
            month_of
        } else {
            month_named
        };
        let months = rows.iter().filter_map(|row| read(row.cell(heading.column)));
        heading.column != years && 2 * months.count() >= rows.len()
    };
    let columns = headings
        .iter()
        .filter(holds_months)
        .map(|heading| heading.column);
    columns.min_by_key(|column| column.abs_diff(years))
}

pub fn is_dated(row: &Row, years: usize) -> bool {
    year_of(row.cell(years)).is_some()
}

/// The column of years and the first row of figures, under a heading that is the name.
pub fn start_under(rows: &[Row], name: &str) -> Option<(usize, usize)> {
    let cells = rows
        .iter()
        .enumerate()
        .flat_map(|(place, row)| row.filled().map(move |cell| (place, cell)));
    let mut matches: Vec<_> = cells
        .filter(|(_, (_, cell))| likeness(cell, name).is_some())
        .take(MOST_MATCHES)
        .collect();
    // A title that holds the name often stands over the years.
    let usual = year_column(rows, 0, None);
    matches.sort_by_key(|&(_, (column, _))| Some(column) == usual);
    matches.into_iter().find_map(|(place, (values, _))| {
        let years = year_column(rows, place + 1, Some(values))?;
        let is_data =
            |&place: &usize| is_dated(&rows[place], years) && rows[place].has_figure(values);
        Some((years, (place + 1..rows.len()).find(is_data)?))
    })
}

/// The column of years and the first row of figures.
pub fn start(rows: &[Row]) -> Option<(usize, usize)> {
    let years = year_column(rows, 0, None)?;
    let heads = |&place: &usize| {
        is_year_heading(rows[place].cell(years))
            && rows[place..].iter().any(|row| is_dated(row, years))
    };
    let headed = (0..rows.len()).find(heads);
    let is_data = |&place: &usize| {
        is_dated(&rows[place], years) && (headed.is_some() || rows[place].has_figure_beside(years))
    };
    Some((years, (headed.unwrap_or(0)..rows.len()).find(is_data)?))
}
