//! Columns of volumes, with one way of writing numbers for them all.

use acrefoot_core::model::validate::HUGE;

use super::row::RECALCULATE;
use super::{Held, Mark, Reading, Row, Sheet, is_dash};
use crate::error::{Error, Result};
use crate::words::quoted;

/// What a cell that shows 85% is read as.
#[derive(Clone, Copy, PartialEq)]
pub enum Percent {
    /// 85
    Shown,
    /// 0.85
    Fraction,
}

impl Percent {
    pub const NAMES: [&str; 2] = ["shown", "fraction"];

    pub fn named(name: &str) -> Option<Self> {
        let place = Self::NAMES.iter().position(|known| *known == name)?;
        Some([Self::Shown, Self::Fraction][place])
    }
}

/// What a record's keys settle.
#[derive(Clone, Copy, PartialEq)]
pub struct Spelling {
    pub decimal: Option<Mark>,
    pub percent: Option<Percent>,
}

/// The first cell of each kind that may need a word.
#[derive(Default)]
struct Firsts {
    /// A percentage that was read as a fraction, and one read so only for its file's format.
    fraction: Option<Cell>,
    unsettled: Option<Cell>,
    /// Numbers without a % sign: one that could be a fraction, and one that could not.
    small: Option<Cell>,
    large: Option<Cell>,
    dash: Option<Cell>,
    zero: Option<Cell>,
    doubtful_zero: Option<Cell>,
}

struct Cell {
    place: String,
    text: String,
}

/// Columns of volumes, read a cell at a time with one decimal mark for them all.
pub struct Numbers<'a> {
    sheet: &'a Sheet,
    columns: Vec<Vec<f64>>,
    /// The mark, and what showed it.
    mark: Option<(Mark, String)>,
    /// Until the mark is known: the values that a decimal comma would change, and where they are.
    undecided: Vec<(usize, usize, f64)>,
    first_undecided: Option<Cell>,
    /// A cell such as `950`, and the mark that one such as `1.200` would then have. No format
    /// shows three decimals with a trailing zero in one cell and none in another.
    ungrouped: bool,
    padded: Option<Mark>,
    pub percent: bool,
    /// None for a file that takes no keys.
    spelling: Option<Spelling>,
    firsts: Firsts,
}

impl<'a> Numbers<'a> {
    pub fn new(sheet: &'a Sheet, columns: usize, spelling: Option<Spelling>) -> Self {
        let mark = spelling.and_then(|spelling| spelling.decimal);
        Self {
            sheet,
            columns: vec![Vec::new(); columns],
            mark: mark.map(|mark| (mark, "`decimal`".to_owned())),
            undecided: Vec::new(),
            first_undecided: None,
            ungrouped: false,
            padded: None,
            percent: false,
            spelling,
            firsts: Firsts::default(),
        }
    }

    /// Adds a cell to column `to`. `what` names it in a refusal, as in "`mi` in 2004".
    pub fn push(
        &mut self,
        to: usize,
        row: &Row,
        column: usize,
        what: impl Fn() -> String,
    ) -> Result<()> {
        let text = row.cell(column);
        let place = || self.sheet.cell_place(row.number, column);
        let cell = || Cell {
            place: place(),
            text: quoted(text),
        };
        let refuse = |cause: &str, remedy: &str| {
            Error::input(place(), format!("{} {cause}", what()), remedy)
        };
        let Some(mut reading) = row
            .reading(column)
            .or_else(|| Reading::of("0").filter(|_| is_dash(text)))
        else {
            let (cause, remedy) = row.not_a_number(column);
            return Err(refuse(&cause, remedy));
        };
        let held = row.held(column);
        let is_percentage = reading.percent || held == Held::Share;
        let stated = self.spelling.and_then(|spelling| spelling.percent);
        if let Some(percent) = stated.filter(|_| is_percentage) {
            reading = reading.as_percent(percent == Percent::Shown);
        }
        if self.mark.is_none() {
            self.mark = reading
                .proves()
                .map(|mark| (mark, format!("{} in row {}", quoted(text), row.number)));
        }
        let value = match &self.mark {
            None => reading.roughly(),
            Some((mark, proof)) => reading.with(*mark).ok_or_else(|| {
                let (text, mark) = (quoted(text), mark.word());
                let cause = format!("is {text}, but {proof} has a decimal {mark}");
                refuse(&cause, "write all the numbers with the same decimal mark")
            })?,
        };
        if !(0.0..HUGE).contains(&value) {
            let fault = if value < 0.0 { "negative" } else { "too large" };
            let remedy = "give a volume that is 0 or more; a code for \"missing\" will not do";
            return Err(refuse(
                &format!("is {}, which is {fault}", quoted(text)),
                remedy,
            ));
        }
        if self.mark.is_none() {
            match reading.with(Mark::Comma).filter(|&comma| comma != value) {
                Some(comma) => {
                    self.undecided.push((to, self.columns[to].len(), comma));
                    self.first_undecided.get_or_insert_with(cell);
                    if text.ends_with('0') {
                        self.padded = Some(if comma > value {
                            Mark::Comma
                        } else {
                            Mark::Point
                        });
                    }
                }
                None => self.ungrouped |= value > 0.0 && text.len() <= 3,
            }
        }
        self.percent |= reading.percent;
        let firsts = &mut self.firsts;
        for (first, applies) in [
            (&mut firsts.fraction, is_percentage && !reading.percent),
            (
                &mut firsts.unsettled,
                held == Held::Share && stated.is_none() && value > 0.0,
            ),
            (
                &mut firsts.small,
                !reading.percent && value > 0.0 && value <= 1.0,
            ),
            (&mut firsts.large, !is_percentage && value > 2.0),
            (&mut firsts.dash, value == 0.0 && is_dash(text)),
            (&mut firsts.zero, value == 0.0 && !is_dash(text)),
            (&mut firsts.doubtful_zero, held == Held::DoubtfulZero),
        ] {
            if applies {
                first.get_or_insert_with(cell);
            }
        }
        self.columns[to].push(value);
        Ok(())
    }

    /// Lets a row's other cells show the mark, where the cells that were read leave it open.
    pub fn take_hint(&mut self, row: &Row) {
        if self.mark.is_none() && !self.undecided.is_empty() {
            let mark = (0..row.width()).find_map(|column| row.reading(column)?.proves());
            self.mark = mark.map(|mark| (mark, String::new()));
        }
    }

    /// `remedy` says how to settle a decimal mark that stays in doubt.
    pub fn finish(mut self, remedy: &str, warnings: &mut Vec<String>) -> Result<Vec<Vec<f64>>> {
        self.check_percentages(warnings)?;
        self.check_zeros(warnings)?;
        if self.settle(remedy, warnings)? == Mark::Comma {
            for &(column, index, value) in &self.undecided {
                self.columns[column][index] = value;
            }
        }
        Ok(self.columns)
    }

    fn check_percentages(&self, warnings: &mut Vec<String>) -> Result<()> {
        let firsts = &self.firsts;
        // A futures file may hold several quantities, of which only one is in percentages.
        let in_fractions = firsts.fraction.is_some() && self.columns.len() == 1;
        let among_fractions = firsts.large.as_ref().filter(|_| in_fractions);
        let among_percentages = firsts.small.as_ref().filter(|_| self.percent);
        if let Some(Cell { place, text }) = among_percentages.or(among_fractions) {
            let cause =
                format!("{text} stands among percentages, and may be a share or a percentage");
            return Err(Error::input(
                place,
                cause,
                "write every cell with a % sign, or none",
            ));
        }
        if let Some(Cell { place, text }) = &firsts.unsettled {
            let remedy = match self.spelling {
                Some(_) => {
                    "settle it with `percent = \"fraction\"` (85% is 0.85) or `percent = \"shown\"` (85% is 85)"
                }
                None => "give the cells a plain number format to settle it",
            };
            warnings.push(format!(
                "{place}: this cell shows a percentage and is read as {text}, though from .xlsx or CSV \
                 it would be 100 times that; {remedy}"
            ));
        }
        Ok(())
    }

    fn check_zeros(&self, warnings: &mut Vec<String>) -> Result<()> {
        if let Some(Cell { place, text }) = &self.firsts.dash {
            // An accounting format shows every zero as a dash.
            if self.firsts.zero.is_some() {
                let cause = format!(
                    "{text} is not a number, and may mean \"missing\", since other cells hold 0"
                );
                return Err(Error::input(
                    place,
                    cause,
                    "fill it in: write 0 if there was no water",
                ));
            }
            warnings.push(format!(
                "{place}: {text} is read as 0, here and in any later cell; if it means \"missing\", fill it in"
            ));
        }
        if let Some(Cell { place, .. }) = &self.firsts.doubtful_zero {
            warnings.push(format!(
                "{place}: this formula's saved result is 0, and it may never have been calculated; to be sure, {RECALCULATE}"
            ));
        }
        Ok(())
    }

    fn settle(&self, remedy: &str, warnings: &mut Vec<String>) -> Result<Mark> {
        let Some(Cell { place, text }) = &self.first_undecided else {
            return Ok(Mark::Point);
        };
        let has_comma = text.contains(',');
        let padded = self.padded.filter(|_| self.ungrouped);
        let assumed = match (&self.mark, padded, self.sheet.delimiter) {
            (Some((mark, _)), _, _) => return Ok(*mark),
            (_, Some(Mark::Point), _) => return Ok(Mark::Point),
            (_, None, Some(b',')) => return Ok(Mark::Point),
            (_, Some(Mark::Comma), Some(b';')) => return Ok(Mark::Comma),
            (_, None, Some(b';')) if has_comma => Mark::Comma,
            (_, Some(Mark::Comma), _) | (_, None, Some(b';')) => {
                let cause = format!("the point in {text} may mark decimals or thousands");
                return Err(Error::input(place, cause, remedy));
            }
            (_, None, _) if has_comma => Mark::Point,
            (_, None, _) => return Ok(Mark::Point),
        };
        let role = if assumed == Mark::Comma {
            "decimals"
        } else {
            "thousands"
        };
        warnings.push(format!(
            "{place}: the comma in {text} is taken to mark {role}; if it does not, {remedy}"
        ));
        Ok(assumed)
    }
}
