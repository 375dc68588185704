//! What the words in a table mean.

/// How well a heading matches a name. The best match is the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Same,
    /// But for letter case and spaces.
    Case,
    /// But for `_` or `-` in place of spaces, or a unit in brackets after it.
    Words,
}

pub fn likeness(heading: &str, name: &str) -> Option<Likeness> {
    let folded = |text: &str, breaks: &[char]| {
        let words = text.split(|c: char| c.is_whitespace() || breaks.contains(&c));
        words
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
            .to_lowercase()
    };
    // A spreadsheet's apostrophe keeps a heading such as `=1+1` from being a formula.
    let heading = heading
        .strip_prefix('\'')
        .filter(|_| heading != name)
        .unwrap_or(heading);
    let without_unit = heading
        .rfind(['(', '['])
        .map_or(heading, |unit| &heading[..unit]);
    if heading == name {
        Some(Likeness::Same)
    } else if folded(heading, &[]) == folded(name, &[]) {
        Some(Likeness::Case)
    } else {
        let name = folded(name, &['_', '-']);
        let alike = |heading| !name.is_empty() && folded(heading, &['_', '-']) == name;
        (alike(heading) || alike(without_unit)).then_some(Likeness::Words)
    }
}

const TOTALS: &[&str] = &[
    "total", "totals", "subtotal", "sum", "summe", "gesamt", "totaal",
];
const STATISTICS: &[&str] = &[
    "average",
    "avg",
    "mean",
    "median",
    "min",
    "minimum",
    "max",
    "maximum",
    "count",
    "sd",
    "std",
    "stdev",
    "deviation",
    "percentile",
    "promedio",
    "moyenne",
    "mittelwert",
];

fn has_word(label: &str, words: &[&str]) -> bool {
    let mut found = label.split(|c: char| !c.is_alphanumeric());
    found.any(|found| words.iter().any(|word| found.eq_ignore_ascii_case(word)))
}

pub fn is_total(label: &str) -> bool {
    has_word(label, TOTALS)
}

/// Whether a row's label says that it sums up other rows.
pub fn is_summary(label: &str) -> bool {
    is_total(label) || has_word(label, STATISTICS)
}
