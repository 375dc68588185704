//! The rows under a futures file's headings: futures, then perhaps totals and notes.

use super::{Columns, split};
use crate::error::{Error, Result};
use crate::table::{Numbers, Row, Rows, Sheet, is_missing_value, is_rule, is_summary, is_total};
use crate::text::count;
use crate::words::quoted;

const MAX_FUTURES: usize = 10_000_000;
/// 4 GB of volumes.
const MAX_VOLUMES: usize = 500_000_000;
const MAX_FOOTER_ROWS: usize = 100;

pub(super) struct Body<'a> {
    sheet: &'a Sheet,
    heading: &'a Row,
    /// The columns to read, in the order of the result.
    wanted: Vec<usize>,
    numbers: Numbers<'a>,
    count: usize,
    /// The number of the last future's row.
    last: u64,
    /// Whether futures have names, of which `average` could be one.
    named: bool,
}

impl<'a> Body<'a> {
    pub fn new(sheet: &'a Sheet, heading: &'a Row, columns: &Columns) -> Self {
        let wanted: Vec<_> = columns.places.values().copied().collect();
        let numbers = Numbers::new(sheet, wanted.len(), None);
        Self {
            sheet,
            heading,
            wanted,
            numbers,
            count: 0,
            last: heading.number,
            named: false,
        }
    }

    pub fn read(mut self, rows: Rows, warnings: &mut Vec<String>) -> Result<Vec<Vec<f64>>> {
        // Rows that are no futures if they end the file. If a future follows, they are read as such.
        let mut footer: Vec<Row> = Vec::new();
        for row in rows {
            let row = row?;
            if self.opens_table(&row, footer.last()) {
                return Err(Error::input(
                    self.sheet.cell_place(row.number, self.wanted[0]),
                    "a second table starts here, under other headings or another title",
                    "keep one table of futures in the file",
                ));
            } else if self.is_filler(&row) {
                self.last = row.number;
            } else if self.is_units(&row) {
                self.last = row.number;
                warnings.push(format!(
                    "{}: row {} is taken for units, and is not read",
                    self.sheet.place(),
                    row.number
                ));
            } else if self.may_be_footer(&row) && footer.len() < MAX_FOOTER_ROWS {
                footer.push(row);
            } else {
                footer.drain(..).try_for_each(|row| self.push(&row))?;
                self.push(&row)?;
            }
        }
        if self.count == 0 {
            footer.iter().try_for_each(|row| self.push(row))?;
        }
        if self.count == 0 {
            let remedy = "add a row for each future";
            return Err(Error::input(
                self.sheet.place(),
                "there are no futures under the headings",
                remedy,
            ));
        }
        let has_volumes = |row: &&Row| {
            self.wanted
                .iter()
                .any(|&column| row.reading(column).is_some())
        };
        warnings.extend(footer.iter().filter(has_volumes).map(|row| {
            format!(
                "{}: row {} is taken for a summary, and is not read",
                self.sheet.place(),
                row.number
            )
        }));
        let columns = self
            .numbers
            .finish("save the numbers without thousands separators", warnings)?;
        let ends_in_sum = |column: &Vec<f64>| {
            column
                .split_last()
                .is_some_and(|(last, rest)| (rest.iter().sum::<f64>() - last).abs() <= 1e-6 * last)
        };
        let varied = |column: &Vec<f64>| column.iter().filter(|&&value| value > 0.0).count() > 3;
        if columns.iter().any(varied) && columns.iter().all(ends_in_sum) {
            let place = self.sheet.cell_place(self.last, self.wanted[0]);
            return Err(Error::input(
                place,
                "the last row is the sum of the rows above it",
                "remove it, or label it `Total`",
            ));
        }
        Ok(columns)
    }

    /// Whether a row is a heading, and not merely the first one again on a new page.
    fn opens_table(&self, row: &Row, above: Option<&Row>) -> bool {
        let is_heading = |&column: &usize| {
            row.reading(column).is_none()
                && row.cell(column).contains('.')
                && split(row.cell(column)).is_some()
        };
        let differs = |&column: &usize| row.cell(column) != self.heading.cell(column);
        self.count > 0
            && self.wanted.iter().all(is_heading)
            && (self.wanted.iter().any(differs)
                || above.is_some_and(|title| title.filled().count() == 1))
    }

    /// A rule, a repeated heading or a comment.
    fn is_filler(&self, row: &Row) -> bool {
        let repeats = |&column: &usize| row.cell(column) == self.heading.cell(column);
        row.cell(0).starts_with("# ")
            || row.filled().all(|(_, cell)| is_rule(cell))
            || self.wanted.iter().all(repeats)
    }

    /// The row under the headings, if it has words and no figures.
    fn is_units(&self, row: &Row) -> bool {
        let is_unit = |cell: &str| {
            !is_missing_value(cell) && !cell.contains(|c: char| c.is_ascii_digit() && c != '3')
        };
        self.last == self.heading.number
            && (0..row.width()).all(|column| row.reading(column).is_none())
            && self
                .wanted
                .iter()
                .all(|&column| row.cell(column) == "-" || is_unit(row.cell(column)))
    }

    /// A total, a statistic or a note, rather than a future with faults in it.
    fn may_be_footer(&self, row: &Row) -> bool {
        let first = row.filled().next();
        let Some((column, label)) = first.filter(|&(column, _)| row.reading(column).is_none())
        else {
            return false;
        };
        let apart = row.number > self.last + 1;
        if is_summary(label) {
            return is_total(label) || apart || !self.named;
        }
        if is_missing_value(label)
            || self
                .wanted
                .iter()
                .any(|&column| row.reading(column).is_some())
        {
            return false;
        }
        let alone = self
            .wanted
            .iter()
            .all(|&other| other == column || row.cell(other).is_empty());
        let could_be_future = self.named || self.wanted == [column];
        apart
            || label.contains(':')
            || (alone && (!could_be_future || label.split(' ').count() > 3))
    }

    fn push(&mut self, row: &Row) -> Result<()> {
        let most = MAX_FUTURES.min(MAX_VOLUMES / self.wanted.len());
        if self.count == most {
            let cause = format!("there are more than {} futures", count(most));
            return Err(Error::input(
                self.sheet.cell_place(row.number, 0),
                cause,
                "split the file",
            ));
        }
        if self.heading.width() == 1 && self.count > 0 && row.number > self.last + 1 {
            let cause = format!("{} is empty", quoted(self.heading.cell(0)));
            return Err(Error::input(
                self.sheet.cell_place(self.last + 1, 0),
                cause,
                "fill it in, or remove the row",
            ));
        }
        self.sheet.check_width(row, self.heading)?;
        for (to, &column) in self.wanted.iter().enumerate() {
            let what = || {
                format!(
                    "{} in data row {} (member {})",
                    quoted(self.heading.cell(column)),
                    self.count + 1,
                    self.count
                )
            };
            self.numbers.push(to, row, column, what)?;
        }
        self.numbers.take_hint(row);
        self.named |= row
            .filled()
            .next()
            .is_some_and(|(column, _)| row.reading(column).is_none());
        self.count += 1;
        self.last = row.number;
        Ok(())
    }
}
