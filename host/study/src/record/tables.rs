//! The tables on a sheet: one under another, and upright or with their years across the top.

use std::ops::Range;

use super::headings::is_year_heading;
use crate::table::{
    MAX_TITLE_ROWS, Row, Sheet, is_calendar_year, is_missing_value, is_summary, when_of, year_of,
};

/// How many rows may stand between a heading and its first year.
const MAX_HEADING_ROWS: usize = 6;
/// How many rows of titles and notes are kept above a table.
const KEPT_ROWS: usize = 200;
/// How many rows a table with its years across the top may have.
const MAX_TURNED_ROWS: usize = 2_000;

/// The rows of each table, with its titles and headings.
pub fn stacked(rows: &[Row]) -> Vec<Range<usize>> {
    let mut tables = Vec::new();
    let mut top = 0;
    loop {
        let Some(first) = (top + 1..rows.len())
            .take(MAX_TITLE_ROWS)
            .find(|&place| follows(&rows[place - 1], &rows[place]))
        else {
            tables.push(top..rows.len());
            return tables;
        };
        top = top.max(first.saturating_sub(KEPT_ROWS));
        let mut last = first;
        let next = (first + 1..rows.len()).find(|&place| {
            let opens = is_heading(rows, last, place)
                && !is_repeated(&rows[top..first], &rows[last + 1..=place]);
            if !opens && rows[place].has_any_figure() {
                last = place;
            }
            opens
        });
        let end = next.map_or(rows.len(), |_| last + 1);
        tables.push(top..end);
        if next.is_none() {
            return tables;
        }
        top = end;
    }
}

/// Whether `row` is a year's row under a heading, or under the year before it.
fn follows(above: &Row, row: &Row) -> bool {
    row.filled().any(|(column, cell)| {
        let steps = |year: i32| match year_of(above.cell(column)).map(|other| year.abs_diff(other))
        {
            Some(step) => step == 1 || (step == 0 && is_calendar_year(year)),
            None => is_year_heading(above.cell(column)),
        };
        year_of(cell).is_some_and(steps) && row.has_figure_beside(column)
    })
}

/// Whether a row heads the years below it. `last` is the last row of figures above it.
fn is_heading(rows: &[Row], last: usize, place: usize) -> bool {
    let row = &rows[place];
    let apart = row.number > rows[last].number + 1;
    let figures = row.has_any_figure();
    if figures && !apart {
        return false;
    }
    let mut below = rows[place + 1..].iter().take(MAX_HEADING_ROWS);
    let Some((next, years)) = below.find_map(|row| {
        let (years, _) = row.filled().find(|(_, cell)| year_of(cell).is_some())?;
        row.has_figure_beside(years).then_some((row, years))
    }) else {
        return false;
    };
    let heads_years =
        |(column, cell)| is_year_heading(cell) && year_of(next.cell(column)).is_some();
    let is_word = |cell: &str| cell.contains(char::is_alphabetic) && !is_missing_value(cell);
    let mut volumes =
        (0..next.width()).filter(|&column| column != years && next.has_figure(column));
    let heads_volumes = !figures
        && (apart || row.cell(years).is_empty())
        && !is_summary(row.cell(years))
        && volumes.all(|column| is_word(row.cell(column)));
    // A note with a comma in it has no heading's place, but may end in the word "year".
    heads_volumes || (row.filled().any(heads_years) && row.filled().nth(1).is_some())
}

/// A note or a page's number, rather than a title.
pub fn is_aside(text: &str) -> bool {
    let text = text.to_lowercase();
    !text.starts_with(char::is_alphanumeric)
        || ["note", "source:", "page ", "continued", "cont."]
            .iter()
            .any(|word| text.contains(word))
}

/// Whether the last of `between` only repeats a heading, as at the top of a printed page.
fn is_repeated(headings: &[Row], between: &[Row]) -> bool {
    let cells = |row: &Row| {
        row.filled()
            .map(|(column, cell)| (column, cell.to_lowercase()))
            .collect::<Vec<_>>()
    };
    let [above @ .., heading] = between else {
        return false;
    };
    let is_new_title = |row: &Row| {
        let first = row.filled().next();
        first.is_some_and(|(_, title)| !is_aside(title))
            && headings.iter().all(|other| cells(other) != cells(row))
    };
    headings.iter().any(|other| cells(other) == cells(heading))
        && !above.last().is_some_and(is_new_title)
}

/// Whether a row counts through years or months from left to right, or back.
fn runs_across(row: &Row) -> bool {
    let dates = row.filled().filter_map(|(_, cell)| when_of(cell));
    let dates: Vec<_> = dates.filter(|when| is_calendar_year(when.year)).collect();
    let steps = dates
        .windows(2)
        .filter(|pair| pair[0] != pair[1] && pair[0].year.abs_diff(pair[1].year) <= 1);
    let steps = steps.count();
    steps >= 2 && 2 * steps >= row.filled().count()
}

/// Each table that has its years across the top, turned so that they run down.
pub fn turned(sheet: &Sheet, rows: &[Row]) -> Vec<(Sheet, Vec<Row>)> {
    let tops: Vec<_> = (0..rows.len().min(MAX_TITLE_ROWS))
        .filter(|&place| runs_across(&rows[place]))
        .collect();
    let ends = tops.iter().copied().skip(1).chain([rows.len()]);
    let tables = tops.iter().zip(ends).map(|(&top, end)| &rows[top..end]);
    tables
        .filter(|rows| (2..=MAX_TURNED_ROWS).contains(&rows.len()))
        .map(|rows| sheet.turn(rows))
        .collect()
}
