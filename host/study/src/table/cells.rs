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

/// Whether a label says that its year is not over.
pub fn is_part_year(label: &str) -> bool {
    let label = label.to_lowercase();
    has_word(&label, &["ytd", "partial", "incomplete", "through", "thru"])
        || ["to date", "to-date", "so far", "part year"]
            .iter()
            .any(|words| label.contains(words))
}

/// Without a unit or a note in brackets, or anything after it.
pub fn before_brackets(cell: &str) -> &str {
    cell.split(['(', '[']).next().unwrap_or_default()
}

/// A number, a year or a date.
pub fn is_figure(cell: &str) -> bool {
    super::Reading::of(cell).is_some() || super::when_of(cell).is_some()
}

/// What an accounting format shows for zero.
pub fn is_dash(cell: &str) -> bool {
    matches!(cell.trim_start_matches(['$', ' ']), "-" | "–" | "—" | "−")
}

/// What a spreadsheet shows for a formula that failed: `#DIV/0!`, `#N/A` or `Err:502`.
pub fn is_error(cell: &str) -> bool {
    let is_code = |code: &str| {
        code.starts_with(char::is_uppercase)
            && !code.contains(|c: char| c.is_lowercase() || c == ' ')
    };
    cell.strip_prefix('#').is_some_and(is_code) || cell.starts_with("Err:")
}

/// What programs and people write in place of a number.
pub fn is_missing_value(cell: &str) -> bool {
    #[rustfmt::skip]
    let marks = [
        "", "-", "--", "---", "m", "missing", "nan", "na", "n/a", "null", "none", "inf", "-inf", "infinity",
    ];
    (cell.starts_with('#') && !cell.contains(' '))
        || marks.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// A line drawn with dashes or the like.
pub fn is_rule(cell: &str) -> bool {
    cell.len() > 2 && cell.chars().all(|c| "-=_".contains(c))
}

pub fn is_of_notes(heading: &str) -> bool {
    ["note", "notes", "remark", "remarks", "comment", "comments"]
        .iter()
        .any(|word| heading.eq_ignore_ascii_case(word))
}

/// Whether two cells could be one number, parted at its thousands comma.
pub fn is_split(high: &str, low: &str) -> bool {
    let (low, decimals) = low.split_once('.').unwrap_or((low, ""));
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    matches!((high.len(), low.len()), (1..=3, 3)) && [high, low, decimals].into_iter().all(digits)
}

/// Whether a label places its row among wetter and drier ones, as `average` may too.
pub fn is_of_wetness(label: &str) -> bool {
    has_word(label, &["wet", "dry"])
}
