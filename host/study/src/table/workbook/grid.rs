//! A sheet's values, with what is known of their formats and formulas, as rows.

use std::collections::BTreeMap;

use calamine::Data;
use csv::StringRecord;

use super::Read;
use crate::table::reading::shifted;
use crate::table::{Held, Row};

/// In all sheets, with the empty cells to the left of filled ones. A small file can unpack to more.
const MAX_CELLS: usize = 50_000_000;
/// In one sheet.
const MAX_NOTES: usize = 10_000_000;

/// A row and a column, from 0.
type Place = (u32, u32);

/// What calamine does not tell of a cell.
#[derive(Clone, Default, PartialEq)]
pub struct Note {
    /// It shows 0.85 as 85%.
    pub share: bool,
    pub formula: bool,
    /// Its formula was calculated, even if no value was saved.
    pub displayed: bool,
    /// The error that it shows, whatever value was saved with it.
    pub error: Option<Box<str>>,
}

#[derive(Default)]
pub struct Notes {
    cells: BTreeMap<Place, Note>,
    /// The file asks for its formulas to be calculated when it is opened.
    pub stale: bool,
}

impl Notes {
    pub fn add(&mut self, place: Place, note: Note) -> Read<()> {
        if note != Note::default() {
            self.cells.insert(place, note);
        }
        match self.cells.len() {
            ..=MAX_NOTES => Ok(()),
            _ => Err(format!(
                "a sheet has more than {MAX_NOTES} formulas and percentages"
            )),
        }
    }
}

pub struct Grid<'a> {
    rows: Vec<Row>,
    /// Those of the cells still to come.
    notes: Notes,
    /// In the whole workbook.
    cells: &'a mut usize,
    /// How many formulas there are, and whether any has a result but 0 or nothing.
    formulas: usize,
    calculated: bool,
}

impl<'a> Grid<'a> {
    pub fn new(notes: Notes, cells: &'a mut usize) -> Self {
        Self {
            rows: Vec::new(),
            notes,
            cells,
            formulas: 0,
            calculated: false,
        }
    }

    /// Cells come row by row, from the left. With `percent`, 0.85 is put as 85%.
    pub fn put(&mut self, place: Place, value: &Data, percent: bool) -> Read<()> {
        self.put_notes_before(place)?;
        let note = self.notes.cells.remove(&place).unwrap_or_default();
        self.push(place, value, percent, note)
    }

    /// A formula that has no value is known only by its note.
    fn put_notes_before(&mut self, place: Place) -> Read<()> {
        while let Some(first) = self
            .notes
            .cells
            .first_entry()
            .filter(|first| *first.key() < place)
        {
            let (place, note) = first.remove_entry();
            self.push(place, &Data::Empty, false, note)?;
        }
        Ok(())
    }

    fn push(&mut self, (row, column): Place, value: &Data, percent: bool, note: Note) -> Read<()> {
        let failed = note.error.is_some();
        let text = note
            .error
            .map_or_else(|| shown_text(value, percent), String::from);
        let held = match value {
            _ if failed => Held::Text,
            Data::Empty if note.formula && !note.displayed => Held::Uncalculated,
            Data::Float(0.0) | Data::Int(0) if note.formula => Held::DoubtfulZero,
            Data::Float(_) | Data::Int(_) if note.share => Held::Share,
            Data::Float(_) | Data::Int(_) => Held::Number,
            _ if text.is_empty() && note.formula => Held::Blank,
            _ if text.trim().is_empty() => return Ok(()),
            _ => Held::Text,
        };
        self.formulas += usize::from(note.formula);
        self.calculated |= note.formula && matches!(held, Held::Text | Held::Number | Held::Share);

        let (number, column) = (u64::from(row) + 1, column as usize);
        if self.rows.last().is_none_or(|last| last.number < number) {
            self.rows.push(Row {
                number,
                cells: StringRecord::new(),
                held: Vec::new(),
            });
        }
        let in_order = |row: &&mut Row| row.number == number && row.width() <= column;
        let row = self
            .rows
            .last_mut()
            .filter(in_order)
            .ok_or("its cells are out of order")?;
        *self.cells += column + 1 - row.width() + text.len() / 32;
        if *self.cells > MAX_CELLS {
            return Err(format!("it has more than {MAX_CELLS} cells"));
        }
        (row.width()..column).for_each(|_| row.cells.push_field(""));
        row.cells.push_field(&text);
        row.held.resize(column, Held::Text);
        row.held.push(held);
        Ok(())
    }

    /// Programs that write formulas without calculating them save 0, or nothing, as each result.
    /// Two signs give them away: the file asks to be calculated, and no formula has a result.
    pub fn finish(mut self) -> Read<Vec<Row>> {
        self.put_notes_before((u32::MAX, u32::MAX))?;
        let zero = match (self.notes.stale, self.calculated) {
            (true, false) => Held::Uncalculated,
            (true, true) => Held::DoubtfulZero,
            (false, false) if self.formulas > 1 => Held::DoubtfulZero,
            (false, _) => Held::Number,
        };
        for held in self.rows.iter_mut().flat_map(|row| &mut row.held) {
            if *held == Held::DoubtfulZero {
                *held = zero;
            }
        }
        self.rows.retain(|row| !row.is_blank());
        Ok(self.rows)
    }
}

/// A percentage reads as the sheet shows it, and so as in a CSV file saved from that sheet.
fn shown_text(value: &Data, percent: bool) -> String {
    match value {
        Data::Float(share) if percent => format!("{}%", shifted(*share, 2)),
        Data::Int(share) if percent => format!("{}%", shifted(*share as f64, 2)),
        Data::DateTime(date) if date.is_datetime() => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        Data::DateTime(duration) => format!("{} days", duration.as_f64()),
        other => other.to_string(),
    }
}
