//! Users' words in messages.

use crate::text::escape;

const LONGEST_QUOTE: usize = 120;
const LONGEST_LINE: usize = 500;
const LONGEST_LIST: usize = 16;

/// Text from a file, safe and short enough to print.
pub fn quoted(text: &str) -> String {
    format!("`{}`", escape(&cut_short(text, LONGEST_QUOTE)))
}

/// No more than this many characters, and then "...".
pub(crate) fn cut_short(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}

/// A word for a POSIX shell, on every platform, so that a file says the same wherever it was made.
pub fn shell_quoted(word: &str) -> String {
    shell_escape::unix::escape(word.into()).into()
}

pub fn listed<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let mut words = words.into_iter();
    let mut list: Vec<_> = words.by_ref().take(LONGEST_LIST).map(quoted).collect();
    list.extend(words.next().map(|_| "...".to_owned()));
    list.join(", ")
}

/// The remedy for an unknown word: the known one that it may be a slip for, and the others. Of a
/// list too long to print, those most like it.
pub fn suggest<'a>(
    unknown: &str,
    plural: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> String {
    let unknown = folded(unknown);
    let mut nearest: Vec<_> = known
        .clone()
        .map(|word| (nearness(&unknown, &folded(word)), word))
        .collect();
    nearest.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut words = nearest.iter().map(|(_, word)| *word);
    let list = match nearest.len() {
        0 => return format!("there are no {plural}"),
        1..=LONGEST_LIST => format!("{plural} are {}", listed(known)),
        _ => format!("nearest {plural} are {}", listed(words.clone())),
    };
    match words.find(|word| is_slip(&unknown, &folded(word))) {
        Some(meant) => format!("did you mean {}? The {list}", quoted(meant)),
        None => format!("the {list}"),
    }
}

/// A name's words, in lower case.
fn folded(name: &str) -> Vec<String> {
    let name: String = name.chars().take(LONGEST_QUOTE).collect();
    name.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// Shared words count most, since a long heading is remembered by one or two of them.
fn nearness(unknown: &[String], known: &[String]) -> f64 {
    let shared = unknown
        .iter()
        .filter(|word| known.iter().any(|other| is_spelling(word, other)));
    shared.count() as f64
        + strsim::normalized_damerau_levenshtein(&unknown.join(" "), &known.join(" "))
}

/// A mistyped or unfinished name. One with a word more, or another word, means something else:
/// `capital_cost` is not `cost`, and `total_min` is not `total_max`.
fn is_slip(unknown: &[String], known: &[String]) -> bool {
    let word_for_word = (1..=known.len()).contains(&unknown.len())
        && unknown.iter().zip(known).all(|(a, b)| is_spelling(a, b));
    let (unknown, known) = (unknown.concat(), known.concat());
    word_for_word || (unknown.len() > 3 && strsim::damerau_levenshtein(&unknown, &known) <= 1)
}

/// Whether two words differ only by a typing slip or an ending.
fn is_spelling(one: &str, other: &str) -> bool {
    let shorter = one.chars().count().min(other.chars().count());
    let slips = match shorter {
        0..=2 => 0,
        3..=5 => 1,
        _ => 2,
    };
    strsim::damerau_levenshtein(one, other) <= slips
        || (shorter > 2 && (one.starts_with(other) || other.starts_with(one)))
}

/// A plugin's text, cut short and on one harmless line.
pub fn shortened(text: &str) -> String {
    escape(&cut_short(text, LONGEST_LINE))
}
