//! `acrefoot diff`.

use std::path::PathBuf;

use crate::board::diff::Diff;
use crate::cli;
use crate::error::{Error, Result};
use crate::flags::{Common, Format, OperateFlag, Promise, Sampling};
use crate::session::Session;

const EXAMPLES: &str = "Compare two files, or one file with and without a change:
  acrefoot diff today.toml new-bank.toml
  acrefoot diff today.toml --set saugus.max=30000
With two files, --set changes both, and --set-b only the second.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The portfolio to compare against
    a: PathBuf,
    /// The changed portfolio [default: A, with each --set]
    b: Option<PathBuf>,
    /// Try a change in B only (repeatable)
    #[arg(long, value_name = "PATH=VALUE")]
    set_b: Vec<String>,
    /// How each future is operated through
    #[arg(long, value_enum, default_value = "foresight")]
    operate: OperateFlag,
    #[command(flatten)]
    promise: Promise,
    /// Run the futures in a file with NAME.YEAR columns, and draw none
    #[arg(long, value_name = "IN.csv")]
    futures: Option<PathBuf>,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<String> {
    let operation = args.operate.with(args.promise.get()?)?;
    let [mut flags_a, mut flags_b] = [args.common.clone(), args.common.clone()];
    flags_b.set.extend_from_slice(&args.set_b);
    if args.b.is_none() {
        if flags_b.set.is_empty() {
            return Err(Error::input(
                "diff",
                "there is only one portfolio",
                EXAMPLES,
            ));
        }
        flags_a.set.clear();
    }
    let a = Session::open(&args.a, &flags_a)?;
    let b = Session::open(args.b.as_ref().unwrap_or(&args.a), &flags_b)?;
    if a.model() == b.model() && !flags_a.set.is_empty() {
        cli::warn("--set changes both files, so A and B are the same; --set-b changes only B");
    }
    let futures = args.futures.as_deref();
    let diff = Diff::measure([&a, &b], operation, &args.sampling, futures)?;
    Ok(match args.common.format {
        Format::Text => diff.text(),
        Format::Json => diff.json(),
    })
}
