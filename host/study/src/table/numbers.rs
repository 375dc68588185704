//! Numbers as people write them: grouped, with either decimal mark, or as percentages.

use acrefoot_core::model::validate::HUGE;

use super::{Row, Sheet};
use crate::error::{Error, Result};
use crate::words::quoted;

/// A decimal mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "." => Some(Self::Point),
            "," => Some(Self::Comma),
            _ => None,
        }
    }

    fn word(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

/// What a cell is worth under each decimal mark. `1,234` is worth something under both.
#[derive(Clone, Copy)]
pub struct Reading {
    point: Option<f64>,
    comma: Option<f64>,
    percent: bool,
}

impl Reading {
    pub fn of(cell: &str) -> Option<Self> {
        let (figure, percent) = without_percent(cell);
        let (point, comma) = (parse(figure, '.', ','), parse(figure, ',', '.'));
        point.or(comma).map(|_| Self {
            point,
            comma,
            percent,
        })
    }

    pub(super) fn of_typed(cell: &str) -> Option<Self> {
        let (figure, percent) = without_percent(cell);
        let value = figure.parse().ok().filter(|value: &f64| value.is_finite());
        value.map(|_| Self {
            point: value,
            comma: value,
            percent,
        })
    }

    /// One of its values, for telling a table's layout.
    pub fn roughly(self) -> f64 {
        self.point.or(self.comma).unwrap_or_default()
    }

    /// The decimal mark, if the cell can be read with only one.
    fn proves(self) -> Option<Mark> {
        match (self.point, self.comma) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        }
    }
}

fn without_percent(cell: &str) -> (&str, bool) {
    cell.strip_suffix('%')
        .map_or((cell, false), |figure| (figure.trim_end(), true))
}

fn parse(figure: &str, decimal: char, other: char) -> Option<f64> {
    let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    // Nearly every cell of a long file is plain, and takes this way.
    if decimal == '.'
        && let Some(value) = finite(figure)
    {
        return Some(value + 0.0);
    }
    let (sign, digits) = match figure.strip_prefix(['-', '−']) {
        Some(digits) => (-1.0, digits),
        None => (1.0, figure.strip_prefix('+').unwrap_or(figure)),
    };
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups_by = [other, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
    let plain = match whole.split_once(groups_by) {
        Some((first, rest)) => {
            let is_group =
                |group: &str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
            let grouped = (1..=3).contains(&first.len()) && !first.starts_with('0');
            if !grouped || !rest.split(groups_by).all(is_group) {
                return None;
            }
            format!("{}.{fraction}", whole.replace(groups_by, ""))
        }
        None if whole.len() == digits.len() => whole.to_owned(),
        None => format!("{whole}.{fraction}"),
    };
    finite(&plain)
        .filter(|_| !plain.starts_with(['-', '+']))
        .map(|value| sign * value + 0.0)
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
    first_share: Option<Cell>,
}

impl<'a> Numbers<'a> {
    pub fn new(sheet: &'a Sheet, columns: usize, mark: Option<Mark>) -> Self {
        Self {
            sheet,
            columns: vec![Vec::new(); columns],
            mark: mark.map(|mark| (mark, "`decimal`".to_owned())),
            undecided: Vec::new(),
            first_undecided: None,
            ungrouped: false,
            padded: None,
            percent: false,
            first_share: None,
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
        let Some(reading) = row.reading(column) else {
            return Err(match text {
                "" => refuse("is empty", "fill it in: write 0 if there was no water"),
                _ => refuse(
                    &format!("is {}, which is not a number", quoted(text)),
                    "write a finite number, without units or notes",
                ),
            });
        };
        if self.mark.is_none() {
            self.mark = reading
                .proves()
                .map(|mark| (mark, format!("{} in row {}", quoted(text), row.number)));
        }
        let value = match &self.mark {
            None => reading.roughly(),
            Some((mark, proof)) => {
                let value = if *mark == Mark::Point {
                    reading.point
                } else {
                    reading.comma
                };
                value.ok_or_else(|| {
                    let cause = format!(
                        "is {}, but {proof} has a decimal {}",
                        quoted(text),
                        mark.word()
                    );
                    refuse(&cause, "write all the numbers with the same decimal mark")
                })?
            }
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
            match reading.comma.filter(|&comma| comma != value) {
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
        if !reading.percent && value > 0.0 && value <= 1.0 {
            self.first_share.get_or_insert_with(cell);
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
        if let Some(Cell { place, text }) = self.first_share.as_ref().filter(|_| self.percent) {
            let cause =
                format!("{text} stands among percentages, and may be a share or a percentage");
            return Err(Error::input(
                place,
                cause,
                "write every cell with a % sign, or none",
            ));
        }
        if self.settle(remedy, warnings)? == Mark::Comma {
            for &(column, index, value) in &self.undecided {
                self.columns[column][index] = value;
            }
        }
        Ok(self.columns)
    }

    fn settle(&self, remedy: &str, warnings: &mut Vec<String>) -> Result<Mark> {
        let Some(Cell { place, text }) = &self.first_undecided else {
            return Ok(Mark::Point);
        };
        let delimiter = self.sheet.delimiter;
        let has_comma = text.contains(',');
        let assumed = match (
            &self.mark,
            self.padded.filter(|_| self.ungrouped),
            delimiter,
        ) {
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
