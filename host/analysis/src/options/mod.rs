//! The options that several questions share. Each field is named as its flag is, with `_` for `-`.

pub mod values;

use std::fmt::Display;
use std::path::PathBuf;

use acrefoot_core::chance::{Method, Reliability};
use acrefoot_study::error::{Error, Result};
use serde::Deserialize;

use values::{Parsed, Values};

/// How a model is loaded, whatever is then asked of it.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Changes to the model file, each as `PATH=VALUE`.
    pub set: Vec<String>,
    /// Multiplies gross demand.
    pub demand_scale: Option<f64>,
    pub engine: Engine,
    /// Plugins to apply, after those of the model file.
    pub plugin: Vec<PathBuf>,
    /// Plugins' parameters, each as `KEY=VALUE` or `PLUGIN.KEY=VALUE`.
    pub plugin_param: Vec<String>,
    /// Millions of instructions that a plugin may run in one future.
    pub plugin_fuel: Option<u64>,
    /// A plugin's memory in all, in MiB.
    pub plugin_memory: Option<u64>,
    /// A plugin's call stack, in KiB.
    pub plugin_stack: Option<u64>,
    /// The entries of a plugin's tables in all.
    pub plugin_tables: Option<u64>,
    /// What a plugin may hand over at once, in KiB.
    pub plugin_output: Option<u64>,
    /// The size of a plugin's file, in MiB.
    pub plugin_file_size: Option<u64>,
    /// The time to compile a plugin, in seconds.
    pub plugin_compile_time: Option<u64>,
    /// Ends training once its bound is this high, which is how the benchmark times it.
    #[doc(hidden)]
    #[serde(skip)]
    pub stop_at_bound: Option<f64>,
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        check("--demand-scale", self.demand_scale, values::demand_scale)?;
        for (limit, value, range) in [
            ("fuel", self.plugin_fuel, 1..=1_000_000_000),
            ("memory", self.plugin_memory, 1..=4096),
            ("stack", self.plugin_stack, 16..=1024),
            ("tables", self.plugin_tables, 1..=100_000_000),
            ("output", self.plugin_output, 1..=1 << 20),
            ("file-size", self.plugin_file_size, 1..=1024),
            ("compile-time", self.plugin_compile_time, 1..=86_400),
        ] {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                let cause = format!("{value} is out of range");
                let remedy = format!("give {} to {}", range.start(), range.end());
                return Err(Error::input(format!("--plugin-{limit}"), cause, remedy));
            }
        }
        Ok(())
    }
}

/// Where the solver runs. A build without the sandbox always runs it natively.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    #[default]
    Wasm,
    Native,
}

/// Which futures are drawn.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Sampling {
    /// How many. By default 10,000, or each start year of a record.
    pub samples: Option<usize>,
    /// The same seed draws the same futures. By default 1.
    pub seed: u64,
    /// By default all cores. It changes no result.
    pub threads: Option<usize>,
}

impl Default for Sampling {
    fn default() -> Self {
        Self {
            samples: None,
            seed: 1,
            threads: None,
        }
    }
}

impl Sampling {
    pub(crate) fn checked(&self) -> Result<&Self> {
        check("--samples", self.samples, values::samples)?;
        check("--threads", self.threads, values::threads)?;
        Ok(self)
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(crate::threads::cores)
    }
}

/// Holds an option to the same check as its flag's text.
pub(crate) fn check<T: Display, Read>(
    flag: &str,
    value: Option<T>,
    read: fn(&str) -> Parsed<Read>,
) -> Result<()> {
    let Some(text) = value.map(|value| value.to_string()) else {
        return Ok(());
    };
    read(&text)
        .map(drop)
        .map_err(|remedy| Error::input(flag, format!("it cannot be {text}"), remedy))
}

/// The same for each of several values, of which there must be one at least.
pub(crate) fn check_all(flag: &str, values: &Values, read: fn(&str) -> Parsed<f64>) -> Result<()> {
    if values.all().is_empty() {
        let remedy = "give at least one number";
        return Err(Error::input(flag, "the list is empty", remedy));
    }
    let mut values = values.all().iter();
    values.try_for_each(|value| check(flag, Some(value), read))
}

pub(crate) fn check_price(shortage_price: Option<f64>) -> Result<()> {
    check("--shortage-price", shortage_price, values::shortage_price)
}

/// A shortage price is given, or else found to suit a risk.
pub(crate) fn price_or_risk(shortage_price: Option<f64>, max_risk: Option<f64>) -> Result<()> {
    check("--max-risk", max_risk, values::max_risk)?;
    check_price(shortage_price)?;
    let priced = ("--shortage-price", shortage_price.is_some());
    not_both(priced, ("--max-risk", max_risk.is_some()))
}

/// A reliability and a method, which go together.
pub(crate) fn promise(level: Option<f64>, method: Option<Method>) -> Result<Option<Reliability>> {
    check("--reliability", level, values::probability)?;
    match (level, method) {
        (None, None) => Ok(None),
        (Some(level), Some(method)) => Ok(Some(Reliability { method, level })),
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

/// Refuses two options, each with whether it is given, that rule each other out.
pub(crate) fn not_both(one: (&str, bool), other: (&str, bool)) -> Result<()> {
    if one.1 && other.1 {
        let cause = format!("it cannot be used with {}", other.0);
        return Err(Error::input(one.0, cause, "give one of them"));
    }
    Ok(())
}
