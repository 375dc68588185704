//! Numbers as people write them: grouped, with either decimal mark, or as percentages.

/// A decimal mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "." => Some(Self::Point),
            "," => Some(Self::Comma),
            _ => None,
        }
    }

    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

/// What a cell is worth under each decimal mark. `1,234` is worth something under both.
#[derive(Clone, Copy)]
pub struct Reading {
    point: Option<f64>,
    comma: Option<f64>,
    pub(super) percent: bool,
}

impl Reading {
    pub fn of(cell: &str) -> Option<Self> {
        let (figure, percent) = without_percent(cell);
        let (point, comma) = (parse(figure, '.', ','), parse(figure, ',', '.'));
        point.or(comma).map(|_| Self {
            point,
            comma,
            percent,
        })
    }

    pub(super) fn of_typed(cell: &str) -> Option<Self> {
        let (figure, percent) = without_percent(cell);
        let value = finite(figure);
        value.map(|_| Self {
            point: value,
            comma: value,
            percent,
        })
    }

    /// With 85% as 85 or as 0.85, however the cell has it.
    pub(super) fn as_percent(self, shown: bool) -> Self {
        let places = 2 * (i32::from(shown) - i32::from(self.percent));
        Self {
            point: self.point.map(|value| shifted(value, places)),
            comma: self.comma.map(|value| shifted(value, places)),
            percent: shown,
        }
    }

    /// One of its values, for telling a table's layout.
    pub fn roughly(self) -> f64 {
        self.point.or(self.comma).unwrap_or_default()
    }

    pub(super) fn with(self, mark: Mark) -> Option<f64> {
        match mark {
            Mark::Point => self.point,
            Mark::Comma => self.comma,
        }
    }

    /// The decimal mark, if the cell can be read with only one.
    pub(super) fn proves(self) -> Option<Mark> {
        match (self.point, self.comma) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        }
    }
}

fn without_percent(cell: &str) -> (&str, bool) {
    cell.strip_suffix('%')
        .map_or((cell, false), |figure| (figure.trim_end(), true))
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

fn parse(figure: &str, decimal: char, other: char) -> Option<f64> {
    // Nearly every cell of a long file is plain, and takes this way.
    if decimal == '.'
        && let Some(value) = finite(figure)
    {
        return Some(value + 0.0);
    }
    let (sign, digits) = match figure.strip_prefix(['-', '−']) {
        Some(digits) => (-1.0, digits),
        None => (1.0, figure.strip_prefix('+').unwrap_or(figure)),
    };
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups_by = [other, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
    let plain = match whole.split_once(groups_by) {
        Some((first, rest)) => {
            let is_group =
                |group: &str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
            let grouped = (1..=3).contains(&first.len()) && !first.starts_with('0');
            if !grouped || !rest.split(groups_by).all(is_group) {
                return None;
            }
            format!("{}.{fraction}", whole.replace(groups_by, ""))
        }
        None if whole.len() == digits.len() => whole.to_owned(),
        None => format!("{whole}.{fraction}"),
    };
    finite(&plain)
        .filter(|_| !plain.starts_with(['-', '+']))
        .map(|value| sign * value + 0.0)
}

/// Moves the decimal point, which keeps 0.07 from becoming 7.000000000000001.
pub(super) fn shifted(value: f64, places: i32) -> f64 {
    format!("{value}e{places}").parse().unwrap_or(f64::NAN)
}
