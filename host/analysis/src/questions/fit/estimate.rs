//! Fits distributions to a record, as the sampler will draw them: clipped, and correlated in their
//! normal scores.

use acrefoot_core::model::{Distribution, Series};
use acrefoot_core::sample::{Clipped, normal};
use acrefoot_study::text::decimals_for;
use serde::Serialize;

use crate::named::Named;

/// The shares of years that reach the volumes shown.
pub const LEVELS: [f64; 4] = [0.95, 0.9, 0.8, 0.5];
pub const FEWEST_YEARS: usize = 5;
/// Correcting a very short record could otherwise pass 1.
const MOST_CORRELATION: f64 = 0.95;

#[derive(Clone, Debug)]
pub struct Sample {
    sorted: Vec<f64>,
    pub mean: f64,
    pub sd: f64,
    /// The most that a year can bring, or infinity.
    pub cap: f64,
    /// Of one year's normal score with the next, as the record shows it.
    pub sample_autocorrelation: f64,
    /// The means of the two halves, where they differ by more than chance would explain.
    pub shift: Option<(f64, f64)>,
}

/// One distribution, fitted.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fit {
    #[serde(rename = "distribution")]
    pub name: &'static str,
    /// Keys of the model file, rounded as they are printed. All the figures below are for these.
    pub parameters: Named<f64>,
    /// Of the clipped draws.
    pub mean: f64,
    pub sd: f64,
    pub reached: [Reached; LEVELS.len()],
    /// Fitted less recorded volumes, rank by rank: the root mean square and the mean over the dry
    /// years, and the root mean square over all.
    pub dry_error: f64,
    pub dry_bias: f64,
    pub error: f64,
    /// To paste into a model file.
    pub line: String,
}

/// The volume that a share of years reach.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Reached {
    pub share: f64,
    pub volume: f64,
}

fn average(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn mean_and_sd(values: &[f64]) -> (f64, f64) {
    let mean = average(values.iter().copied());
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (mean, (squares / (values.len() - 1) as f64).sqrt())
}

impl Sample {
    /// `values` are in year order, at least [`FEWEST_YEARS`] of them, and not all alike.
    pub fn new(values: &[f64], cap: Option<f64>) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let (mean, sd) = mean_and_sd(values);
        // A highest value that keeps coming back is a contract's full amount.
        let highest = sorted[sorted.len() - 1];
        let at_highest = sorted.iter().filter(|&&value| value == highest).count();
        let capped = at_highest >= 2 && 20 * at_highest >= values.len();
        Self {
            mean,
            sd,
            cap: cap.unwrap_or(if capped { highest } else { f64::INFINITY }),
            sample_autocorrelation: autocorrelation(values, &sorted),
            shift: shift(values),
            sorted,
        }
    }

    pub fn range(&self) -> (f64, f64) {
        (self.sorted[0], self.sorted[self.sorted.len() - 1])
    }

    /// How many of the driest years make the dry tail.
    pub fn dry_years(&self) -> usize {
        self.sorted.len().div_ceil(4)
    }

    /// The largest recorded value that at least this share of the years reach.
    pub fn reached(&self, level: f64) -> f64 {
        let reaching = (level * self.sorted.len() as f64 - 1e-9).ceil() as usize;
        self.sorted[self.sorted.len() - reaching]
    }

    /// The correlation of the years that the record is a sample of.
    ///
    /// A short record understates it, since its own mean absorbs part of each long run. The bias
    /// is about -(1 + 4r) / n, and ranks add to it: in simulated records
    /// of 20 to 100 years, a factor of 6 removes both.
    pub fn autocorrelation(&self) -> f64 {
        let centred = self.sample_autocorrelation + 1.0 / self.sorted.len() as f64;
        self.stretched(centred)
    }

    /// As it is pasted.
    pub fn rounded_autocorrelation(&self) -> f64 {
        (100.0 * self.autocorrelation()).round() / 100.0 + 0.0
    }

    /// Independent years would show a correlation beyond this in one record of twenty.
    pub fn chance_correlation(&self) -> f64 {
        let years = self.sorted.len() as f64;
        self.stretched(1.96 * (years - 2.0) / years / (years - 1.0).sqrt())
    }

    fn stretched(&self, correlation: f64) -> f64 {
        let factor = 1.0 + 6.0 / self.sorted.len() as f64;
        (correlation * factor).clamp(-MOST_CORRELATION, MOST_CORRELATION)
    }

    /// Every distribution, with the best on the dry tail first.
    pub fn fits(&self) -> Vec<Fit> {
        let unbounded = ["normal", "lognormal", "gamma"].map(|name| self.unbounded(name));
        let bounded = [self.beta(), self.triangular(), self.uniform()];
        let mut fits: Vec<_> = unbounded.into_iter().chain(bounded).flatten().collect();
        // Where the dry years are all 0, several match them all but exactly.
        let dry = |fit: &Fit| fit.dry_error.max(1e-3 * self.sd);
        fits.sort_by(|a, b| dry(a).total_cmp(&dry(b)).then(a.error.total_cmp(&b.error)));
        fits
    }

    /// Finds the `mean` and `sd` whose draws have the record's mean and sd once they are clipped.
    fn unbounded(&self, name: &'static str) -> Option<Fit> {
        let keys = |mean, sd| vec![("mean", mean), ("sd", sd), ("max", self.cap)];
        let (mut mean, mut sd) = (self.mean, self.sd);
        // The normal's clip at 0 always bites a little; the others change only under a cap.
        let is_clipped = name == "normal" || self.cap.is_finite();
        for _ in 0..if is_clipped { 200 } else { 0 } {
            let (drawn_mean, drawn_sd) = moments(&clipped(name, &keys(mean, sd))?);
            if (drawn_mean - self.mean).abs() + (drawn_sd - self.sd).abs() < 1e-6 * self.sd {
                break;
            }
            // A record of little but its two extremes has no match, and the search must stop short.
            mean = (mean + self.mean - drawn_mean).clamp(0.01 * self.mean, 10.0 * self.mean);
            sd = (sd * self.sd / drawn_sd).min(10.0 * self.sd);
            if name != "normal" {
                sd = sd.min(50.0 * mean);
            }
        }
        self.judge(name, keys(mean, sd))
    }

    /// Its ends lie one average gap beyond the record's, since a longer record would reach farther.
    fn beta(&self) -> Option<Fit> {
        let (low, high) = self.range();
        let gap = (high - low) / (self.sorted.len() - 1) as f64;
        let (min, capped) = ((low - gap).max(0.0), self.cap.is_finite());
        let max = if capped { self.cap } else { high + gap };
        let widest = 0.98 * ((self.mean - min) * (max - self.mean)).sqrt();
        let (mean, sd) = (self.mean, self.sd.min(widest));
        let keys = vec![("mean", mean), ("sd", sd), ("min", min), ("max", max)];
        self.judge("beta", keys)
    }

    /// Of the triangles with the record's mean and sd, cut to what can happen, the nearest overall.
    fn triangular(&self) -> Option<Fit> {
        let triangle = |step: u32| {
            let peak = f64::from(step) / 50.0;
            let width = self.sd * (18.0 / (1.0 - peak + peak * peak)).sqrt();
            let start = self.mean - width * (1.0 + peak) / 3.0;
            let [min, mode, max] =
                [0.0, peak, 1.0].map(|share| (start + share * width).clamp(0.0, self.cap));
            self.judge(
                "triangular",
                vec![("min", min), ("mode", mode), ("max", max)],
            )
        };
        (0..=50)
            .filter_map(triangle)
            .min_by(|a, b| a.error.total_cmp(&b.error))
    }

    fn uniform(&self) -> Option<Fit> {
        let [min, max] =
            [-1.0, 1.0].map(|side| (self.mean + side * 3f64.sqrt() * self.sd).clamp(0.0, self.cap));
        self.judge("uniform", vec![("min", min), ("max", max)])
    }

    fn judge(&self, name: &'static str, mut parameters: Vec<(&'static str, f64)>) -> Option<Fit> {
        parameters.retain(|(_, value)| value.is_finite());
        let decimals = decimals_for(self.sd.min(self.mean), 4);
        for (key, value) in parameters
            .iter_mut()
            .filter(|(_, value)| *value != self.cap)
        {
            *value = format!("{value:.decimals$}").parse().ok()?;
            // Rounding must not carry a mode past a cap that has more digits.
            if *key == "mode" {
                *value = value.min(self.cap);
            }
        }
        let drawn = clipped(name, &parameters)?;
        let volume = |share| drawn.volume(normal::score(share));
        let years = self.sorted.len() as f64;
        let ranked = self.sorted.iter().enumerate();
        let gaps: Vec<_> = ranked
            .map(|(rank, value)| volume((rank as f64 + 0.5) / years) - value)
            .collect();
        let dry = &gaps[..self.dry_years()];
        let root_mean_square = |gaps: &[f64]| average(gaps.iter().map(|gap| gap * gap)).sqrt();
        let (mean, sd) = moments(&drawn);
        let correlation = [("autocorrelation", self.rounded_autocorrelation())];
        let keys = parameters
            .iter()
            .chain(&correlation)
            .map(|(key, value)| format!(", {key} = {value}"));
        Some(Fit {
            name,
            line: format!(
                "volume = {{ distribution = \"{name}\"{} }}",
                String::from_iter(keys)
            ),
            parameters: parameters.into_iter().collect(),
            mean,
            sd,
            reached: LEVELS.map(|share| Reached {
                share,
                volume: volume(1.0 - share),
            }),
            dry_error: root_mean_square(dry),
            dry_bias: average(dry.iter().copied()),
            error: root_mean_square(&gaps),
        })
    }
}

/// What the sampler makes of these keys.
fn clipped(name: &str, parameters: &[(&str, f64)]) -> Option<Clipped> {
    let given = |key: &str| {
        parameters
            .iter()
            .find(|(name, _)| *name == key)
            .map(|&(_, value)| Series::Constant(value))
    };
    let series = |key: &str| given(key).unwrap_or(Series::ZERO);
    let distribution = Distribution {
        shape: acrefoot_study::shape_named(name, series),
        min: series("min"),
        max: given("max").unwrap_or(Series::UNLIMITED),
        autocorrelation: 0.0,
    };
    Clipped::new(&distribution, 0)
}

/// The mean and sd of clipped draws, summed over normal scores from -7 to 7.
fn moments(drawn: &Clipped) -> (f64, f64) {
    const STEP: f64 = 0.025;
    let scores = (-280..=280).map(|step| f64::from(step) * STEP);
    let points: Vec<_> = scores
        .map(|score| (drawn.volume(score), normal::density(score) * STEP))
        .collect();
    let mean: f64 = points.iter().map(|(volume, weight)| volume * weight).sum();
    let variance: f64 = points
        .iter()
        .map(|(volume, weight)| (volume - mean).powi(2) * weight)
        .sum();
    (mean, variance.sqrt())
}

/// Scores come from ranks, so that the figure holds for every shape. Ties share their middle rank.
fn autocorrelation(values: &[f64], sorted: &[f64]) -> f64 {
    let score = |value: &f64| {
        let below = sorted.partition_point(|other| other < value);
        let through = sorted.partition_point(|other| other <= value);
        normal::score((below + through + 1) as f64 / 2.0 / (values.len() + 1) as f64)
    };
    let scores: Vec<_> = values.iter().map(score).collect();
    let mean = average(scores.iter().copied());
    let gaps = || scores.iter().map(|score| score - mean);
    let lagged: f64 = gaps().zip(gaps().skip(1)).map(|(a, b)| a * b).sum();
    lagged / gaps().map(|gap| gap.powi(2)).sum::<f64>()
}

/// Three standard errors, since wet and dry years come in runs.
fn shift(values: &[f64]) -> Option<(f64, f64)> {
    let (early, late) = values.split_at(values.len() / 2);
    let ((early_mean, early_sd), (late_mean, late_sd)) = (mean_and_sd(early), mean_and_sd(late));
    let error =
        (early_sd.powi(2) / early.len() as f64 + late_sd.powi(2) / late.len() as f64).sqrt();
    (early.len() >= FEWEST_YEARS && (early_mean - late_mean).abs() > 3.0 * error)
        .then_some((early_mean, late_mean))
}
