//! The flags that several commands share, and the options that they become.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use acrefoot_analysis::options::values::{self, Parsed};
use acrefoot_analysis::questions::compare::METHODS;
use acrefoot_analysis::words;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::output::Output;
use super::terminal::Terminal;
use super::typed::as_typed;
use crate::files::TableFile;
use crate::options::{self, Engine, Method, Operate, Settings, Values};
use crate::{Error, Loader, Model, Render, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

impl Format {
    pub fn show(self, result: &dyn Render) -> String {
        match self {
            Self::Text => result.text(),
            Self::Json => result.json(),
        }
    }
}

pub fn loader(settings: Settings) -> Loader {
    Loader::default()
        .observer(Arc::new(Terminal))
        .settings(settings)
}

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
    pub engine: Engine,
    #[command(flatten)]
    pub plugins: Plugins,
}

impl Common {
    /// The settings, but for the demand scale.
    pub fn unscaled(&self) -> Settings {
        let (mut settings, plugins) = (Settings::default(), &self.plugins);
        settings.set = self.set.clone();
        settings.engine = self.engine;
        settings.plugin = plugins.files.clone();
        settings.plugin_param = plugins.parameters.clone();
        settings.plugin_fuel = plugins.plugin_fuel;
        settings.plugin_memory = plugins.plugin_memory;
        settings.plugin_stack = plugins.plugin_stack;
        settings.plugin_tables = plugins.plugin_tables;
        settings.plugin_output = plugins.plugin_output;
        settings.plugin_file_size = plugins.plugin_file_size;
        settings.plugin_compile_time = plugins.plugin_compile_time;
        settings
    }

    pub fn settings(&self) -> Result<Settings> {
        let Values::One(scale) = self.demand_scale else {
            let remedy = "`acrefoot sweep` runs a range";
            return Err(Error::input(
                "--demand-scale",
                "this command takes one number",
                remedy,
            ));
        };
        let mut settings = self.unscaled();
        settings.demand_scale = Some(scale);
        Ok(settings)
    }

    pub fn open(&self, model: &Path) -> Result<Model> {
        loader(self.settings()?).open(model)
    }
}

#[derive(clap::Args, Clone, Debug, Default)]
#[group(id = "plugin-options")]
#[command(next_help_heading = "Plugins")]
pub struct Plugins {
    /// Apply a plugin, after those of the model file (repeatable)
    #[arg(long = "plugin", id = "plugin", value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Set a parameter of each plugin that has it, or of one as PLUGIN.KEY=VALUE (repeatable)
    #[arg(long = "plugin-param", id = "plugin-param", value_name = "KEY=VALUE")]
    pub parameters: Vec<String>,
    /// Instructions that a plugin may run in one future, in millions [default: 1000]
    #[arg(long, value_name = "MILLIONS", hide_short_help = true)]
    pub plugin_fuel: Option<u64>,
    /// A plugin's memory in all, in MiB [default: 64]
    #[arg(long, value_name = "MIB", hide_short_help = true)]
    pub plugin_memory: Option<u64>,
    /// A plugin's call stack, in KiB [default: 512]
    #[arg(long, value_name = "KIB", hide_short_help = true)]
    pub plugin_stack: Option<u64>,
    /// The entries of a plugin's tables in all [default: 100000]
    #[arg(long, value_name = "ENTRIES", hide_short_help = true)]
    pub plugin_tables: Option<u64>,
    /// What a plugin may hand over at once, in KiB [default: 1024]
    #[arg(long, value_name = "KIB", hide_short_help = true)]
    pub plugin_output: Option<u64>,
    /// The size of a plugin's file, in MiB [default: 64]
    #[arg(long, value_name = "MIB", hide_short_help = true)]
    pub plugin_file_size: Option<u64>,
    /// The time to compile a plugin, in seconds [default: 10, and 10 more a MiB]
    #[arg(long, value_name = "SECONDS", hide_short_help = true)]
    pub plugin_compile_time: Option<u64>,
}

#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Sampling")]
pub struct Sampling {
    /// How many futures to run [default: 10000, or each start year of a record]
    #[arg(long, value_name = "N", value_parser = values::samples, allow_hyphen_values = true)]
    pub samples: Option<usize>,
    /// The same seed draws the same futures
    #[arg(long, value_name = "S", default_value_t = options::Sampling::default().seed, allow_hyphen_values = true)]
    pub seed: u64,
    /// How many threads to use, which changes no result [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::threads, allow_hyphen_values = true)]
    pub threads: Option<usize>,
}

impl From<Sampling> for options::Sampling {
    fn from(flags: Sampling) -> Self {
        let mut sampling = Self::default();
        (sampling.samples, sampling.seed, sampling.threads) =
            (flags.samples, flags.seed, flags.threads);
        sampling
    }
}

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Promise {
    /// Plan on volumes that hold with probability P, such as 0.95
    #[arg(long, value_name = "P", value_parser = values::probability, allow_hyphen_values = true)]
    pub reliability: Option<f64>,
    /// What the reliability promises
    #[arg(long, value_parser = methods())]
    pub method: Option<Method>,
}

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct ShortagePrice {
    /// What the optimal policy takes a unit unserved or missed to cost [default: ten times the
    /// dearest supply or planned cut]
    #[arg(long, value_name = "V", value_parser = values::shortage_price, allow_hyphen_values = true)]
    pub shortage_price: Option<f64>,
}

// Every command that runs one way of operating flattens these.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Operating {
    /// How each future is operated through [default: the model's [operate], or foresight]
    #[arg(long, value_enum)]
    operate: Option<Operate>,
    #[command(flatten)]
    promise: Promise,
    #[command(flatten)]
    price: ShortagePrice,
}

impl From<Operating> for options::Operating {
    fn from(flags: Operating) -> Self {
        let mut operating = Self::default();
        operating.operate = flags.operate;
        operating.shortage_price = flags.price.shortage_price;
        (operating.reliability, operating.method) =
            (flags.promise.reliability, flags.promise.method);
        operating
    }
}

#[derive(clap::Args)]
pub struct StateFlag {
    /// Start from measured storage and this year's volumes, in a TOML or JSON file
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct FuturesFlag {
    /// Run the futures in a file with NAME.YEAR columns, and draw none
    #[arg(long, value_name = "IN.csv")]
    pub futures: Option<PathBuf>,
}

// Every command whose result is a table flattens this.
#[derive(clap::Args)]
pub struct TableFlag {
    /// Also write the result as a spreadsheet
    #[arg(short, long, value_name = "FILE.xlsx|FILE.csv")]
    output: Option<PathBuf>,
}

impl TableFlag {
    /// Asks a question, and writes its sheets if a file is named. `input` is one more file that is read.
    pub fn write<T: Render>(
        &self,
        model: &Model,
        input: &Option<PathBuf>,
        ask: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let inputs = Vec::from_iter(model.inputs().into_iter().chain(input.clone()));
        // It is started before the work, so that a bad name is refused before the wait.
        let create = |path: &PathBuf| TableFile::new(path, Output::create(path, &inputs)?);
        let file = self.output.as_ref().map(create).transpose()?;
        let result = ask()?;
        if let Some(mut file) = file
            && let Some(sheets) = result.sheets(&as_typed(&[]))
        {
            file.add(&sheets)?;
            file.finish().finish()?;
        }
        Ok(result)
    }
}

pub fn methods() -> impl TypedValueParser<Value = Method> {
    let choice = |method| {
        let name: &str = words::name(method).leak();
        PossibleValue::new(name).help(format!("With probability P, {}", words::event(method)))
    };
    PossibleValuesParser::new(METHODS.map(choice))
        .try_map(|name| serde_json::from_value(name.into()))
}

pub fn probabilities(text: &str) -> Parsed<Values> {
    Values::parse(text, values::probability)
}

fn demand_scales(text: &str) -> Parsed<Values> {
    Values::parse(text, values::demand_scale)
}
