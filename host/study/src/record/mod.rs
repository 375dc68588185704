//! A record: the volumes of consecutive years, from a table of years or of months.
//!
//! `search` picks a table, `layout` finds its columns, `body` gives each cell its year or month,
//! and `periods` puts those in order. A year is one period or twelve, and nothing else differs.

mod body;
mod calendar;
mod headings;
mod layout;
mod miss;
mod periods;
mod search;
mod tables;
mod timeline;
mod unit;

use std::path::PathBuf;

use crate::InputFile;
use crate::error::{Error, Result};
use crate::table::{MONTHS, Numbers, Spelling, Table};
use crate::words::quoted;
use body::Body;
use search::Found;

pub use unit::Unit;

/// The heading of a record that has a column for each month, and no name over them.
pub const UNNAMED_MONTHS: &str = "the months";

/// Which numbers to read.
#[derive(Clone, PartialEq)]
pub struct Selection {
    pub path: PathBuf,
    pub column: Option<String>,
    pub sheet: Option<String>,
    pub from: Option<i32>,
    pub to: Option<i32>,
    pub spelling: Spelling,
    /// The month that opens the plan's year, from 1.
    pub first_month: u8,
    /// The unit of the cells, if it is given, and the unit of the volumes, if it is a known one.
    pub unit: Option<Unit>,
    pub volume_unit: Option<Unit>,
    /// Whether the volumes will be scaled, which may be what converts them.
    pub scaled: bool,
}

/// The volumes of consecutive years, before any `scale`.
pub struct Column {
    pub selection: Selection,
    pub file: InputFile,
    pub sheet: Option<String>,
    pub heading: String,
    pub first_year: i32,
    pub values: Vec<f64>,
    /// Of a monthly record, each year's volumes from its first month on. Otherwise empty.
    pub months: Vec<[f64; 12]>,
    /// Whether they were written as percentages, and 65% was read as 65.
    pub percent: bool,
    pub warnings: Vec<String>,
}

impl Column {
    pub fn last_year(&self) -> i32 {
        self.first_year + self.values.len() as i32 - 1
    }

    /// What was done to the cells to make yearly volumes of them, in words.
    pub fn conversions(&self) -> Vec<String> {
        let month = MONTHS[usize::from(self.selection.first_month) - 1];
        let summed = (!self.months.is_empty())
            .then(|| format!("its months are summed into years that open in {month}"));
        let converted = self
            .selection
            .unit
            .map(|_| "its cells are converted from their `unit`".to_owned());
        converted.into_iter().chain(summed).collect()
    }

    pub fn read(table: Table, selection: Selection) -> Result<Self> {
        let file = table.file.clone();
        let Found {
            sheet,
            rows,
            layout,
            mut warnings,
            ..
        } = search::find(table.sheets()?, &selection)?;
        let body = Body::new(&sheet, &rows, &layout, selection.first_month);
        let calendar = body.calendar;
        let entries = periods::wanted(&body, &selection, &mut warnings)?;

        let mut numbers = Numbers::new(&sheet, 1, Some(selection.spelling));
        for entry in &entries {
            if let Some(heading) = layout.heading {
                sheet.check_width(entry.row, &rows[heading])?;
            }
            let when = || calendar.name(entry.period);
            let what = || match layout.values.len() {
                1 => format!("{} in {}", quoted(&layout.name), when()),
                _ => when(),
            };
            numbers
                .push(0, entry.row, entry.column, what)
                .map_err(|error| error.adding(", or leave the year out with `from` and `to`"))?;
        }
        entries
            .iter()
            .for_each(|entry| numbers.take_hint(entry.row));
        let percent = numbers.percent;
        let remedy = "give the decimal mark: `decimal = \".\"` or `decimal = \",\"`";
        let mut values = numbers.finish(remedy, &mut warnings)?.remove(0);

        check_unit(&body, &selection, &mut warnings)?;
        if let Some((unit, volume)) = selection.unit.zip(selection.volume_unit) {
            for (value, entry) in values.iter_mut().zip(&entries) {
                let (days, year_days) = calendar.days(entry.period);
                *value *= unit.over(days, year_days, volume);
            }
        }
        let mut months = Vec::new();
        if calendar.monthly {
            months = values.as_chunks().0.to_vec();
            values = months
                .iter()
                .map(|year: &[f64; 12]| year.iter().sum())
                .collect();
        }
        Ok(Self {
            first_year: entries
                .first()
                .map_or(0, |entry| calendar.year(entry.period)),
            values,
            months,
            sheet: sheet.name.clone(),
            heading: layout.name.clone(),
            selection,
            file,
            percent,
            warnings,
        })
    }
}

/// Holds the unit that the table shows against the one that its cells are taken in.
fn check_unit(body: &Body, selection: &Selection, warnings: &mut Vec<String>) -> Result<()> {
    let mut captions = body.layout.captions.iter();
    let Some((caption, shown)) =
        captions.find_map(|text| Some((quoted(text), Unit::shown_in(text)?)))
    else {
        return Ok(());
    };
    let (place, monthly) = (body.sheet.place(), body.calendar.monthly);
    let differs = |unit: Unit| !shown.is_like(unit, monthly);
    match selection.unit {
        Some(unit) if differs(unit) => {
            warnings.push(format!(
                "{place}: {caption} shows another unit than `unit` gives; `unit` is used"
            ));
        }
        // No one `scale` can convert months of different lengths.
        None if monthly && shown.is_rate(monthly) => {
            let cause =
                format!("{caption} shows a rate, and rates do not add up to a year's volume");
            let remedy = format!("say what the cells are in with `unit`: {}", Unit::EXAMPLES);
            return Err(Error::input(place, cause, remedy));
        }
        None if !selection.scaled
            && (shown.is_rate(monthly) || selection.volume_unit.is_some_and(differs)) =>
        {
            warnings.push(format!(
                "{place}: {caption} shows another unit than the volumes are taken in; give `unit` to convert them"
            ));
        }
        _ => {}
    }
    Ok(())
}
