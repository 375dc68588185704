//! The flags that several commands share, and the checks on their values.

use acrefoot_core::chance::{Method, Reliability};

use crate::analysis::run::Operation;
use crate::engine::Kind;
use crate::error::{Error, Result};
use crate::report::format::{count, significant};

pub const MAX_SAMPLES: usize = 100_000_000;
const MAX_THREADS: usize = 1024;
const MAX_POINTS: usize = 1000;
const MAX_DEMAND_SCALE: f64 = 1e6;
const DEFAULT_SEED: u64 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

// Every command that reads a model flattens these. (A doc comment would replace its help.)
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Options of every model command")]
pub struct Common {
    /// Print text for people, or JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Multiply gross demand by F
    #[arg(long, value_name = "F", default_value = "1", value_parser = demand_scales)]
    #[arg(allow_hyphen_values = true)]
    pub demand_scale: Values,
    /// Try a change without editing the file, such as saugus.max=30000 (repeatable)
    #[arg(long, value_name = "PATH=VALUE")]
    pub set: Vec<String>,
    /// Solve in the WASI component, or in the same code compiled into the program
    #[arg(long, value_enum, default_value_t)]
    pub engine: Kind,
    #[command(flatten)]
    pub plugins: crate::plugin::Options,
}

impl Common {
    /// The demand scale of a command that takes only one.
    pub fn scale(&self) -> Result<f64> {
        match self.demand_scale {
            Values::One(scale) => Ok(scale),
            Values::Many(_) => Err(Error::input(
                "--demand-scale",
                "this command takes one number",
                "`acrefoot sweep` runs a range",
            )),
        }
    }
}

// Every command that draws futures flattens these.
#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Sampling")]
pub struct Sampling {
    /// How many futures to run [default: 10000, or each start year of a record]
    #[arg(long, value_name = "N", value_parser = samples, allow_hyphen_values = true)]
    pub samples: Option<usize>,
    /// The same seed draws the same futures
    #[arg(long, value_name = "S", default_value_t = DEFAULT_SEED, allow_hyphen_values = true)]
    pub seed: u64,
    /// How many threads to use, which changes no result [default: all cores]
    #[arg(long, value_name = "N", value_parser = threads, allow_hyphen_values = true)]
    pub threads: Option<usize>,
}

impl Sampling {
    pub fn thread_count(&self) -> usize {
        self.threads
            .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum MethodFlag {
    /// Each year by itself holds with probability P
    Annual,
    /// Each running total by itself holds with probability P
    Pooled,
    /// All years hold together with probability P
    Joint,
}

impl From<MethodFlag> for Method {
    fn from(flag: MethodFlag) -> Self {
        match flag {
            MethodFlag::Annual => Self::Annual,
            MethodFlag::Pooled => Self::Pooled,
            MethodFlag::Joint => Self::Joint,
        }
    }
}

// `--reliability P --method M`, which go together.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Promise {
    /// Plan on volumes that hold with probability P, such as 0.95
    #[arg(long, value_name = "P", value_parser = probability, allow_hyphen_values = true)]
    pub reliability: Option<f64>,
    /// What the reliability promises
    #[arg(long, value_enum)]
    pub method: Option<MethodFlag>,
}

impl Promise {
    pub fn get(&self) -> Result<Option<Reliability>> {
        match (self.reliability, self.method) {
            (None, None) => Ok(None),
            (Some(level), Some(method)) => Ok(Some(Reliability {
                method: method.into(),
                level,
            })),
            (Some(_), None) => Err(Error::input(
                "--reliability",
                "a reliability needs a method",
                "add --method annual (each year by itself holds), pooled (each running total \
                 holds) or joint (all years hold together)",
            )),
            (None, Some(_)) => Err(Error::input(
                "--method",
                "a method needs a reliability",
                "add one, such as --reliability 0.95",
            )),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum OperateFlag {
    /// Knowing the whole future, as no agency can: a lower bound on risk
    Foresight,
    /// Planning afresh every year, on the mean or at a --reliability
    Replan,
    /// Keeping the plan made at a --reliability, whatever comes
    Fixed,
    /// As a policy plugin decides
    Plugin,
}

impl OperateFlag {
    pub fn with(self, reliability: Option<Reliability>) -> Result<Operation> {
        match (self, reliability) {
            (Self::Foresight, None) => Ok(Operation::Foresight),
            (Self::Plugin, None) => Ok(Operation::Plugin),
            (Self::Replan, _) => Ok(Operation::Replan(reliability)),
            (Self::Fixed, Some(reliability)) => Ok(Operation::Fixed(reliability)),
            (Self::Fixed, None) => Err(Error::input(
                "--operate fixed",
                "there is no plan to hold fixed",
                "name one, such as --reliability 0.95 --method pooled",
            )),
            (Self::Foresight | Self::Plugin, Some(_)) => Err(Error::input(
                "--reliability",
                "neither foresight nor a plugin plans at a reliability",
                "use it with --operate replan or --operate fixed",
            )),
        }
    }
}

/// A number, or the points of a sweep: `FROM:TO:STEP` or `V1,V2,...`.
#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    One(f64),
    Many(Vec<f64>),
}

type Parsed<T> = std::result::Result<T, String>;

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
    let decimals = crate::report::format::decimals_for(from.abs().max(to.abs()), 13);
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

pub fn probabilities(text: &str) -> Parsed<Values> {
    Values::parse(text, probability)
}

fn demand_scales(text: &str) -> Parsed<Values> {
    Values::parse(text, |text| match finite(text)? {
        scale if scale > 0.0 && scale <= MAX_DEMAND_SCALE => Ok(scale),
        _ => Err("give a factor above 0 and at most a million, such as 1.05 for 5% more".into()),
    })
}

/// Also reads "1e6" and "1_000_000".
fn whole(text: &str, most: usize) -> Parsed<usize> {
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

fn threads(text: &str) -> Parsed<usize> {
    whole(text, MAX_THREADS)
}
