//! The rows under a table's headings: the year or month of each cell, and what the other rows are.

use std::collections::BTreeSet;

use super::calendar::Calendar;
use super::headings::is_year_heading;
use super::layout::Layout;
use super::tables::is_aside;
use super::timeline::are_monthly;
use crate::error::{Error, Result};
use crate::table::{
    MONTHS, Row, Sheet, When, is_calendar_year, is_part_year, is_summary, month_of, read_dates,
    when_of,
};
use crate::words::quoted;

const OCTOBER: u8 = 10;

/// The cell that holds a period's volume.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub period: i32,
    pub row: &'a Row,
    pub column: usize,
}

pub struct Body<'a> {
    pub sheet: &'a Sheet,
    pub layout: &'a Layout,
    pub calendar: Calendar,
    dated: Vec<(When, &'a Row)>,
    undated: Vec<&'a Row>,
    /// Whether a row is a month. Otherwise it is a year, in one column or in twelve.
    row_a_month: bool,
}

impl<'a> Body<'a> {
    pub fn new(sheet: &'a Sheet, rows: &'a [Row], layout: &'a Layout, first_month: u8) -> Self {
        let values = layout.values[0].0;
        // Beside a longer table, only its own columns show where this one ends.
        let is_new_heading = |row: &Row| {
            let known = |heading: &Row| heading.cell(values).eq_ignore_ascii_case(row.cell(values));
            is_year_heading(row.cell(layout.years))
                && row.cell(values).contains(char::is_alphabetic)
                && !rows[..layout.first].iter().any(known)
        };
        let end = (layout.first..rows.len()).find(|&place| is_new_heading(&rows[place]));
        let usual = rows[layout.first].cell(layout.years);
        let rows = &rows[layout.body..end.unwrap_or(rows.len())];
        let label = |row: &'a Row| {
            let label = row.cell(layout.years);
            // Under four-digit years, a footnote's number or the date of printing has no volume.
            let unusual = usual.len() == 4
                && (label.len() <= 2
                    || label.contains(['-', '/'])
                    || label.matches('.').count() > 1);
            let is_note =
                (unusual || label.len() <= 2 && usual.len() > 4) && !row.has_figure(values);
            if is_note || is_summary(label) {
                ""
            } else {
                label
            }
        };
        let mut dates = read_dates(rows.iter().map(label));
        let by_column = layout.values.len() > 1;
        let mut row_a_month = !by_column && are_monthly(dates.iter().flatten().copied());
        if let Some(months) = layout.months.filter(|_| !by_column && !row_a_month) {
            let with_months = with_months(&dates, rows, layout.years, months);
            if are_monthly(with_months.iter().flatten().copied()) {
                (dates, row_a_month) = (with_months, true);
            }
        }
        let rows = dates.into_iter().zip(rows);
        Self {
            sheet,
            layout,
            calendar: Calendar {
                first_month,
                monthly: by_column || row_a_month,
            },
            dated: rows
                .clone()
                .filter_map(|(when, row)| Some((when?, row)))
                .collect(),
            undated: rows
                .filter_map(|(when, row)| when.is_none().then_some(row))
                .collect(),
            row_a_month,
        }
    }

    /// The first and the last of the years that label its rows.
    pub fn span(&self) -> (i32, i32) {
        let years = self.dated.iter().map(|(when, _)| when.year);
        (years.clone().min().unwrap_or(0), years.max().unwrap_or(0))
    }

    pub fn place(&self, row: &Row) -> String {
        self.sheet.cell_place(row.number, self.layout.years)
    }

    /// Every cell that has a period, in the order of the file.
    pub fn entries(&self, warnings: &mut Vec<String>) -> Vec<Entry<'a>> {
        if let Some((when, row)) = self.dated.iter().find(|(when, _)| when.short) {
            let label = quoted(row.cell(self.layout.years));
            warnings.push(format!(
                "{}: {label} is taken to be in {}; if it is not, write the years in four digits",
                self.place(row),
                when.year
            ));
        }
        let (calendar, opening) = (self.calendar, self.opening(warnings));
        let opens = if calendar.monthly {
            opening
        } else {
            calendar.first_month
        };
        let is_bare = |(_, row): &(When, &Row)| row.cell(self.layout.years).len() == 4;
        if self.layout.by_opening && opens > 1 && self.dated.iter().any(is_bare) {
            warnings.push(format!(
                "{}: each year is taken to be named for its end, though the heading speaks of its \
                 start; if 1995 is the year that opens in 1995, write it as 1995-96",
                self.sheet.place(),
            ));
        }
        let mut entries = Vec::new();
        for &(when, row) in &self.dated {
            // A year's row may be dated by the day on which the year opens.
            let year =
                when.year + i32::from(!self.row_a_month && opens > 1 && when.month == Some(opens));
            for &(column, month) in &self.layout.values {
                let period = match month.or(when.month) {
                    _ if !calendar.monthly => year,
                    Some(month) => calendar
                        .period_of_month(year - i32::from(opening > 1 && month >= opening), month),
                    // A year's total among its months.
                    None => continue,
                };
                entries.push(Entry {
                    period,
                    row,
                    column,
                });
            }
        }
        entries
    }

    /// The month in which the file's own years open, which need not be the plan's.
    fn opening(&self, warnings: &mut Vec<String>) -> u8 {
        let has_dates = |row: &Row| {
            when_of(row.cell(self.layout.years)).is_some_and(|when| when.month.is_some())
        };
        if !self.calendar.monthly
            || (self.row_a_month && self.dated.iter().any(|(_, row)| has_dates(row)))
        {
            return 1;
        }
        let months: Vec<_> = match self.row_a_month {
            true => self
                .dated
                .iter()
                .filter_map(|(when, _)| Some((when.year, when.month?)))
                .collect(),
            false => Vec::new(),
        };
        let turn = months.windows(2).find_map(|pair| {
            let (earlier, later) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
            (later.0 == earlier.0 + 1 && later.1 == earlier.1 % 12 + 1).then_some(later.1)
        });
        let mut columns: Vec<_> = self
            .layout
            .values
            .iter()
            .filter_map(|(_, month)| *month)
            .collect();
        if columns.windows(2).all(|pair| pair[0] == pair[1] % 12 + 1) {
            columns.reverse();
        }
        let in_order = columns.windows(2).filter(|pair| pair[0] > pair[1]).count() <= 1;
        let shown = turn
            .or(columns.first().copied().filter(|_| in_order))
            .unwrap_or(1);
        let headed = match (self.layout.kind_of_year, self.calendar.first_month) {
            ((true, _), 1) => OCTOBER,
            ((true, _) | (_, true), first_month) => first_month,
            _ => 1,
        };
        if shown > 1 || headed == 1 {
            return shown;
        }
        warnings.push(format!(
            "{}: the years are not headed as calendar years, so each is taken to open in {} of the \
             year before; if they are calendar years, head them `year`",
            self.sheet.place(),
            MONTHS[usize::from(headed) - 1],
        ));
        headed
    }

    /// A title among the years may open a section of the record, or another table.
    fn warn_of_title(&self, (top, bottom): (u64, u64), warnings: &mut Vec<String>) {
        let mut inside = self
            .undated
            .iter()
            .filter(|row| (top..bottom).contains(&row.number));
        if let Some((row, title)) = inside.find_map(|row| Some((row, title_of(row)?))) {
            warnings.push(format!(
                "{}: the years below {} are read as more of the same record; if they are not, leave them out with `from` and `to`",
                self.place(row),
                quoted(title),
            ));
        }
    }

    /// A number with no year is a total or a note, or else a year that would be lost in silence.
    pub fn check_undated(&self, warnings: &mut Vec<String>) -> Result<()> {
        let (Some((_, top)), Some((_, bottom))) = (self.dated.first(), self.dated.last()) else {
            return Ok(());
        };
        let values = self.layout.values[0].0;
        let value = |row: &Row| row.reading(values).map_or(0.0, |reading| reading.roughly());
        let sum: f64 = self.dated.iter().map(|(_, row)| value(row)).sum();
        let is_read = |(when, _): &&(When, &Row)| !self.row_a_month || when.month.is_some();
        let (read, totals): (Vec<_>, Vec<_>) = self.dated.iter().partition(is_read);
        let mut passed_over = Vec::new();
        let years: BTreeSet<_> = read.iter().map(|(when, _)| when.year).collect();
        let totals = totals.iter().map(|(_, row)| row);
        self.warn_of_title((top.number, bottom.number), warnings);
        let has_volume = |row: &&&Row| {
            row.has_number(values)
                || (row.has_figure(values) && row.fault(self.layout.years).is_some())
        };
        for row in self.undated.iter().chain(totals).filter(has_volume) {
            let label = row.cell(self.layout.years);
            let refuse = |cause, remedy| Err(Error::input(self.place(row), cause, remedy));
            if let Some((cause, remedy)) = row.fault(self.layout.years) {
                return refuse(format!("this row's year {cause}"), remedy);
            }
            let is_sum = self.dated.len() > 2 && (value(row) - sum).abs() <= 1e-4 * sum;
            let apart = row.number + 1 < top.number || row.number > bottom.number + 1;
            let inside = (top.number..bottom.number).contains(&row.number);
            let summary = row
                .filled()
                .any(|(_, cell)| is_summary(cell) || is_part_year(cell));
            let named = year_named(label);
            let is_new = named.is_some_and(|year| !years.contains(&year));
            let has_words = label.chars().filter(|c| c.is_alphabetic()).count() > 2;
            let may_be_year = label.is_empty()
                || label.starts_with("##")
                || label.bytes().filter(u8::is_ascii_digit).count() > 2;
            let is_note = !inside
                && (!may_be_year || (apart && (label.is_empty() || has_words)) || is_range(label));
            // Among months, a row that is lost is named as a missing month.
            if !(summary || is_sum || is_note || self.row_a_month) {
                let cause = match label {
                    "" => "this row has a volume but no year".to_owned(),
                    _ => format!("{} is not a year", quoted(label)),
                };
                return refuse(
                    cause,
                    "write the year in four digits, or label the row `Total`",
                );
            }
            if is_new {
                warnings.push(format!(
                    "{}: {} is not read, since it is not labelled as a whole {}",
                    self.place(row),
                    quoted(label),
                    if self.row_a_month { "month" } else { "year" },
                ));
            } else if self.row_a_month && !summary && named.is_none() && !is_caption(label) {
                passed_over.push(*row);
            }
        }
        if let (Some((_, top)), Some((_, bottom))) = (read.first(), read.last()) {
            self.warn_of_lost_years(&passed_over, |row| row < top.number, warnings);
            self.warn_of_lost_years(&passed_over, |row| row > bottom.number, warnings);
        }
        Ok(())
    }

    /// At an end of the record, twelve months without dates leave no gap and no part year to name.
    fn warn_of_lost_years(
        &self,
        passed_over: &[&Row],
        at_end: impl Fn(u64) -> bool,
        warnings: &mut Vec<String>,
    ) {
        let lost = passed_over.iter().filter(|row| at_end(row.number));
        if let Some(first) = lost.clone().min_by_key(|row| row.number)
            && let count @ 12.. = lost.count()
        {
            warnings.push(format!(
                "{}: {count} rows from here on have a volume but no date, and are not read; if they \
                 belong to the record, give each its month and year",
                self.place(first),
            ));
        }
    }
}

/// The dates with each row's month. A year is often written only beside its first month.
fn with_months(
    dates: &[Option<When>],
    rows: &[Row],
    years: usize,
    months: usize,
) -> Vec<Option<When>> {
    let mut above = None;
    let dated = dates.iter().zip(rows).map(|(date, row)| {
        let month = month_of(row.cell(months));
        above = date.or(above);
        let carried = above.filter(|_| month.is_some() && row.cell(years).is_empty());
        date.or(carried).map(|when| When { month, ..when })
    });
    dated.collect()
}

fn title_of(row: &Row) -> Option<&str> {
    let mut cells = row.filled().map(|(_, cell)| cell);
    cells
        .next()
        .filter(|title| cells.next().is_none() && !is_aside(title) && !is_summary(title))
}

fn years_in(label: &str) -> impl Iterator<Item = i32> {
    let numbers = label
        .split(|c: char| !c.is_ascii_digit())
        .filter_map(|digits| digits.parse().ok());
    numbers.filter(|&year| is_calendar_year(year))
}

/// The one year in a label such as `2009 total to date`.
fn year_named(label: &str) -> Option<i32> {
    let mut years = years_in(label);
    years.next().filter(|_| years.next().is_none())
}

/// Words such as `Jan` or `Normal`, or a range of years, as a block of averages has. No date was there.
fn is_caption(label: &str) -> bool {
    is_range(label) || (label.contains(char::is_alphabetic) && !label.contains(char::is_numeric))
}

/// `1906-2016` labels a figure for all those years.
fn is_range(label: &str) -> bool {
    matches!(years_in(label).collect::<Vec<_>>()[..], [first, last] if last > first + 1)
}
