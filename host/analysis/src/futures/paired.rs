//! The change in a mean or a rate between two runs of the same futures.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::risk::{Z95, low_and_high};

/// Past this many futures Student's t is the normal, to within a hundredth of a percent.
const MANY: f64 = 20_000.0;

/// B less A.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Change {
    pub estimate: f64,
    /// At 95%; None where the futures are too few, or not independent.
    #[serde(flatten, serialize_with = "low_and_high")]
    pub interval: Option<(f64, f64)>,
}

impl Change {
    /// The mean of each future's difference, with Student's interval. None for no futures.
    pub fn of_mean(
        differences: impl Iterator<Item = f64> + Clone,
        independent: bool,
    ) -> Option<Self> {
        let count = differences.clone().count() as f64;
        let estimate = differences.clone().sum::<f64>() / count;
        let squares: f64 = differences.map(|d| (d - estimate) * (d - estimate)).sum();
        let student = StudentsT::new(0.0, 1.0, count - 1.0).ok();
        let interval = student.filter(|_| independent).map(|student| {
            let score = match count > MANY {
                true => Z95,
                false => student.inverse_cdf(0.975),
            };
            let reach = score * (squares / (count - 1.0) / count).sqrt();
            (estimate - reach, estimate + reach)
        });
        (count > 0.0).then_some(Self { estimate, interval })
    }

    /// With Bonett and Price's adjusted Wald interval, which keeps a width where no future differs.
    pub fn of_rate(only: Discordant, samples: usize, independent: bool) -> Self {
        let (a, b, n) = (only.a as f64, only.b as f64, samples as f64);
        let (share_a, share_b) = ((a + 1.0) / (n + 2.0), (b + 1.0) / (n + 2.0));
        let centre = share_b - share_a;
        let reach = Z95 * ((share_a + share_b - centre * centre) / (n + 2.0)).sqrt();
        Self {
            estimate: (b - a) / n,
            interval: independent.then(|| ((centre - reach).max(-1.0), (centre + reach).min(1.0))),
        }
    }

    /// Whether chance alone could have given the estimate its sign.
    pub fn is_in_doubt(&self) -> bool {
        (self.interval).is_some_and(|(low, high)| low <= 0.0 && high >= 0.0)
    }
}

/// How many futures have an event under one portfolio only.
#[derive(Clone, Copy)]
pub struct Discordant {
    pub a: usize,
    pub b: usize,
}

impl Discordant {
    /// `event` reads a future's flags.
    pub fn of(flags: [&[u8]; 2], event: impl Fn(u8) -> bool) -> Self {
        let only = |one: &[u8], other: &[u8]| {
            let pairs = one.iter().zip(other);
            pairs.filter(|&(&x, &y)| event(x) && !event(y)).count()
        };
        Self {
            a: only(flags[0], flags[1]),
            b: only(flags[1], flags[0]),
        }
    }
}
