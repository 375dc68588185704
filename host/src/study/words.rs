//! Users' words in messages.

use crate::report::format::escape;

const LONGEST_QUOTE: usize = 120;
const LONGEST_LIST: usize = 16;

/// Text from a file, safe and short enough to print.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((cut, _)) => format!("`{}...`", escape(&text[..cut])),
        None => format!("`{}`", escape(text)),
    }
}

pub fn listed<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let mut words = words.into_iter();
    let mut list: Vec<_> = words.by_ref().take(LONGEST_LIST).map(quoted).collect();
    list.extend(words.next().map(|_| "...".to_owned()));
    list.join(", ")
}

/// The remedy for an unknown word: the nearest known one, and all of them.
pub fn suggest<'a>(
    unknown: &str,
    plural: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> String {
    let unknown: String = unknown
        .chars()
        .take(LONGEST_QUOTE)
        .collect::<String>()
        .to_lowercase();
    let likeness = |word: &str| {
        let word = word.to_lowercase();
        strsim::jaro_winkler(&unknown, &word)
            + strsim::normalized_damerau_levenshtein(&unknown, &word)
    };
    match known
        .clone()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
    {
        Some(nearest) if likeness(nearest) > 0.8 => {
            format!(
                "did you mean {}? The {plural} are {}",
                quoted(nearest),
                listed(known)
            )
        }
        Some(_) => format!("the {plural} are {}", listed(known)),
        None => format!("there are no {plural}"),
    }
}
