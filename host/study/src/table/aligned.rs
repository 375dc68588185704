//! Text whose columns are parted by spaces, as reports and models print it.

use std::collections::BTreeMap;

use csv::StringRecord;

use super::dates::{month_named, when_of};
use super::{Reading, is_figure};

/// A word or a phrase, and the characters that it stands in.
#[derive(Clone)]
struct Word {
    text: String,
    start: usize,
    end: usize,
}

/// A tab parts two phrases, as two spaces do. Quotes keep a phrase together.
fn words(line: &str) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::new();
    let (mut place, mut open, mut quoted) = (0, false, false);
    for c in line.chars() {
        let parts = !quoted && matches!(c, ' ' | '\t' | '\u{feff}');
        if !parts && !open {
            words.push(Word {
                text: String::new(),
                start: place,
                end: place,
            });
        }
        open = !parts;
        place += if c == '\t' { 2 } else { 1 };
        if let Some(word) = words.last_mut().filter(|_| open) {
            word.end = place;
            match c {
                '"' => quoted = !quoted,
                _ => word.text.push(c),
            }
        }
    }
    words
}

/// Joins the words that are one space apart, where `belong` allows it.
fn joined(words: &[Word], belong: impl Fn(&str, &str) -> bool) -> Vec<Word> {
    let mut phrases: Vec<Word> = Vec::new();
    for word in words {
        match phrases.last_mut() {
            Some(last) if word.start == last.end + 1 && belong(&last.text, &word.text) => {
                last.text = format!("{} {}", last.text, word.text);
                last.end = word.end;
            }
            _ => phrases.push(word.clone()),
        }
    }
    phrases
}

/// A line's words, with `Oct 1995`, `WY 1996` and a date with its time each as one.
fn cells(line: &str) -> Vec<Word> {
    joined(&words(line), |first, second| {
        let opens = !first.starts_with(|c: char| c.is_ascii_digit()) && first.len() <= 9;
        (opens || second.contains(':')) && when_of(&format!("{first} {second}")).is_some()
    })
}

fn is_data(cells: &[Word]) -> bool {
    let opens = cells
        .first()
        .is_some_and(|first| is_figure(&first.text) || month_named(&first.text).is_some());
    opens && cells[1..].iter().any(|cell| is_figure(&cell.text))
}

/// Whether a line is a row of figures with spaces between them.
pub fn is_spaced(line: &str) -> bool {
    Reading::of(line.trim()).is_none() && is_data(&cells(line))
}

pub struct Columns {
    count: usize,
    /// The characters that each column takes up, if the rows line up.
    spans: Option<Vec<(usize, usize)>>,
}

impl Columns {
    /// From the rows of figures that have the usual number of cells.
    pub fn of<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let mut by_count: BTreeMap<usize, Vec<Vec<Word>>> = BTreeMap::new();
        for row in lines.map(cells).filter(|row| is_data(row)) {
            by_count.entry(row.len()).or_default().push(row);
        }
        let usual = by_count.into_iter().max_by_key(|(_, rows)| rows.len());
        let (count, rows) = usual.unwrap_or_default();
        let span = |column: usize| {
            let widen = |(start, end): (usize, usize), row: &Vec<Word>| {
                (start.min(row[column].start), end.max(row[column].end))
            };
            rows.iter().fold((usize::MAX, 0), widen)
        };
        let spans: Vec<_> = (0..count).map(span).collect();
        let line_up = count > 0 && spans.windows(2).all(|pair| pair[0].1 <= pair[1].0);
        Self {
            count,
            spans: line_up.then_some(spans),
        }
    }

    pub fn split(&self, line: &str) -> StringRecord {
        let mut cells = cells(line);
        let data = is_data(&cells);
        if !data && cells.len() == self.count + 1 && cells[0].text == "#" {
            cells.remove(0);
        }
        let phrases = joined(&cells, |_, _| true);
        let headings = joined(&cells, |_, next| {
            next.starts_with('(') || next.eq_ignore_ascii_case("year")
        });
        let is_title =
            phrases.len() == 1 && !cells.iter().skip(1).any(|cell| is_figure(&cell.text));
        let row = match &self.spans {
            _ if cells.len() == self.count => texts(&cells),
            _ if phrases.len() == self.count => texts(&phrases),
            _ if headings.len() == self.count => texts(&headings),
            Some(spans) if data => placed(&cells, spans, false),
            Some(spans) if is_title || phrases.len() > 1 => placed(&phrases, spans, true),
            // There is no telling which cell is missing, so none of them may pass for a number.
            None if data && cells.len() < self.count => {
                vec![
                    cells[0].text.clone(),
                    texts(&cells[1..]).join("  ") + " ...",
                ]
            }
            None if data => texts(&cells),
            _ => texts(&phrases),
        };
        row.into()
    }
}

fn texts(words: &[Word]) -> Vec<String> {
    words.iter().map(|word| word.text.clone()).collect()
}

/// Puts each word in the column that it stands over. A heading goes to the first of several.
fn placed(words: &[Word], spans: &[(usize, usize)], headings: bool) -> Vec<String> {
    let mut row = vec![String::new(); spans.len()];
    for word in words {
        let gap = |&column: &usize| {
            let (start, end) = spans[column];
            let gap = start.max(word.start) as i64 - end.min(word.end) as i64;
            if headings { gap.max(-1) } else { gap }
        };
        let cell = &mut row[(0..spans.len()).min_by_key(gap).unwrap_or(0)];
        // A heading over several columns is drawn out, as in `[.... North ....]`.
        let drawn_out = headings
            && ["..", "--", "=="]
                .iter()
                .any(|rule| word.text.contains(rule));
        cell.push(' ');
        cell.push_str(
            word.text
                .trim_matches(|c| drawn_out && "[]<>|.-= ".contains(c)),
        );
    }
    row
}
