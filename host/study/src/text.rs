//! Numbers and names, as people read them.

use std::fmt::Write;

use acrefoot_core::model::Model;

/// With thousands separators and a fixed number of decimals, and never "-0".
pub fn number(value: f64, decimals: usize) -> String {
    if value.is_infinite() {
        return "unlimited".to_owned();
    }
    let plain = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = plain.split_at(plain.find('.').unwrap_or(plain.len()));
    let mut text = String::new();
    if value < 0.0 && plain.bytes().any(|digit| matches!(digit, b'1'..=b'9')) {
        text.push('-');
    }
    for (place, digit) in whole.chars().enumerate() {
        if place > 0 && (whole.len() - place) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

pub fn count(count: usize) -> String {
    number(count as f64, 0)
}

/// "1 future" or "2,000 futures".
pub fn counted(how_many: usize, noun: &str) -> String {
    let plural = if how_many == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", count(how_many))
}

/// The decimals that show a value to this many significant digits.
pub fn decimals_for(value: f64, digits: usize) -> usize {
    if value == 0.0 || !value.is_finite() {
        return 0;
    }
    (digits as f64 - 1.0 - value.abs().log10().floor()).clamp(0.0, 15.0) as usize
}

/// To at least this many significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let text = number(value, decimals_for(value, digits));
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// A measured share. Only none reads "0%" and only all reads "100%".
pub fn percent(share: f64) -> String {
    let percent = 100.0 * share;
    let decimals = if share == 0.0 || share == 1.0 {
        0
    } else {
        let from_an_end = percent.abs().min((100.0 - percent).abs());
        // 100 - 99.999 falls just short of 0.001, which must not earn it a further digit.
        decimals_for(from_an_end * (1.0 + 1e-6), 2).clamp(1, 7)
    };
    number(percent, decimals) + "%"
}

/// A chosen share, such as a reliability, in full: "95%" or "98.5%".
pub fn level(share: f64) -> String {
    significant(100.0 * share, 10) + "%"
}

/// "a", "a and b" or "a, b and c".
pub fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// Sorted model years as calendar years: "2009 and 2011-2013".
pub fn years(model: &Model, years: &[usize]) -> String {
    spans(&Vec::from_iter(
        years.iter().map(|&year| model.calendar_year(year)),
    ))
}

/// All of a model's years: "2009-2013".
pub fn horizon(model: &Model) -> String {
    years(model, &Vec::from_iter(0..model.years))
}

/// Sorted calendar years: "2009 and 2011-2013".
pub fn spans(years: &[i32]) -> String {
    list(years.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    }))
}

/// Users' text on one line, with nothing in it that a terminal would act on.
pub fn escape(text: &str) -> String {
    escape_except(text, &[])
}

/// The same for a whole page. The escapes are JSON's too, so JSON keeps its meaning.
pub fn escape_page(text: &str) -> String {
    escape_except(text, &['\n', '\t'])
}

fn escape_except(text: &str, kept: &[char]) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if (c.is_control() || reorders) && !kept.contains(&c) {
            let _ = write!(escaped, "\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}

/// A model's volumes and money, at a precision that suits its size.
#[derive(Clone, Debug)]
pub struct Units {
    pub volume_unit: String,
    pub currency: String,
    /// The largest yearly demand.
    scale: f64,
}

impl Units {
    pub fn of(model: &Model) -> Self {
        let demands = (0..model.years).map(|year| model.demand.volume.average(year));
        let scale = demands.fold(0.0, f64::max);
        Self {
            volume_unit: escape(&model.volume_unit),
            currency: escape(&model.currency),
            scale: if scale > 0.0 { scale } else { 1e4 },
        }
    }

    /// Whether a volume is only the solver's rounding.
    pub fn negligible(&self, volume: f64) -> bool {
        volume.abs() <= 1e-9 * self.scale
    }

    /// A difference in volume that is too small to act on.
    pub fn resolution(&self) -> f64 {
        1e-4 * self.scale
    }

    /// "23,600". A small volume gets more decimals, so that it never reads as none.
    pub fn bare_volume(&self, volume: f64) -> String {
        let decimals = decimals_for(self.scale, 4);
        if self.negligible(volume) {
            number(0.0, decimals)
        } else {
            number(volume, decimals.max(decimals_for(volume, 1)))
        }
    }

    /// "23,600 af".
    pub fn volume(&self, volume: f64) -> String {
        let text = format!("{} {}", self.bare_volume(volume), self.volume_unit);
        text.trim_end().to_owned()
    }

    /// "3,587,380", "12.50" or "0.0004481".
    pub fn bare_money(&self, amount: f64) -> String {
        let amount = if amount.abs() < 1e-12 { 0.0 } else { amount };
        let text = significant(amount, if amount.abs() < 1e3 { 5 } else { 4 });
        match text.split_once('.') {
            Some((_, cents)) if cents.len() == 1 => text + "0",
            _ => text,
        }
    }

    /// "$3,587,380", "-$20" or "3,587,380 EUR".
    pub fn money(&self, amount: f64) -> String {
        let bare = self.bare_money(amount);
        let currency = &self.currency;
        if amount.is_infinite() || currency.is_empty() {
            bare
        } else if currency.chars().any(char::is_alphanumeric) {
            format!("{bare} {currency}")
        } else if let Some(size) = bare.strip_prefix('-') {
            format!("-{currency}{size}")
        } else {
            format!("{currency}{bare}")
        }
    }

    /// "$146/af".
    pub fn price(&self, price: f64) -> String {
        format!("{}/{}", self.money(price), self.volume_unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn units(currency: &str, scale: f64) -> Units {
        Units {
            volume_unit: "af".into(),
            currency: currency.into(),
            scale,
        }
    }

    #[test]
    fn numbers_are_grouped_and_never_negative_zero() {
        assert_eq!(number(-1234567.891, 2), "-1,234,567.89");
        assert_eq!(number(999.96, 1), "1,000.0");
        assert_eq!(number(-0.004, 2), "0.00");
        assert_eq!(significant(1200.0, 6), "1,200");
    }

    #[test]
    fn only_none_and_all_read_as_such() {
        let shares = [0.0, 1e-6, 0.0014, 0.021, 0.429, 0.99999, 1.0];
        let texts = [
            "0%", "0.00010%", "0.14%", "2.1%", "42.9%", "99.9990%", "100%",
        ];
        assert_eq!(shares.map(percent), texts);
        assert_eq!(level(0.985), "98.5%");
    }

    #[test]
    fn precision_follows_the_models_size() {
        assert_eq!(units("$", 85600.0).volume(7241.6), "7,242 af");
        assert_eq!(units("$", 85600.0).volume(0.03), "0.03 af");
        assert_eq!(units("$", 85600.0).volume(-1e-9), "0 af");
        assert_eq!(units("$", 0.0856).volume(0.0236), "0.02360 af");
        assert_eq!(units("$", 1.0).money(-12.5), "-$12.50");
        assert_eq!(units("EUR", 1.0).money(3587380.2), "3,587,380 EUR");
        assert_eq!(units("$", 1.0).price(146.0 / 325851.0), "$0.00044806/af");
    }
}
