//! A piece of net supply that takes only listed values: a record's, or a discrete distribution's.

use alloc::vec::Vec;

use super::piece::{RISK_ROUNDING, rank};

#[derive(Clone, Debug, PartialEq)]
pub struct Listed {
    /// Sorted.
    values: Vec<f64>,
    /// The chance of the values before each, and then 1. Empty where all are equally likely.
    before: Vec<f64>,
    /// The values are a sample that stands for a smooth distribution.
    pub dense: bool,
}

impl Listed {
    pub fn equally_likely(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(f64::total_cmp);
        Self {
            values,
            before: Vec::new(),
            dense: false,
        }
    }

    /// From rising values, each with its chance.
    pub fn weighted(outcomes: impl Iterator<Item = (f64, f64)>) -> Self {
        let (values, mut before): (_, Vec<f64>) = outcomes.unzip();
        let mut sum = 0.0;
        for chance in &mut before {
            sum += core::mem::replace(chance, sum);
        }
        before.push(1.0);
        Self {
            values,
            before,
            dense: false,
        }
    }

    /// From a sample of a distribution that reaches down to `lowest`.
    pub fn sampled(values: Vec<f64>, lowest: f64) -> Self {
        let mut listed = Self::equally_likely(values);
        listed.dense = listed.outcomes().count() > listed.values.len() / 8;
        if listed.dense {
            // Or the sample's own lowest value would seem to carry no risk at all.
            listed.values[0] = listed.values[0].min(lowest);
        }
        listed
    }

    fn chance_before(&self, place: usize) -> f64 {
        let equal = place as f64 / self.values.len() as f64;
        self.before.get(place).copied().unwrap_or(equal)
    }

    /// Each different value, with its chance.
    pub fn outcomes(&self) -> impl Iterator<Item = (f64, f64)> {
        let mut end = 0;
        self.values.chunk_by(|a, b| a == b).map(move |same| {
            end += same.len();
            let chance = match self.before.is_empty() {
                true => same.len() as f64 / self.values.len() as f64,
                false => self.before[end] - self.before[end - same.len()],
            };
            (same[0], chance)
        })
    }

    pub fn quantile(&self, risk: f64) -> f64 {
        self.values[match self.before.get(1..self.values.len()) {
            Some(before) => before.partition_point(|&chance| chance <= risk + RISK_ROUNDING),
            None => rank(risk, self.values.len()),
        }]
    }

    pub fn below(&self, net: f64) -> f64 {
        self.chance_before(self.values.partition_point(|&value| value < net))
    }

    pub fn ends(&self) -> (f64, f64) {
        (self.values[0], self.values[self.values.len() - 1])
    }

    pub fn mean(&self) -> f64 {
        match self.before.is_empty() {
            true => self.values.iter().sum::<f64>() / self.values.len() as f64,
            false => self.outcomes().map(|(value, chance)| value * chance).sum(),
        }
    }
}
