//! Delimited text, in the encodings and dialects that spreadsheets save.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};
use std::path::Path;

use csv::{ByteRecord, StringRecord};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::aligned::{Columns, is_spaced};
use super::{MAX_COLUMNS, Row, Rows, Sheet, is_figure, shown, unreadable};
use crate::error::{Error, Result};

/// How much of a file is looked at to tell its dialect.
pub const HEAD_BYTES: u64 = 1 << 18;
const SAMPLE_LINES: usize = 20_000;
const MAX_LINE_BYTES: usize = 8 << 20;
const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// By its byte-order mark, or by the zero that stands beside each Latin letter.
pub fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// UTF-16, UTF-8, or else Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match utf16(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => decode_narrow(bytes.strip_prefix(UTF8_BOM).unwrap_or(bytes)),
    }
}

fn decode_narrow(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(
        |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
        Cow::Borrowed,
    )
}

/// `head` is the start of the file, and `rest` all that follows.
pub fn rows(path: &Path, head: Vec<u8>, rest: impl Read + 'static) -> Result<(Sheet, Rows)> {
    if head.iter().filter(|&&byte| byte == 0).count() * 100 > head.len().max(100) {
        let remedy = "save it as CSV, or as an Excel workbook";
        return Err(Error::input(
            shown(path),
            "the file is neither text nor a workbook",
            remedy,
        ));
    }
    let delimiter = delimiter(&head);
    let spaced = spaced_columns(&decode(&head), delimiter);
    let delimiter = if spaced.is_some() { b' ' } else { delimiter };
    let sheet = Sheet {
        file: shown(path),
        name: None,
        hidden: false,
        delimiter: Some(delimiter),
        turned: None,
    };
    let input = Cursor::new(head).chain(rest).chain(&b"\n"[..]);
    let mut reader = reader(
        Lines {
            input,
            after_return: false,
            line_bytes: 0,
        },
        delimiter,
    );
    let (path, placed) = (path.to_owned(), sheet.clone());
    let mut record = ByteRecord::new();
    let rows = std::iter::from_fn(move || {
        match reader.read_byte_record(&mut record) {
            Ok(true) => {}
            Ok(false) => return None,
            Err(cause) => return Some(Err(unreadable(&path, &cause.into()))),
        }
        if let Some(columns) = &spaced {
            record = columns.split(&decode(record.as_slice())).into_byte_record();
        }
        let (next_line, at_end) = (reader.position().line(), reader.get_ref().is_spent());
        Some(row(&placed, &record, next_line, at_end))
    });
    let rows = rows.filter(|row| !row.as_ref().is_ok_and(Row::is_blank));
    Ok((sheet, Box::new(rows)))
}

/// Lines that are parted by spaces are read whole, and split afterwards.
fn reader<R: Read>(input: R, delimiter: u8) -> csv::Reader<R> {
    let whole_lines = delimiter == b' ';
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(if whole_lines { 0 } else { delimiter })
        .quoting(!whole_lines)
        .from_reader(input)
}

/// `next_line` is where the reader stands after the record. Its own position for a record is
/// before any blank lines that it skipped.
fn row(sheet: &Sheet, record: &ByteRecord, next_line: u64, at_end: bool) -> Result<Row> {
    let bytes = record.as_slice();
    let breaks = if bytes.contains(&b'\n') {
        bytes.iter().filter(|&&byte| byte == b'\n').count()
    } else {
        0
    };
    // Every line ends in a break, so only an open quote carries a record to the end of the input.
    if at_end {
        let (line, column) = (next_line - breaks as u64, record.len().saturating_sub(1));
        let cause = "a quote opens here and never closes";
        return Err(sheet.cell_error(line, column, cause, "close or remove it"));
    }
    let number = next_line - 1 - breaks as u64;
    if record.len() > MAX_COLUMNS {
        let cause = format!("the row has more than {MAX_COLUMNS} cells");
        return Err(sheet.cell_error(number, 0, cause, "check that it is the right file"));
    }
    let cells = StringRecord::from_byte_record(record.clone())
        .unwrap_or_else(|_| record.iter().map(decode_narrow).collect());
    Ok(Row {
        number,
        cells,
        held: Vec::new(),
    })
}

/// The delimiter that yields the most rows of figures. The comma comes last, since it also stands
/// inside numbers.
fn delimiter(head: &[u8]) -> u8 {
    let candidates = [b'\t', b';', b'|', b','];
    let counts = candidates.map(|delimiter| {
        // How many rows of several cells have at least no figure, one and two.
        let mut counts = [0usize; 3];
        for record in reader(head, delimiter)
            .byte_records()
            .take(SAMPLE_LINES)
            .flatten()
        {
            let cells = record.iter().map(decode_narrow);
            let figures = cells.filter(|cell| is_figure(cell.trim())).take(2).count();
            if record.len() > 1 {
                counts[..=figures].iter_mut().for_each(|count| *count += 1);
            }
        }
        counts
    });
    let most = |figures: usize| counts.iter().map(|it| it[figures]).max().unwrap_or(0);
    // A line of notes with commas in it must not outvote a table that has one figure a row.
    let figures = if most(2) * 2 > most(1).min(20) {
        2
    } else {
        usize::from(most(1) > 0)
    };
    let fits = |(_, counts): &(u8, [usize; 3])| counts[figures] * 2 > most(figures);
    candidates
        .into_iter()
        .zip(counts)
        .find(fits)
        .map_or(b',', |(delimiter, _)| delimiter)
}

/// The columns, if more rows of figures are parted by spaces than by the delimiter.
fn spaced_columns(head: &str, delimiter: u8) -> Option<Columns> {
    let lines = || head.split(['\n', '\r']).take(SAMPLE_LINES);
    let (mut spaced, mut delimited) = (0, 0);
    for line in lines() {
        let cells = line.split(char::from(delimiter));
        match cells
            .filter(|cell| is_figure(cell.trim_matches([' ', '"'])))
            .take(2)
            .count()
        {
            0 | 1 if is_spaced(line) => spaced += 1,
            0 => {}
            _ => delimited += 1,
        }
    }
    (spaced > delimited.max(1)).then(|| Columns::of(lines()))
}

/// Turns every kind of line end into `\n`, so that lines are counted as editors count them.
struct Lines<R> {
    input: R,
    after_return: bool,
    /// The bytes since the last line end, or `usize::MAX` once the input is spent.
    line_bytes: usize,
}

impl<R> Lines<R> {
    fn is_spent(&self) -> bool {
        self.line_bytes == usize::MAX
    }
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.input.read(buffer)?;
            if read == 0 {
                self.line_bytes = usize::MAX;
                return Ok(0);
            }
            let mut kept = read;
            if self.after_return || buffer[..read].contains(&b'\r') {
                kept = 0;
                for index in 0..read {
                    let byte = buffer[index];
                    if !(self.after_return && byte == b'\n') {
                        buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                        kept += 1;
                    }
                    self.after_return = byte == b'\r';
                }
            }
            self.line_bytes = if buffer[..kept].contains(&b'\n') {
                0
            } else {
                self.line_bytes.saturating_add(kept)
            };
            if self.line_bytes > MAX_LINE_BYTES {
                return Err(io::Error::other("a line is longer than 8 MiB"));
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}
