//! `acrefoot explain`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::flags::{Common, Promise};
use crate::options::ExplainOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// Explain the plan for these volumes of an allocation or of demand (repeatable)
    #[arg(long, value_name = "NAME=V1,V2,...", conflicts_with = "reliability")]
    trace: Vec<String>,
    #[command(flatten)]
    promise: Promise,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = ExplainOptions::default();
    options.trace = args.trace;
    (options.reliability, options.method) = (args.promise.reliability, args.promise.method);
    let model = args.common.open(&args.model)?;
    Ok(args.common.format.show(&model.explain(&options)?))
}
