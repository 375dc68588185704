//! A record: one column of a table with a row a year.

mod layout;
mod year;

use std::collections::BTreeMap;
use std::path::PathBuf;

use acrefoot_core::model::validate::MAX_RECORD_YEARS;

use super::InputFile;
use super::table::{
    Mark, Numbers, Row, Rows, Sheet, Table, is_summary, likeness, only_sheet, shown,
};
use super::words::{quoted, suggest};
use crate::error::{Error, Result};
use layout::{Layout, Miss};
use year::year_of;

/// Which numbers to read.
#[derive(Clone, PartialEq)]
pub struct Selection {
    pub path: PathBuf,
    pub column: Option<String>,
    pub sheet: Option<String>,
    pub from: Option<i32>,
    pub to: Option<i32>,
    pub decimal: Option<Mark>,
}

/// The volumes of consecutive years, as the file has them.
pub struct Column {
    pub selection: Selection,
    pub file: InputFile,
    pub sheet: Option<String>,
    pub heading: String,
    pub first_year: i32,
    pub values: Vec<f64>,
    /// Whether they were written as percentages. 65% is 65.
    pub percent: bool,
    pub warnings: Vec<String>,
}

impl Column {
    pub fn last_year(&self) -> i32 {
        self.first_year + self.values.len() as i32 - 1
    }

    pub fn read(table: Table, selection: Selection) -> Result<Self> {
        let file = table.file.clone();
        let (sheet, (rows, layout)) = find_sheet(table.sheets()?, &selection)?;
        let body = Body {
            sheet: &sheet,
            rows: &rows,
            layout: &layout,
            selection: &selection,
        };
        let years = body.years()?;
        let mut numbers = Numbers::new(&sheet, 1, selection.decimal);
        for (year, row) in &years {
            if let Some(heading) = layout.heading {
                sheet.check_width(row, &rows[heading])?;
            }
            let what = || format!("{} in {year}", quoted(&layout.name));
            numbers
                .push(0, row, layout.values, what)
                .map_err(offer_range)?;
        }
        years.values().for_each(|row| numbers.take_hint(row));
        let percent = numbers.percent;
        let mut warnings = Vec::new();
        let remedy = "give the decimal mark: `decimal = \".\"` or `decimal = \",\"`";
        Ok(Self {
            values: numbers.finish(remedy, &mut warnings)?.remove(0),
            first_year: years.keys().next().copied().unwrap_or_default(),
            sheet: sheet.name.clone(),
            heading: layout.name.clone(),
            selection,
            file,
            percent,
            warnings,
        })
    }
}

fn offer_range(error: Error) -> Error {
    match error {
        Error::Input {
            place,
            cause,
            remedy,
        } => Error::input(
            place,
            cause,
            remedy + ", or leave the year out with `from` and `to`",
        ),
        other => other,
    }
}

fn find_sheet(
    mut sheets: Vec<(Sheet, Rows)>,
    selection: &Selection,
) -> Result<(Sheet, (Vec<Row>, Layout))> {
    let file = shown(&selection.path);
    if let Some(wanted) = &selection.sheet {
        let names: Vec<_> = sheets
            .iter()
            .filter_map(|(sheet, _)| sheet.name.clone())
            .collect();
        let alike = |sheet: &Sheet| likeness(sheet.name.as_deref()?, wanted);
        let Some(best) = sheets.iter().filter_map(|(sheet, _)| alike(sheet)).min() else {
            let remedy = suggest(wanted, "sheets", names.iter().map(String::as_str));
            return Err(Error::input(
                file,
                format!("there is no sheet {}", quoted(wanted)),
                remedy,
            ));
        };
        sheets.retain(|(sheet, _)| alike(sheet) == Some(best));
    }
    let mut fitting = Vec::new();
    let mut nearest: Option<Miss> = None;
    for (sheet, rows) in sheets {
        let most = 2 * MAX_RECORD_YEARS;
        let rows = rows.take(most + 1).collect::<Result<Vec<_>>>()?;
        match layout::find(&sheet, &rows, selection.column.as_deref())? {
            Ok(_) if rows.len() > most => {
                let remedy =
                    format!("a record has a row a year, and at most {MAX_RECORD_YEARS} years");
                return Err(Error::input(
                    sheet.place(),
                    format!("there are more than {most} rows"),
                    remedy,
                ));
            }
            Ok(layout) => fitting.push((sheet, (rows, layout))),
            Err(miss)
                if nearest
                    .as_ref()
                    .is_none_or(|nearest| miss.nearness > nearest.nearness) =>
            {
                nearest = Some(miss)
            }
            Err(_) => {}
        }
    }
    only_sheet(fitting, "choose one with `sheet`")?.ok_or_else(|| match nearest {
        Some(miss) => miss.error,
        None => Error::input(
            file,
            "the workbook has no sheet of cells",
            "check that it is the right file",
        ),
    })
}

/// The rows under the headings.
struct Body<'a> {
    sheet: &'a Sheet,
    rows: &'a [Row],
    layout: &'a Layout,
    selection: &'a Selection,
}

impl<'a> Body<'a> {
    fn refuse(&self, row: &Row, cause: String, remedy: &str) -> Error {
        Error::input(
            self.sheet.cell_place(row.number, self.layout.years),
            cause,
            remedy,
        )
    }

    /// The row of each wanted year, with none missing or repeated.
    fn years(&self) -> Result<BTreeMap<i32, &'a Row>> {
        let rows = &self.rows[self.layout.body..];
        let dated: Vec<_> = rows
            .iter()
            .filter_map(|row| Some((self.year(row)?, row)))
            .collect();
        let all = dated.iter().map(|(year, _)| *year);
        let (first, last) = (all.clone().min().unwrap_or(0), all.max().unwrap_or(0));
        let (from, to) = (
            self.selection.from.unwrap_or(first),
            self.selection.to.unwrap_or(last),
        );

        let mut years = BTreeMap::new();
        for &(year, row) in dated.iter().filter(|(year, _)| (from..=to).contains(year)) {
            if let Some(earlier) = years.insert(year, row) {
                let cause = format!(
                    "the year {year} is repeated: it is also in row {}",
                    earlier.number
                );
                return Err(self.refuse(
                    row,
                    cause,
                    "keep one row a year; add up months before reading them",
                ));
            }
        }
        let missing = (from..=to).find(|year| !years.contains_key(year));
        // With both ends given and every year found, no other row can matter.
        if missing.is_some() || self.selection.from.is_none() || self.selection.to.is_none() {
            self.check_undated(rows, &dated)?;
        }
        if from > to || from < first || to > last {
            let cause = format!(
                "`from` and `to` ask for {from} to {to}, but the record runs from {first} to {last}"
            );
            return Err(Error::input(
                self.sheet.place(),
                cause,
                "give years within the record, the earlier first",
            ));
        }
        let next = |missing| {
            dated
                .iter()
                .filter(|(year, _)| *year > missing)
                .min_by_key(|(year, _)| *year)
        };
        match missing.and_then(|missing| Some((missing, next(missing)?))) {
            Some((missing, (next, row))) => Err(self.refuse(
                row,
                format!("the year {missing} is missing: the next is {next}"),
                "add its row, or choose unbroken years with `from` and `to`",
            )),
            None => Ok(years),
        }
    }

    fn year(&self, row: &Row) -> Option<i32> {
        let label = row.cell(self.layout.years);
        let year = year_of(label).filter(|_| !is_summary(label))?;
        // Under four-digit years, a footnote's number or the date of printing has no volume.
        let usual = self.rows[self.layout.first].cell(self.layout.years);
        let unusual =
            usual.len() == 4 && (label.len() <= 2 || label.matches(['-', '/', '.']).count() > 1);
        (!unusual || row.reading(self.layout.values).is_some()).then_some(year)
    }

    /// A number with no year is a total or a note, or else a year that would be lost in silence.
    fn check_undated(&self, rows: &[Row], dated: &[(i32, &Row)]) -> Result<()> {
        let value = |row: &Row| {
            row.reading(self.layout.values)
                .map(|reading| reading.roughly())
        };
        let sum: f64 = dated.iter().filter_map(|(_, row)| value(row)).sum();
        let (top, bottom) = match dated {
            [] => return Ok(()),
            [(_, top), ..] => (top.number, dated[dated.len() - 1].1.number),
        };
        for row in rows.iter().filter(|row| self.year(row).is_none()) {
            let Some(value) = value(row) else { continue };
            let label = row.cell(self.layout.years);
            let is_sum = dated.len() > 2 && (value - sum).abs() <= 1e-4 * sum;
            let apart = row.number + 1 < top || row.number > bottom + 1;
            let inside = (top..bottom).contains(&row.number);
            let may_be_year =
                label.is_empty() || label.bytes().filter(u8::is_ascii_digit).count() > 2;
            let summary = row.filled().any(|(_, cell)| is_summary(cell));
            if !summary && !is_sum && (inside || (may_be_year && !(apart && label.is_empty()))) {
                let cause = match label {
                    "" => "this row has a volume but no year".to_owned(),
                    _ => format!("{} is not a year", quoted(label)),
                };
                return Err(self.refuse(
                    row,
                    cause,
                    "write the year in four digits, or label the row `Total`",
                ));
            }
        }
        Ok(())
    }
}
