//! The cells of the wanted years, in order, with no year or month missing or repeated.

use std::collections::BTreeMap;

use super::Selection;
use super::body::{Body, Entry};
use crate::error::{Error, Result};
use crate::table::{is_dash, is_missing_value, is_part_year, is_summary};
use crate::words::quoted;

impl Entry<'_> {
    fn text(&self) -> &str {
        self.row.cell(self.column)
    }

    fn is_summary(&self) -> bool {
        self.row.filled().any(|(_, cell)| is_summary(cell))
    }

    /// Empty, or marked as missing by a word or by a code such as -999.
    fn is_absent(&self) -> bool {
        let text = self.text();
        match self.row.reading(self.column) {
            Some(code) => code.roughly() <= -99.0 && text.chars().all(|c| "-9.,0".contains(c)),
            None if self.row.fault(self.column).is_some() => text == "#N/A",
            None => is_missing_value(text) || is_dash(text),
        }
    }
}

pub fn wanted<'a>(
    body: &Body<'a>,
    selection: &Selection,
    warnings: &mut Vec<String>,
) -> Result<Vec<Entry<'a>>> {
    let (calendar, sheet) = (body.calendar, body.sheet);
    let each = calendar.periods_a_year();
    let entries = body.entries(warnings);
    let zeros = zero_dashes(&entries);
    let is_zero =
        |entry: &Entry| is_dash(entry.text()) && zeros[entry.period.rem_euclid(12) as usize];
    // A table of months is ruled out to the ends of its years, whatever has been measured.
    let given = entries
        .iter()
        .filter(|entry| !calendar.monthly || !entry.is_absent() || is_zero(entry));
    let periods = given.map(|entry| entry.period);
    let (start, end) = (
        periods.clone().min().unwrap_or(0),
        periods.max().unwrap_or(0),
    );
    let (first, last) = (calendar.year(start + each - 1), calendar.year(end + 1) - 1);
    let (from, to) = (
        selection.from.unwrap_or(first),
        selection.to.unwrap_or(last),
    );
    let range = from.max(first) * each..(to.min(last) + 1) * each;

    let figures = entries
        .iter()
        .filter(|entry| entry.row.has_figure(entry.column));
    let bottom = figures.map(|entry| entry.row.number).max();
    let mut found: BTreeMap<i32, Entry> = BTreeMap::new();
    for &entry in entries.iter().filter(|entry| range.contains(&entry.period)) {
        let earlier = *found.entry(entry.period).or_insert(entry);
        // A year's total may carry the date of its last month.
        match (earlier.is_summary(), entry.is_summary()) {
            _ if std::ptr::eq(earlier.row, entry.row) => {}
            // A note on a year, under the table.
            _ if Some(entry.row.number) > bottom && !entry.is_absent() => {}
            (false, true) if calendar.monthly => {}
            (true, false) if calendar.monthly => drop(found.insert(entry.period, entry)),
            _ => return Err(repeated(body, earlier, entry)),
        }
    }
    let missing = range.clone().find(|period| !found.contains_key(period));
    let is_outside = from < first || to > last;
    // With both ends given and every year found, no other row can matter.
    if missing.is_some() || selection.from.is_none() || selection.to.is_none() || is_outside {
        body.check_undated(warnings)?;
    }
    let covered = calendar.names(start, end);
    if first > last {
        let cause = format!("the record runs from {covered}, which holds no whole year");
        return Err(sheet.error(cause, "give twelve months from the `first_month` on"));
    }
    if from > to || is_outside {
        let cause = format!(
            "`from` and `to` ask for {from} to {to}, but the record runs from {first} to {last}"
        );
        let remedy = match calendar.monthly {
            true => format!("give whole years within {covered}, the earlier first"),
            false => "give years within the record, the earlier first".to_owned(),
        };
        return Err(sheet.error(cause, remedy));
    }
    let unread = found
        .values()
        .find(|entry| calendar.monthly && entry.is_absent() && !is_zero(entry));
    if let Some(period) = missing
        .into_iter()
        .chain(unread.map(|entry| entry.period))
        .min()
    {
        return Err(absent(body, &entries, period));
    }

    // Each end: whether a key sets it, the months that it has, and those that it lacks.
    let ends = [
        (
            selection.from,
            start..range.start,
            range.start - each..start,
        ),
        (selection.to, range.end..end + 1, end + 1..range.end + each),
    ];
    for (_, has, lacks) in ends
        .into_iter()
        .filter(|(given, has, _)| given.is_none() && !has.is_empty())
    {
        let months = match lacks.len() {
            1 => calendar.name(lacks.start),
            _ => calendar.names(lacks.start, lacks.end - 1),
        };
        warnings.push(format!(
            "{}: {} is only a part year, and is left out: it lacks {months}",
            sheet.place(),
            calendar.year(has.start),
        ));
    }
    if !calendar.monthly
        && let Some(&Entry { row, .. }) = found.values().next_back()
        && let Some((_, note)) = row.filled().find(|(_, cell)| is_part_year(cell))
    {
        warnings.push(format!(
            "{}: {} is read as a whole year; if it is not one, leave it out with `to`",
            body.place(row),
            quoted(note),
        ));
    }
    Ok(found.into_values().collect())
}

/// For each of the twelve months, whether a dash is a month without water. A stream that dries up
/// does so in the same months again, so a lone dash is a month that is missing.
fn zero_dashes(entries: &[Entry]) -> [bool; 12] {
    let mut dashes = [0; 12];
    for entry in entries.iter().filter(|entry| is_dash(entry.text())) {
        dashes[entry.period.rem_euclid(12) as usize] += 1;
    }
    dashes.map(|count| count > 1)
}

fn repeated(body: &Body, earlier: Entry, entry: Entry) -> Error {
    let name = body.calendar.subject(entry.period);
    let other = body.sheet.line(earlier.row.number);
    let remedy = match body.calendar.monthly {
        true => "keep one volume a month, of one station; add up days before reading them",
        false => "keep one row a year, or give each row its month in a column headed `month`",
    };
    let cause = format!("{name} is repeated: it is also in {other}");
    Error::input(body.place(entry.row), cause, remedy)
}

fn absent(body: &Body, entries: &[Entry], period: i32) -> Error {
    let (calendar, name) = (body.calendar, body.calendar.subject(period));
    let later = entries.iter().filter(|entry| entry.period >= period);
    let (place, detail) = match later.min_by_key(|entry| entry.period) {
        Some(entry) if entry.period == period => {
            let detail = match entry.text() {
                "" => ": its cell is empty".to_owned(),
                text => format!(": its cell is {}", quoted(text)),
            };
            (
                body.sheet.cell_place(entry.row.number, entry.column),
                detail,
            )
        }
        Some(next) => (
            body.place(next.row),
            format!(": the next is {}", calendar.name(next.period)),
        ),
        None => (body.sheet.place(), String::new()),
    };
    Error::input(
        place,
        format!("{name} is missing{detail}"),
        "add its volume, or choose unbroken years with `from` and `to`",
    )
}
