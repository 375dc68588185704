//! The formats and formulas of Excel's binary workbooks, `.xls` and `.xlsb`. Both are runs of
//! numbered records, which Microsoft's [MS-XLS] and [MS-XLSB] describe.

use std::collections::BTreeMap;
use std::io::{Cursor, Read as _};

use super::grid::{Note, Notes};
use super::package::Package;
use super::{Read, said, shows_percent};

/// A little-endian number. Past a record's end it is 0.
fn number(record: &[u8], at: usize, bytes: usize) -> u32 {
    let bytes = record.get(at..at + bytes).unwrap_or_default();
    bytes
        .iter()
        .rfold(0, |number, &byte| number << 8 | u32::from(byte))
}

/// Text of one byte a character, or two.
fn text(record: &[u8], at: usize, length: u32, width: usize) -> String {
    let units = record.get(at..).unwrap_or_default().chunks_exact(width);
    let characters = units
        .take(length as usize)
        .map(|unit| char::from_u32(number(unit, 0, width)));
    characters.flatten().collect()
}

#[derive(Default)]
struct Formats {
    custom: BTreeMap<u32, bool>,
    /// The number format of each cell style.
    styles: Vec<u32>,
}

impl Formats {
    fn define(&mut self, format: u32, code: &str) {
        self.custom.insert(format, shows_percent(code));
    }

    fn note(&self, style: u32, formula: bool) -> Note {
        // The built-in formats 9 and 10 are `0%` and `0.00%`.
        let percent = |format| *self.custom.get(format).unwrap_or(&matches!(format, 9 | 10));
        Note {
            share: self.styles.get(style as usize).is_some_and(percent),
            formula,
            ..Note::default()
        }
    }
}

fn xls_records(mut stream: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    std::iter::from_fn(move || {
        let (head, rest) = stream.split_at_checked(4)?;
        let (record, rest) = rest.split_at_checked(number(head, 2, 2) as usize)?;
        stream = rest;
        Some((number(head, 0, 2), record))
    })
}

/// The notes of each sheet, in order.
pub fn xls_notes(bytes: &[u8]) -> Read<Vec<Notes>> {
    const FORMULA: u32 = 0x06;
    const END: u32 = 0x0a;
    const UNCALCULATED: u32 = 0x5e;
    const SHEET: u32 = 0x85;
    const SHORT_NUMBERS: u32 = 0xbd;
    const STYLE: u32 = 0xe0;
    const NUMBER: u32 = 0x203;
    const SHORT_NUMBER: u32 = 0x27e;
    const FORMAT: u32 = 0x41e;

    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(said)?;
    // Excel 95 has another name for the stream, and only narrow text.
    let old = !file.exists("Workbook");
    let mut stream = Vec::new();
    let part = file
        .open_stream(if old { "Book" } else { "Workbook" })
        .map_err(said)?;
    part.take(bytes.len() as u64)
        .read_to_end(&mut stream)
        .map_err(said)?;
    let part = |start: u32| {
        xls_records(stream.get(start as usize..).unwrap_or_default())
            .take_while(|&(kind, _)| kind != END)
    };

    let (mut formats, mut starts) = (Formats::default(), Vec::new());
    for (kind, record) in part(0) {
        match kind {
            SHEET => starts.push(number(record, 0, 4)),
            STYLE => formats.styles.push(number(record, 2, 2)),
            FORMAT => {
                let width = 1 + (number(record, 4, 1) & 1) as usize;
                let code = match old {
                    true => text(record, 3, number(record, 2, 1), 1),
                    false => text(record, 5, number(record, 2, 2), width),
                };
                formats.define(number(record, 0, 2), &code);
            }
            _ => {}
        }
    }
    let sheet = |start| {
        let mut notes = Notes::default();
        for (kind, record) in part(start) {
            let cells = match kind {
                FORMULA | NUMBER | SHORT_NUMBER => 1,
                SHORT_NUMBERS => record.len().saturating_sub(6) / 6,
                _ => 0,
            };
            for cell in 0..cells {
                let place = (number(record, 0, 2), number(record, 2, 2) + cell as u32);
                notes.add(
                    place,
                    formats.note(number(record, 4 + 6 * cell, 2), kind == FORMULA),
                )?;
            }
            notes.stale |= kind == UNCALCULATED;
        }
        Ok(notes)
    };
    starts.into_iter().map(sheet).collect()
}

fn xlsb_records(mut stream: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    // Seven bits a byte, with the eighth saying that more follow.
    fn packed(stream: &mut &[u8]) -> Option<u32> {
        let last = stream.iter().take(4).position(|byte| byte & 0x80 == 0)?;
        let bytes = stream.split_off(..=last)?;
        Some(
            bytes
                .iter()
                .rfold(0, |number, &byte| number << 7 | u32::from(byte & 0x7f)),
        )
    }
    std::iter::from_fn(move || {
        let (kind, length) = (packed(&mut stream)?, packed(&mut stream)?);
        Some((kind, stream.split_off(..length as usize)?))
    })
}

/// The notes of each sheet, in order.
pub fn xlsb_notes(package: &mut Package) -> Read<Vec<Notes>> {
    const FORMAT: u32 = 0x2c;
    const STYLE: u32 = 0x2f;
    const SHEET: u32 = 0x9c;
    const CALCULATION: u32 = 0x9d;
    const CELL_STYLES: u32 = 0x269;
    let wide = |record, at| text(record, at + 4, number(record, at, 4), 2);

    let (mut formats, styles) = (Formats::default(), package.bytes("xl/styles.bin")?);
    for (kind, record) in xlsb_records(&styles) {
        match kind {
            FORMAT => formats.define(number(record, 0, 2), &wide(record, 2)),
            // Those before it are named styles, which cells do not refer to.
            CELL_STYLES => formats.styles.clear(),
            STYLE => formats.styles.push(number(record, 2, 2)),
            _ => {}
        }
    }
    let links = package.links("xl/workbook.bin")?;
    let workbook = package.bytes("xl/workbook.bin")?;
    let stale = xlsb_records(&workbook)
        .any(|(kind, record)| kind == CALCULATION && number(record, 24, 1) & 1 == 1);
    let mut sheets = Vec::new();
    for (_, record) in xlsb_records(&workbook).filter(|&(kind, _)| kind == SHEET) {
        let link = links.iter().find(|link| link.id == wide(record, 8));
        let cells = package.bytes(link.map_or("", |link| &link.part))?;
        sheets.push(xlsb_sheet(&cells, &formats, stale)?);
    }
    Ok(sheets)
}

fn xlsb_sheet(cells: &[u8], formats: &Formats, stale: bool) -> Read<Notes> {
    const ROW: u32 = 0;
    const NUMBER_FORMULA: u32 = 9;
    const END: u32 = 0x92;
    let mut notes = Notes::default();
    notes.stale = stale;
    let (mut row, mut next) = (0, 0);
    for (kind, record) in xlsb_records(cells).take_while(|&(kind, _)| kind != END) {
        let (column, style) = match kind {
            ROW => {
                (row, next) = (number(record, 0, 4), 0);
                continue;
            }
            1..=11 => (number(record, 0, 4), number(record, 4, 3)),
            // These leave out their column, which is the next.
            12..=18 => (next, number(record, 0, 3)),
            _ => continue,
        };
        notes.add((row, column), formats.note(style, kind == NUMBER_FORMULA))?;
        next = column.saturating_add(1);
    }
    Ok(notes)
}
