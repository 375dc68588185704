//! Means and exact percentiles of long columns, without sorting or copying them.
//!
//! A small sorted sample brackets each percentile. One pass then counts the values below each
//! bracket and gathers the few inside it, among which the answer is selected.

use std::ops::Range;

use acrefoot_core::simulate::flag;
use acrefoot_study::error::Result;
use serde::Serialize;

use super::run::batches;
use crate::threads;

const SHARES: [f64; 3] = [0.05, 0.5, 0.95];
/// Sums are taken over blocks of this length, so that their rounding is the same on any threads.
const BLOCK: usize = 1 << 15;
/// So many values are worked on at once, on the stack.
const CHUNK: usize = 256;
const LARGEST_PILOT: usize = 1 << 13;

/// A mean, with the 5th, 50th and 95th percentiles.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    pub mean: f64,
    pub p05: f64,
    pub p50: f64,
    pub p95: f64,
}

/// A column, or the part of it that belongs to futures that were met.
#[derive(Clone, Copy)]
pub struct Population<'a> {
    pub values: &'a [f64],
    /// Where given, the values of failed futures are left out.
    pub flags: Option<&'a [u8]>,
}

impl Spread {
    /// None for no values.
    pub fn of(values: &[f64]) -> Result<Option<Self>> {
        let flags = None;
        Self::among(Population { values, flags }, 1)
    }

    pub fn among(population: Population, threads: usize) -> Result<Option<Self>> {
        let narrow = Tally::of(population, population.brackets(), threads)?;
        if narrow.count == 0 {
            return Ok(None);
        }
        match narrow.spread() {
            Some(spread) => Ok(Some(spread)),
            // The sample misled, as a column that repeats with its stride can.
            None => Ok(Tally::of(population, [Bracket::WIDE; 3], threads)?.spread()),
        }
    }

    pub fn divided_by(self, divisor: f64) -> Self {
        Self {
            mean: self.mean / divisor,
            p05: self.p05 / divisor,
            p50: self.p50 / divisor,
            p95: self.p95 / divisor,
        }
    }
}

impl Population<'_> {
    pub fn holds(&self, member: usize) -> bool {
        self.flags
            .is_none_or(|flags| flags[member] & flag::FAILED == 0)
    }

    /// The values of up to [`CHUNK`] members, less those left out.
    fn part<'a>(&'a self, members: Range<usize>, room: &'a mut [f64; CHUNK]) -> &'a [f64] {
        let values = &self.values[members.clone()];
        let Some(flags) = self.flags else {
            return values;
        };
        // Without a branch, since failures fall at random.
        let mut count = 0;
        for (&value, flags) in values.iter().zip(&flags[members]) {
            room[count % CHUNK] = value;
            count += usize::from(flags & flag::FAILED == 0);
        }
        &room[..count]
    }

    fn brackets(&self) -> [Bracket; 3] {
        // Sorting the pilot should take less than selecting from what it leaves.
        let stride = (self.values.len() / LARGEST_PILOT + 1).max(self.values.len().isqrt() / 8);
        let members = (0..self.values.len()).step_by(stride);
        let mut pilot: Vec<f64> = members
            .filter(|&member| self.holds(member))
            .map(|member| self.values[member])
            .collect();
        pilot.sort_unstable_by(f64::total_cmp);
        let size = pilot.len() as f64;
        SHARES.map(|share| {
            let reach = 4.0 * (size * share * (1.0 - share)).sqrt() + 2.0;
            let at = |rank: f64| pilot.get(rank as usize).filter(|_| rank >= 0.0).copied();
            Bracket {
                low: at(size * share - reach).unwrap_or(Bracket::WIDE.low),
                high: at(size * share + reach).unwrap_or(Bracket::WIDE.high),
            }
        })
    }
}

#[derive(Clone, Copy)]
struct Bracket {
    low: f64,
    high: f64,
}

impl Bracket {
    const WIDE: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };

    /// Values at the ends are only counted, since most futures may share one cost.
    fn split(self, chunk: &[f64], split: &mut Split) {
        // No branch, which values on both sides of the bracket would keep mispredicting.
        let (mut within, mut below, mut through) = ([0.0; CHUNK], 0, 0);
        for &value in chunk {
            within[(through - below) % CHUNK] = value;
            below += usize::from(value < self.low);
            through += usize::from(value <= self.high);
        }
        let (mut at_low, mut inside) = (0, 0);
        for place in 0..through - below {
            let value = within[place % CHUNK];
            within[inside % CHUNK] = value;
            at_low += usize::from(value == self.low);
            inside += usize::from(self.low < value) & usize::from(value < self.high);
        }
        split.below_low += below;
        split.through_low += below + at_low;
        split.through_high += through;
        split.inside.extend_from_slice(&within[..inside]);
    }
}

#[derive(Default)]
struct Split {
    below_low: usize,
    through_low: usize,
    inside: Vec<f64>,
    through_high: usize,
}

impl Split {
    /// The value with `rank` others before it, if the bracket caught it.
    fn select(&mut self, bracket: Bracket, rank: usize) -> Option<f64> {
        if !(self.below_low..self.through_high).contains(&rank) {
            return None;
        }
        Some(match rank.checked_sub(self.through_low) {
            None => bracket.low,
            Some(place) if place >= self.inside.len() => bracket.high,
            Some(place) => *self.inside.select_nth_unstable_by(place, f64::total_cmp).1,
        })
    }
}

struct Tally {
    count: usize,
    sum: f64,
    brackets: [Bracket; 3],
    splits: [Split; 3],
}

impl Tally {
    fn of(population: Population, brackets: [Bracket; 3], threads: usize) -> Result<Self> {
        let mut tally = Self {
            count: 0,
            sum: 0.0,
            brackets,
            splits: Default::default(),
        };
        threads::in_order(
            threads,
            batches(population.values.len(), BLOCK),
            |members| {
                let (mut count, mut sum, mut splits) = (0, 0.0, <[Split; 3]>::default());
                let mut room = [0.0; CHUNK];
                for first in members.clone().step_by(CHUNK) {
                    let values = population.part(first..members.end.min(first + CHUNK), &mut room);
                    count += values.len();
                    sum = values.iter().fold(sum, |sum, value| sum + value);
                    for (bracket, split) in brackets.iter().zip(&mut splits) {
                        bracket.split(values, split);
                    }
                }
                Ok((count, sum, splits))
            },
            |(count, sum, splits)| {
                tally.count += count;
                tally.sum += sum;
                for (whole, part) in tally.splits.iter_mut().zip(splits) {
                    whole.below_low += part.below_low;
                    whole.through_low += part.through_low;
                    whole.through_high += part.through_high;
                    whole.inside.extend(part.inside);
                }
                Ok(())
            },
        )?;
        Ok(tally)
    }

    fn spread(mut self) -> Option<Spread> {
        let mut percentile = |which: usize| {
            let position = SHARES[which] * (self.count - 1) as f64;
            let (split, bracket) = (&mut self.splits[which], self.brackets[which]);
            let lower = split.select(bracket, position.floor() as usize)?;
            let upper = split.select(bracket, position.ceil() as usize)?;
            Some(lower + (upper - lower) * position.fract())
        };
        Some(Spread {
            p05: percentile(0)?,
            p50: percentile(1)?,
            p95: percentile(2)?,
            mean: self.sum / self.count as f64,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn by_sorting(mut values: Vec<f64>) -> [f64; 3] {
        values.sort_by(f64::total_cmp);
        SHARES.map(|share| {
            let position = share * (values.len() - 1) as f64;
            let [lower, upper] = [position.floor(), position.ceil()].map(|at| values[at as usize]);
            lower + (upper - lower) * position.fract()
        })
    }

    #[test]
    fn percentiles_are_those_of_a_full_sort() {
        let scattered = |i: usize| (i * 2_654_435_761 % 1_000_003) as f64 - 5e5;
        let shapes: [&dyn Fn(usize) -> f64; 5] = [
            &scattered,
            &|i| scattered(i).max(2e5),
            &|i| i as f64,
            &|_| 7.0,
            // At 70,000 values the pilot sees only the zeros.
            &|i| (i % 33) as f64,
        ];
        for count in [1, 2, 3, 30, 1000, 70_000] {
            for shape in shapes {
                let values: Vec<f64> = (0..count).map(shape).collect();
                let flags: Vec<u8> = (0..count).map(|i| (i % 5) as u8).collect();
                for flags in [None, Some(&flags[..])] {
                    let population = Population {
                        values: &values,
                        flags,
                    };
                    let held = (0..count).filter(|&i| population.holds(i));
                    let held: Vec<f64> = held.map(|i| values[i]).collect();
                    let spread = Spread::among(population, 3).unwrap().unwrap();
                    assert_eq!(spread.mean, held.iter().sum::<f64>() / held.len() as f64);
                    assert_eq!([spread.p05, spread.p50, spread.p95], by_sorting(held));
                }
            }
        }
        assert_eq!(Spread::of(&[]).unwrap(), None);
    }
}
