//! What heads a column: its own cells in the heading rows, and those of the groups that it is in.

use super::unit::Unit;
use crate::table::{
    Likeness, Row, before_brackets, is_figure, is_summary, likeness, month_named, month_of, when_of,
};

/// How many of the headings nearest the figures can be put together as a column's name.
const MOST_JOINED: usize = 5;

fn words_of(heading: &str) -> Vec<String> {
    let words = before_brackets(heading)
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

fn has_word(heading: &str, among: &[&str]) -> bool {
    words_of(heading)
        .iter()
        .any(|word| among.contains(&word.as_str()))
}

/// Whether a heading is a few words that end in one of `among`, and is not a rate.
fn names_time(heading: &str, among: &[&str]) -> bool {
    let words = words_of(heading);
    let is_rate = before_brackets(heading).contains('/') || has_word(heading, &["per"]);
    // The USGS writes `year_nu` for a year's number.
    let last = words.iter().rfind(|word| *word != "nu");
    words.len() <= 3 && !is_rate && last.is_some_and(|word| among.contains(&word.as_str()))
}

/// Whether a heading says that its column holds years or dates.
pub fn is_year_heading(heading: &str) -> bool {
    speaks_of_years(heading) && when_of(heading).is_none()
}

/// As such a heading does, and a cell such as `WY 12` too.
pub fn speaks_of_years(heading: &str) -> bool {
    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "year", "years", "yr", "wy", "cy", "fy", "wateryear", "date", "time", "datetime",
        "timestamp", "año", "ano", "année", "jahr", "jaar",
    ];
    heading.contains(char::is_alphabetic) && names_time(heading, WORDS)
}

struct Part<'a> {
    /// The heading row, from the top.
    level: usize,
    text: &'a str,
    /// False for a group's heading that stands in another column.
    own: bool,
}

pub struct Heading<'a> {
    pub column: usize,
    /// From the top down.
    parts: Vec<Part<'a>>,
}

/// How well a name fits a column. The best is the least: one heading before several, and the
/// nearest to the figures, since a title or a note may hold the name too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    joined: bool,
    height: std::cmp::Reverse<usize>,
    likeness: Likeness,
}

impl Fit {
    pub fn level(self) -> usize {
        self.height.0
    }
}

/// The heading of each of `width` columns. `first` is the first column of volumes.
pub fn headings<'a>(rows: &[&'a Row], width: usize, first: usize) -> Vec<Heading<'a>> {
    let mut headings: Vec<_> = (0..width)
        .map(|column| Heading {
            column,
            parts: Vec::new(),
        })
        .collect();
    for (level, row) in rows.iter().enumerate() {
        let below = &rows[level + 1..];
        let centred = below
            .iter()
            .find_map(|lower| centred_groups(row, lower, first));
        let mut group = None;
        for heading in &mut headings {
            let (column, text) = (heading.column, row.cell(heading.column));
            let headed_below = below.iter().any(|lower| !lower.cell(column).is_empty());
            group = match &centred {
                Some(groups) => groups
                    .iter()
                    .rfind(|(start, _)| *start <= column)
                    .map(|(_, text)| *text),
                None if text.is_empty() => group.filter(|_| headed_below || column < first),
                None => Some(text).filter(|text| !is_year_heading(text)),
            };
            let own = !text.is_empty();
            let text = if own {
                Some(text)
            } else {
                group.filter(|_| headed_below)
            };
            heading
                .parts
                .extend(text.map(|text| Part { level, text, own }));
        }
    }
    headings
}

/// Where the same headings come round again under each group, they show where it starts, even if
/// its name stands over the middle of them.
fn centred_groups<'a>(row: &'a Row, lower: &Row, first: usize) -> Option<Vec<(usize, &'a str)>> {
    let starts = lower
        .filled()
        .filter(|&(column, cell)| column >= first && cell == lower.cell(first));
    let starts: Vec<_> = starts.map(|(column, _)| column).collect();
    let names: Vec<_> = row
        .filled()
        .filter(|&(column, _)| column >= first)
        .collect();
    let within = |(group, &(column, _)): (usize, &(usize, &str))| {
        column >= starts[group] && starts.get(group + 1).is_none_or(|&next| column < next)
    };
    let is_centred = starts.len() > 1
        && starts.len() == names.len()
        && names.iter().enumerate().all(within)
        && names[0].0 > first;
    let names = names.into_iter().map(|(_, name)| name);
    is_centred.then(|| starts.into_iter().zip(names).collect())
}

impl<'a> Heading<'a> {
    fn own(&self) -> impl DoubleEndedIterator<Item = &'a str> + Clone {
        self.parts
            .iter()
            .filter(|part| part.own)
            .map(|part| part.text)
    }

    fn nearest(&self) -> &[Part<'a>] {
        &self.parts[self.parts.len().saturating_sub(MOST_JOINED)..]
    }

    /// Every heading, the nearest to the figures first.
    pub fn texts(&self) -> impl Iterator<Item = &'a str> {
        self.parts.iter().rev().map(|part| part.text)
    }

    /// The headings that could name the column, which a unit or a gauge's number does not.
    pub fn names(&self) -> impl DoubleEndedIterator<Item = &'a str> + Clone {
        let is_name = |text: &&str| {
            text.contains(char::is_alphabetic) && !is_figure(text) && Unit::named(text).is_none()
        };
        self.nearest().iter().map(|part| part.text).filter(is_name)
    }

    /// What it is called in a heading row, or else by its nearest name.
    pub fn name(&self, level: Option<usize>) -> String {
        let there = self
            .parts
            .iter()
            .find(|part| part.own && Some(part.level) == level);
        let there = there.map(|part| part.text);
        let is_own = |text: &&str| self.own().any(|own| own == *text);
        let named = there
            .filter(|text| !text.starts_with(['(', '[']))
            .or(self.names().rfind(is_own));
        named
            .or(there)
            .map_or_else(|| format!("column {}", self.column + 1), str::to_owned)
    }

    /// Its name, after that of the nearest group that tells it from its namesakes among `others`.
    pub fn full_name(&self, level: Option<usize>, others: &[&Heading]) -> String {
        let name = self.name(level);
        let namesakes = others
            .iter()
            .filter(|other| !std::ptr::eq(**other, self) && other.own().any(|text| text == name));
        let namesakes: Vec<_> = namesakes.collect();
        let tells = |part: &&Part| {
            namesakes
                .iter()
                .all(|other| other.texts().all(|text| text != part.text))
        };
        let place = self.parts.iter().rposition(|part| part.text == name);
        match self
            .parts
            .iter()
            .rfind(tells)
            .filter(|_| !namesakes.is_empty())
        {
            Some(part) if place.is_some_and(|place| self.parts[place].level < part.level) => {
                format!("{name} {}", part.text)
            }
            Some(part) => format!("{} {name}", part.text),
            None => name,
        }
    }

    /// `name` may be one heading, or several in order, as in `North Valley WYsum`.
    pub fn fit(&self, name: &str) -> Option<Fit> {
        let nearest = self.nearest();
        let spaced = name.replace(" / ", " ").replace(": ", " ");
        let fit = |joined, level, likeness| Fit {
            joined,
            height: std::cmp::Reverse(level),
            likeness,
        };
        let single = self
            .parts
            .iter()
            .filter_map(|part| Some(fit(false, part.level, likeness(part.text, name)?)));
        let joined = (1..1usize << nearest.len()).filter_map(|choice| {
            let chosen = nearest
                .iter()
                .enumerate()
                .filter(|(place, _)| choice >> place & 1 == 1);
            let texts: Vec<_> = chosen.map(|(_, part)| part.text).collect();
            Some(fit(
                true,
                nearest[choice.ilog2() as usize].level,
                likeness(&texts.join(" "), &spaced)?,
            ))
        });
        single.min().or_else(|| joined.min())
    }

    /// The month that its nearest heading names, as in `Oct` or `Oct (af)` but not `Oct-Mar`.
    pub fn month(&self) -> Option<u8> {
        self.own().rev().take(3).find_map(|text| {
            let words = words_of(text);
            let mut months = words.iter().filter_map(|word| month_named(word));
            months
                .next()
                .filter(|_| months.next().is_none() && words.len() <= 3 && !is_summary(text))
        })
    }

    pub fn number(&self) -> Option<u8> {
        self.own().rev().take(3).find_map(month_of)
    }

    pub fn is_empty(&self) -> bool {
        self.own().next().is_none()
    }

    pub fn is_of_years(&self) -> bool {
        self.own().any(is_year_heading)
    }

    pub fn is_of_months(&self) -> bool {
        self.own()
            .any(|text| names_time(text, &["month", "mon", "mo", "mm", "mes", "mois", "monat"]))
    }

    /// Whether its years are said to be water years, and whether fiscal years.
    pub fn kind_of_year(&self) -> (bool, bool) {
        let says = |words| self.own().rev().take(2).any(|text| has_word(text, words));
        (says(&["wy", "water", "wateryear"]), says(&["fy", "fiscal"]))
    }

    /// As in `Year beginning`. A water year is named for its end, whatever else is said of it.
    pub fn is_of_openings(&self) -> bool {
        const WORDS: &[&str] = &["beginning", "starting", "start", "commencing"];
        let nearest = self.own().next_back();
        nearest.is_some_and(|text| has_word(text, WORDS) && has_word(text, &["year", "fy"]))
            && !self.kind_of_year().0
    }

    pub fn is_of_days(&self) -> bool {
        self.own().any(|text| matches!(&words_of(text)[..], [word] if ["day", "days", "dd"].contains(&word.as_str())))
    }

    pub fn is_of_units(&self) -> bool {
        self.own().any(|text| names_time(text, &["unit", "units"]))
    }

    /// As a data frame heads its index, or an export a station's number.
    pub fn is_of_labels(&self) -> bool {
        #[rustfmt::skip]
        const WORDS: &[&str] = &[
            "index", "unnamed", "row", "id", "no", "num", "number", "code", "cd", "sensor", "station", "site",
        ];
        self.is_empty() || self.own().any(|text| text == "#" || has_word(text, WORDS))
    }
}
