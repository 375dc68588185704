//! The formats, formulas and errors of an OpenDocument workbook.

use quick_xml::events::{BytesStart, Event};

use super::Read;
use super::grid::{Note, Notes};
use super::package::{Package, attribute};

/// The notes of each sheet, in order.
pub fn notes(package: &mut Package) -> Read<Vec<Notes>> {
    let mut walk = Walk::default();
    package.walk("content.xml", |event| walk.visit(event))?;
    Ok(walk.sheets)
}

#[derive(Default)]
struct Walk {
    sheets: Vec<Notes>,
    row: u32,
    column: u32,
    /// How many times the open row and the open cell are repeated.
    rows: u32,
    columns: u32,
    note: Note,
    /// What the open cell shows.
    shown: String,
    in_comment: bool,
}

fn repeats(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name)
        .and_then(|count| count.parse().ok())
        .unwrap_or(1)
}

impl Walk {
    fn visit(&mut self, event: Event) -> Read<()> {
        match event {
            Event::Start(tag) => match tag.local_name().as_ref() {
                "table" => {
                    self.sheets.push(Notes::default());
                    self.row = 0;
                }
                "table-row" => {
                    (self.column, self.rows) = (0, repeats(&tag, "number-rows-repeated"))
                }
                "table-cell" | "covered-table-cell" => self.open_cell(&tag),
                "annotation" => self.in_comment = true,
                "p" => self.note.displayed = self.note.formula,
                _ => {}
            },
            Event::Text(text) if !self.in_comment => self.shown += text.xml10_content().trim(),
            Event::End(tag) => match tag.local_name().as_ref() {
                "table-row" => self.row = self.row.saturating_add(self.rows),
                "table-cell" | "covered-table-cell" => self.close_cell()?,
                "annotation" => self.in_comment = false,
                _ => {}
            },
            _ => {}
        }
        Ok(())
    }

    fn open_cell(&mut self, tag: &BytesStart) {
        // LibreOffice gives a second type, of its own.
        let is = |kind: &str| {
            let mut attributes = tag.attributes().flatten();
            attributes
                .any(|found| found.key.local_name().as_ref() == "value-type" && found.value == kind)
        };
        self.columns = repeats(tag, "number-columns-repeated");
        self.shown.clear();
        self.note = Note {
            share: is("percentage") && attribute(tag, "value").is_some(),
            formula: attribute(tag, "formula").is_some(),
            error: is("error").then(|| "#ERROR".into()),
            displayed: false,
        };
    }

    fn close_cell(&mut self) -> Read<()> {
        let mut note = std::mem::take(&mut self.note);
        if crate::table::is_error(&self.shown) {
            note.error = Some(self.shown.as_str().into());
        }
        let end = self.column.saturating_add(self.columns);
        if let Some(sheet) = self.sheets.last_mut().filter(|_| note != Note::default()) {
            // A program that calculates a formula also saves what it shows.
            sheet.stale |= note.formula && !note.displayed;
            for row in self.row..self.row.saturating_add(self.rows) {
                (self.column..end).try_for_each(|column| sheet.add((row, column), note.clone()))?;
            }
        }
        self.column = end;
        Ok(())
    }
}
