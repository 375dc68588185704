//! The year that labels a row.

/// Simulated traces number their years from 1, and can be long.
const LAST_YEAR: i32 = 999_999;

/// Reads `1996`, `1996.0`, `1,996`, `WY 1996`, `1996*`, `1996 (est.)`, a date, or `1995-96` (as 1996).
pub fn year_of(cell: &str) -> Option<i32> {
    let cell = cell
        .split(['(', '['])
        .next()?
        .trim_end_matches(['*', '†', ' ']);
    let prefix = cell
        .get(..2)
        .filter(|prefix| ["WY", "CY", "FY"].contains(&&*prefix.to_uppercase()));
    let cell = cell[prefix.map_or(0, str::len)..].trim_start();
    let whole = |digits: &str| {
        let plain = digits.bytes().all(|byte| byte.is_ascii_digit());
        digits
            .parse()
            .ok()
            .filter(|year| plain && *year <= LAST_YEAR)
    };
    if let Some(year) = whole(cell) {
        return Some(year);
    }
    let parts: Vec<_> = cell
        .split(['-', '–', '/', '.', ',', ' ', '\u{a0}', '\u{202f}', 'T'])
        .filter(|part| !part.is_empty())
        .collect();
    match parts[..] {
        [thousands, rest]
            if thousands.len() == 1 && rest.len() == 3 && !cell.contains(['-', '/']) =>
        {
            whole(&[thousands, rest].concat())
        }
        [year, zeros] if cell.contains(['.', ',']) => {
            whole(year).filter(|_| whole(zeros) == Some(0))
        }
        [first, last] if first.len() == 4 => {
            let next = whole(first)? + 1;
            [next, next % 100].contains(&whole(last)?).then_some(next)
        }
        [year, month, day, ..] | [day, month, year, ..]
            if year.len() == 4 && is_date(day, month) =>
        {
            whole(year)
        }
        _ => None,
    }
}

/// In either order, and with the month as a number or a name.
fn is_date(day: &str, month: &str) -> bool {
    const MONTHS: [&str; 12] = [
        "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
    ];
    let number = |part: &str| {
        part.parse()
            .is_ok_and(|number: u8| (1..=31).contains(&number))
    };
    let name = |part: &str| {
        MONTHS
            .iter()
            .any(|month| part.to_lowercase().starts_with(month))
    };
    (number(day) && (number(month) || name(month))) || (name(day) && number(month))
}

/// Whether a heading says that its column holds years.
pub fn is_year_heading(heading: &str) -> bool {
    const WORDS: [&str; 13] = [
        "year",
        "years",
        "yr",
        "wy",
        "cy",
        "fy",
        "wateryear",
        "date",
        "año",
        "ano",
        "année",
        "jahr",
        "jaar",
    ];
    let heading = heading
        .split(['(', '['])
        .next()
        .unwrap_or_default()
        .to_lowercase();
    let words: Vec<_> = heading
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .collect();
    let is_rate = heading.contains('/') || words.contains(&"per");
    words.len() <= 3 && !is_rate && words.last().is_some_and(|word| WORDS.contains(word))
}
