//! The rows under a futures file's headings: futures, then perhaps totals and notes.

use super::{Columns, split};
use crate::doubts::mean;
use crate::error::Result;
use crate::table::{
    Numbers, Row, Rows, Sheet, is_missing_value, is_of_wetness, is_rule, is_summary, is_total,
};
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
    /// Whether any is named `wet` or `dry`, so that `average` surely is one.
    by_wetness: bool,
    /// Otherwise the last futures' rows, if they have such names.
    maybe_summaries: Vec<u64>,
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
            by_wetness: false,
            maybe_summaries: Vec::new(),
        }
    }

    pub fn read(mut self, rows: Rows, warnings: &mut Vec<String>) -> Result<Vec<Vec<f64>>> {
        let (sheet, first) = (self.sheet, self.wanted[0]);
        // Rows that are no futures if they end the file. If a future follows, they are read as such.
        let mut footer: Vec<Row> = Vec::new();
        for row in rows {
            let row = row?;
            if self.opens_table(&row, footer.last()) {
                let cause = "a second table starts here, under other headings or another title";
                let remedy = "keep one table of futures in the file";
                return Err(sheet.cell_error(row.number, first, cause, remedy));
            } else if self.is_filler(&row) {
                self.last = row.number;
            } else if self.is_units(&row) {
                self.last = row.number;
                warnings.push(unread(sheet, row.number, "units"));
            } else if self.may_be_footer(&row) && footer.len() < MAX_FOOTER_ROWS {
                footer.push(row);
            } else {
                footer.drain(..).try_for_each(|row| self.push(&row))?;
                self.push(&row)?;
            }
        }
        if self.count == 0 {
            footer.drain(..).try_for_each(|row| self.push(&row))?;
        }
        if self.count == 0 {
            let cause = "there are no futures under the headings";
            return Err(sheet.error(cause, "add a row for each future"));
        }
        let summaries = footer.iter().filter(|row| self.has_volumes(row));
        warnings.extend(summaries.map(|row| unread(sheet, row.number, "a summary")));
        let mut columns = self
            .numbers
            .finish("save the numbers without thousands separators", warnings)?;
        settle_last_rows(sheet, &self.maybe_summaries, &mut columns, warnings);
        let ends_in_sum = |column: &Vec<f64>| {
            column
                .split_last()
                .is_some_and(|(last, rest)| (rest.iter().sum::<f64>() - last).abs() <= 1e-6 * last)
        };
        let varied = |column: &Vec<f64>| column.iter().filter(|&&value| value > 0.0).count() > 3;
        if columns.iter().any(varied) && columns.iter().all(ends_in_sum) {
            let cause = "the last row is the sum of the rows above it";
            return Err(sheet.cell_error(
                self.last,
                first,
                cause,
                "remove it, or label it `Total`",
            ));
        }
        Ok(columns)
    }

    fn has_volumes(&self, row: &Row) -> bool {
        self.wanted.iter().any(|&column| row.has_number(column))
    }

    /// Whether a row is a heading, and not merely the first one again on a new page.
    fn opens_table(&self, row: &Row, above: Option<&Row>) -> bool {
        let is_heading = |&column: &usize| {
            !row.has_number(column)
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
            && (0..row.width()).all(|column| !row.has_number(column))
            && self
                .wanted
                .iter()
                .all(|&column| row.cell(column) == "-" || is_unit(row.cell(column)))
    }

    /// A total, a statistic or a note, rather than a future with faults in it.
    fn may_be_footer(&self, row: &Row) -> bool {
        let Some((column, label)) = label_of(row) else {
            return false;
        };
        let apart = row.number > self.last + 1;
        if is_summary(label) {
            return is_total(label) || apart || !self.named;
        }
        if is_missing_value(label) || self.has_volumes(row) {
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
        let sheet = self.sheet;
        let most = MAX_FUTURES.min(MAX_VOLUMES / self.wanted.len());
        if self.count == most {
            let cause = format!("there are more than {} futures", count(most));
            return Err(sheet.cell_error(row.number, 0, cause, "split the file"));
        }
        if self.heading.width() == 1 && self.count > 0 && row.number > self.last + 1 {
            let cause = format!("{} is empty", quoted(self.heading.cell(0)));
            return Err(sheet.cell_error(self.last + 1, 0, cause, "fill it in, or remove the row"));
        }
        sheet.check_width(row, self.heading)?;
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
        let label = label_of(row);
        self.named |= label.is_some();
        self.by_wetness |= label.is_some_and(|(_, label)| is_of_wetness(label));
        match label {
            Some((_, label)) if is_summary(label) && !self.by_wetness => {
                self.maybe_summaries.push(row.number)
            }
            _ => self.maybe_summaries.clear(),
        }
        self.count += 1;
        self.last = row.number;
        Ok(())
    }
}

fn unread(sheet: &Sheet, row: u64, what: &str) -> String {
    let place = sheet.place();
    format!("{place}: row {row} is taken for {what}, and is not read")
}

/// The last `rows` have names such as `Average`. They are summaries if one is the mean of the others.
fn settle_last_rows(
    sheet: &Sheet,
    rows: &[u64],
    columns: &mut [Vec<f64>],
    warnings: &mut Vec<String>,
) {
    let others = columns[0].len() - rows.len();
    if rows.is_empty() || others == 0 {
        return;
    }
    let means = Vec::from_iter(columns.iter().map(|column| mean(&column[..others])));
    let is_mean = |place: usize| {
        let mut pairs = columns.iter().zip(&means);
        pairs.all(|(column, mean)| (column[place] - mean).abs() <= 0.01 * mean)
    };
    // Between two futures, an average one may well lie half way.
    if others > 2 && (others..columns[0].len()).any(is_mean) {
        columns
            .iter_mut()
            .for_each(|column| column.truncate(others));
        warnings.extend(rows.iter().map(|&row| unread(sheet, row, "a summary")));
    } else {
        warnings.push(format!(
            "{}: row {} is read as a future; if it sums up the others, put a blank row above it",
            sheet.place(),
            rows[0]
        ));
    }
}

/// A row's first cell and its column, unless that is a number.
fn label_of(row: &Row) -> Option<(usize, &str)> {
    let first = row.filled().next();
    first.filter(|&(column, _)| !row.has_number(column))
}
