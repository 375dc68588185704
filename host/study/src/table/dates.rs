//! The years and months that label rows, however they are spelled.

use std::collections::BTreeSet;

/// Simulated traces number their years from 1, and can be long.
const LAST_YEAR: i32 = 999_999;
/// A column of two-digit years ends no later than this.
const LAST_SHORT_YEAR: i32 = 2068;
const LONGEST_DATE: usize = 60;

#[rustfmt::skip]
pub const MONTHS: [&str; 12] = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
];
#[rustfmt::skip]
const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const YEAR_WORDS: [&str; 8] = [
    "wy", "cy", "fy", "yr", "year", "water", "fiscal", "calendar",
];
const FILLERS: [&str; 7] = ["st", "nd", "rd", "th", "of", "m", "t"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct When {
    pub year: i32,
    /// From 1.
    pub month: Option<u8>,
    /// Whether the year was written without its century.
    pub short: bool,
}

/// A cell's usual reading and its other one. `2001-02` is a year that ends in 2002, or else a
/// February; `1/2/2001` is in January, or else February. The rest of the column tells which.
type Readings = [Option<When>; 2];

#[derive(Clone, Copy)]
enum Part<'a> {
    Digits(&'a str),
    Month(u8),
}

/// The year of a cell on its own, which is enough to tell a table's layout.
pub fn when_of(cell: &str) -> Option<When> {
    let [usual, other] = readings(cell)?;
    let mut when = usual.or(other)?;
    if when.short {
        when.year = LAST_SHORT_YEAR - (LAST_SHORT_YEAR - when.year).rem_euclid(100);
    }
    Some(when)
}

pub fn year_of(cell: &str) -> Option<i32> {
    when_of(cell).map(|when| when.year)
}

pub fn is_calendar_year(year: i32) -> bool {
    (1000..3000).contains(&year)
}

/// Reads a column of years or dates, all in the same way.
pub fn read_dates<'a>(cells: impl Iterator<Item = &'a str>) -> Vec<Option<When>> {
    let mut before_years = BTreeSet::new();
    let read = |cell: &'a str| {
        let readings = readings(cell)?;
        before_years.insert(cell.trim_end_matches(|c: char| c.is_ascii_digit()));
        Some(readings)
    };
    let cells = Vec::from_iter(cells.map(read).map(Option::unwrap_or_default));
    let merit = |way: usize| {
        let read = cells.iter().filter_map(|cell| cell[way]);
        // In a column of `01.10.1995` and `01.10.1996`, the 1 is the day: a year opens on a first.
        let on_a_first = before_years.len() == 1 && read.clone().all(|it| it.month != Some(1));
        let (count, distinct) = (read.clone().count(), read.collect::<BTreeSet<_>>().len());
        (count, distinct, on_a_first)
    };
    let way = usize::from(merit(1) > merit(0));
    let mut dates: Vec<_> = cells
        .iter()
        .map(|cell| cell[way].or(cell[1 - way]))
        .collect();
    give_centuries(&mut dates);
    dates
}

fn give_centuries(dates: &mut [Option<When>]) {
    let years: BTreeSet<_> = dates.iter().flatten().map(|when| when.year).collect();
    let turns_century = years.len() < 100 && years.first() == Some(&0) && years.contains(&99);
    // Among `WY 1` to `WY 150`, `WY 10` is the tenth year of a trace.
    let numbered = |when: &When| !when.short && when.year < 1000;
    let is_trace = !turns_century && dates.iter().flatten().any(numbered);
    let mut previous = None;
    for when in dates.iter_mut().flatten() {
        when.short = !is_trace && when.year < 100;
        if let Some(previous) = previous.filter(|_| when.short) {
            when.year = previous - 50 + i32::rem_euclid(when.year - previous + 50, 100);
        }
        previous = Some(when.year);
    }
    let unplaced = |when: &&mut When| when.short && !is_calendar_year(when.year);
    let last = dates
        .iter_mut()
        .flatten()
        .filter(unplaced)
        .map(|when| when.year)
        .max();
    let centuries = (LAST_SHORT_YEAR - last.unwrap_or(0)).div_euclid(100);
    for when in dates.iter_mut().flatten().filter(unplaced) {
        when.year += 100 * centuries;
    }
}

fn abbreviates(word: &str, name: &str) -> bool {
    let start = name.get(..word.len());
    word.len() >= 3 && start.is_some_and(|start| start.eq_ignore_ascii_case(word))
}

/// `Oct`, `Sept` or `OCTOBER`, from 1.
pub fn month_named(word: &str) -> Option<u8> {
    let word = word.trim_end_matches('.');
    (1..)
        .zip(MONTHS)
        .find_map(|(month, name)| abbreviates(word, name).then_some(month))
}

/// A month's name or its number.
pub fn month_of(cell: &str) -> Option<u8> {
    month_named(cell).or_else(|| within(cell.strip_suffix(".0").unwrap_or(cell), 12))
}

fn within(digits: &str, most: u8) -> Option<u8> {
    let number = digits.parse().ok().filter(|_| digits.len() <= 2);
    number.filter(|number| (1..=most).contains(number))
}

/// Without a note, a footnote's mark or a time of day.
fn bare(cell: &str) -> &str {
    let cell = super::before_brackets(cell);
    let cell = match cell.split_once(':') {
        Some((before, _)) => {
            let date = before.trim_end_matches(|c: char| c.is_ascii_digit());
            if before.len() - date.len() <= 2 {
                date
            } else {
                before
            }
        }
        None => cell,
    };
    cell.trim_end_matches(['*', '†', '‡', '¹', '²', '³', ' '])
}

/// A date's first three numbers and month names, and whether a word says that it is a year.
fn parts(mut rest: &str) -> Option<(Vec<Part<'_>>, bool)> {
    let mut parts = Vec::new();
    let mut labelled = rest.starts_with(['\'', '’']);
    while parts.len() < 3 {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || "-–/.,_'’".contains(c));
        let Some(first) = rest.chars().next() else {
            break;
        };
        let alike =
            |c: char| c.is_ascii_alphanumeric() && c.is_ascii_digit() == first.is_ascii_digit();
        let (word, after) = rest.split_at(rest.find(|c| !alike(c)).unwrap_or(rest.len()));
        let among = |words: &[&str]| words.iter().any(|other| word.eq_ignore_ascii_case(other));
        if first.is_ascii_digit() {
            parts.push(Part::Digits(word));
        } else if let Some(month) = month_named(word) {
            parts.push(Part::Month(month));
        } else if among(&YEAR_WORDS) {
            labelled = true;
        } else if (parts.is_empty() || !among(&FILLERS))
            && !WEEKDAYS.iter().any(|day| abbreviates(word, day))
        {
            return None;
        }
        rest = after;
    }
    Some((parts, labelled))
}

fn readings(cell: &str) -> Option<Readings> {
    use Part::{Digits, Month};
    // Most cells of a wide table are plain numbers, and take this way.
    if cell.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some([packed(cell); 2]);
    }
    let cell = bare(cell);
    if cell.len() > LONGEST_DATE || cell.starts_with(['-', '–', '.', ',']) {
        return None;
    }
    let (parts, labelled) = parts(cell)?;
    let sure = |when: Option<When>| [when, when];
    // Without these, two numbers are more likely one with a decimal mark, or two cells.
    let joined = cell.contains(['-', '–', '/', '_', 'M', 'm']);
    let readings = match parts[..] {
        [Digits(digits)] if labelled && digits.len() == 2 => sure(dated(digits, None)),
        [Digits(digits)] if labelled || cell == digits => sure(packed(digits)),
        [Digits(date), Digits(time)] if date.len() == 8 && time.len() >= 4 => sure(packed(date)),
        [Digits(thousands), Digits(rest)] if (thousands.len(), rest.len()) == (1, 3) && !joined => {
            sure(packed(&[thousands, rest].concat()))
        }
        [Digits(whole), Digits(zeros)] if cell.contains(['.', ',']) && !joined => {
            sure(packed(whole).filter(|_| zeros.bytes().all(|digit| digit == b'0')))
        }
        [Digits(first), Digits(last)] if joined || labelled => {
            let (year, month) = if first.len() == 4 {
                (first, last)
            } else {
                (last, first)
            };
            [
                span(first, last),
                within(month, 12).and_then(|month| dated(year, Some(month))),
            ]
        }
        [Month(month), Digits(year)] | [Digits(year), Month(month)] => {
            sure(dated(year, Some(month)))
        }
        [Digits(year), Month(month), Digits(day)]
        | [Digits(day), Month(month), Digits(year)]
        | [Month(month), Digits(day), Digits(year)]
            if year.len() == 4 && within(day, 31).is_some() =>
        {
            sure(dated(year, Some(month)))
        }
        [Digits(day), Month(month), Digits(year)] | [Month(month), Digits(day), Digits(year)] => {
            sure(within(day, 31).and(dated(year, Some(month))))
        }
        [Digits(year), Digits(month), Digits(day)] if year.len() == 4 => {
            either_order(year, month, day)
        }
        [Digits(month), Digits(day), Digits(year)]
            if joined || cell.contains('.') || year.len() == 4 =>
        {
            either_order(year, month, day)
        }
        _ => return None,
    };
    Some(readings)
}

/// A year of two digits or four.
fn dated(year: &str, month: Option<u8>) -> Option<When> {
    Some(When {
        year: year.parse().ok().filter(|_| matches!(year.len(), 2 | 4))?,
        month,
        short: year.len() == 2,
    })
}

fn either_order(year: &str, first: &str, second: &str) -> Readings {
    [(first, second), (second, first)]
        .map(|(month, day)| within(day, 31).and(dated(year, Some(within(month, 12)?))))
}

/// `1996`, `199609`, `19960930`, or that with the time.
fn packed(digits: &str) -> Option<When> {
    let date = || {
        let day_fits = digits.len() == 6 || within(digits.get(6..8)?, 31).is_some();
        let when = dated(&digits[..4], Some(within(&digits[4..6], 12)?))?;
        (day_fits && (1800..2300).contains(&when.year)).then_some(when)
    };
    let year = || {
        let year = digits.parse().ok().filter(|&year| year <= LAST_YEAR)?;
        Some(When {
            year,
            month: None,
            short: false,
        })
    };
    matches!(digits.len(), 6 | 8 | 12 | 14)
        .then(date)
        .flatten()
        .or_else(year)
}

/// `1995-96`, `1995/1996` or `95-96`, as the year in which it ends.
fn span(first: &str, last: &str) -> Option<When> {
    let mut when = dated(first, None)?;
    when.year += 1;
    let follows = [when.year, when.year % 100].contains(&last.parse().ok()?);
    if when.short {
        when.year %= 100;
    }
    follows.then_some(when)
}
