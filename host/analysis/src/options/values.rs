//! The checks on numbers that are given as options. They read text, as a command line gives it.

use std::ops::Range;

use acrefoot_study::text::{count, decimals_for, significant};
use serde::Deserialize;

pub const MAX_SAMPLES: usize = 100_000_000;
const MAX_THREADS: usize = 1024;
const MAX_POINTS: usize = 1000;
const MAX_DEMAND_SCALE: f64 = 1e6;
/// Certifying less than this would take tens of millions of futures for each rule.
const LEAST_RISK: f64 = 1e-5;

/// A number, or the points of a sweep: `FROM:TO:STEP` or `V1,V2,...`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Written")]
pub enum Values {
    One(f64),
    Many(Vec<f64>),
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "a number, a list of numbers, or \"FROM:TO:STEP\""
)]
enum Written {
    One(f64),
    Many(Vec<f64>),
    Text(String),
}

impl TryFrom<Written> for Values {
    type Error = String;

    fn try_from(written: Written) -> Parsed<Self> {
        match written {
            Written::One(value) => Ok(Self::One(value)),
            Written::Many(values) => Ok(Self::Many(values)),
            Written::Text(text) => Self::parse(&text, finite),
        }
    }
}

pub type Parsed<T> = std::result::Result<T, String>;

impl Values {
    /// `each` reads and checks one value.
    pub fn parse(text: &str, each: fn(&str) -> Parsed<f64>) -> Parsed<Self> {
        let points = match text.split(':').collect::<Vec<_>>()[..] {
            [one] if !one.contains(',') => return each(one).map(Self::One),
            [list] => list.split(',').map(each).collect::<Parsed<_>>()?,
            [from, to, step] => range(each(from)?, each(to)?, finite(step)?)?,
            _ => return Err("write a range as FROM:TO:STEP, such as 1:1.1:0.02".into()),
        };
        if points.len() > MAX_POINTS {
            return Err(too_many_points());
        }
        Ok(Self::Many(points))
    }

    pub fn all(&self) -> &[f64] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Many(values) => values,
        }
    }
}

fn too_many_points() -> String {
    let most = count(MAX_POINTS);
    format!("a sweep has at most {most} points; take a larger step")
}

fn range(from: f64, to: f64, step: f64) -> Parsed<Vec<f64>> {
    let steps = (to - from) / step;
    if step == 0.0 || steps < 0.0 {
        return Err(format!(
            "a step of {step} never leads from {from} to {to}; write FROM:TO:STEP, such as \
             1:1.1:0.02"
        ));
    }
    if steps >= MAX_POINTS as f64 {
        return Err(too_many_points());
    }
    // Rounding gives the 1.15 that the user would type, where the sum is 1.1500000000000001.
    let decimals = decimals_for(from.abs().max(to.abs()), 13);
    (0..=(steps + 1e-9) as usize)
        .map(|point| finite(&format!("{:.decimals$}", from + point as f64 * step)))
        .collect()
}

pub fn finite(text: &str) -> Parsed<f64> {
    match text.trim().parse::<f64>() {
        // Adding zero turns -0 into 0.
        Ok(value) if value.is_finite() => Ok(value + 0.0),
        _ => Err(format!("`{text}` is not a finite number")),
    }
}

/// `FROM..TO`, of a run's futures.
pub fn members(text: &str) -> Parsed<Range<usize>> {
    let ends = text.split_once("..");
    let range =
        ends.and_then(|(from, to)| Some(from.trim().parse().ok()?..to.trim().parse().ok()?));
    range.ok_or_else(|| "write FROM..TO in whole numbers, such as 0..500 and then 500..1000".into())
}

/// Strictly between 0 and 1.
pub fn probability(text: &str) -> Parsed<f64> {
    let in_percent = text.strip_suffix('%');
    let value = finite(in_percent.unwrap_or(text))?;
    if in_percent.is_none() && value > 0.0 && value < 1.0 {
        Ok(value)
    } else if value > 0.0 && value < 100.0 {
        let share = significant(value / 100.0, 12);
        Err(format!(
            "give a share above 0 and below 1; for {value}%, write {share}"
        ))
    } else {
        Err("give a share above 0 and below 1, such as 0.95 for 95%".into())
    }
}

pub fn demand_scale(text: &str) -> Parsed<f64> {
    match finite(text)? {
        scale if scale > 0.0 && scale <= MAX_DEMAND_SCALE => Ok(scale),
        _ => Err("give a factor above 0 and at most a million, such as 1.05 for 5% more".into()),
    }
}

pub fn positive(text: &str) -> Parsed<f64> {
    Some(finite(text)?)
        .filter(|&value| value > 0.0)
        .ok_or_else(|| "give a number above 0".into())
}

pub fn max_risk(text: &str) -> Parsed<f64> {
    match finite(text) {
        Ok(risk) if !(LEAST_RISK..100.0).contains(&risk) => Err(format!(
            "give a share from {LEAST_RISK} to below 1, such as 0.05 for 5%"
        )),
        _ => probability(text),
    }
}

/// Also reads "1e6" and "1_000_000".
pub fn whole(text: &str, most: usize) -> Parsed<usize> {
    match finite(&text.replace('_', "")) {
        Ok(value) if value.fract() == 0.0 && (1.0..=most as f64).contains(&value) => {
            Ok(value as usize)
        }
        _ => Err(format!("give a whole number from 1 to {}", count(most))),
    }
}

pub fn samples(text: &str) -> Parsed<usize> {
    whole(text, MAX_SAMPLES)
}

pub fn threads(text: &str) -> Parsed<usize> {
    whole(text, MAX_THREADS)
}

pub fn shortage_price(text: &str) -> Parsed<f64> {
    match finite(text)? {
        price if (0.0..=1e15).contains(&price) => Ok(price),
        _ => Err("give a price from 0 to 1e15 for a unit of volume, such as 3000".into()),
    }
}
