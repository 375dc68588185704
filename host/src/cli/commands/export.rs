//! `acrefoot export`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::flags::{Common, Promise};
use crate::cli::output::Output;
use crate::files::Sink;
use crate::options::ExportOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// Where to write the linear program, in free MPS format
    #[arg(long, value_name = "FILE")]
    mps: PathBuf,
    /// Export for these volumes of an allocation or of demand, and not their average (repeatable)
    #[arg(long, value_name = "NAME=V1,V2,...", conflicts_with = "reliability")]
    trace: Vec<String>,
    #[command(flatten)]
    promise: Promise,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = ExportOptions::default();
    options.mps = args.mps;
    options.trace = args.trace;
    (options.reliability, options.method) = (args.promise.reliability, args.promise.method);
    let model = args.common.open(&args.model)?;
    let mut output = Output::create(&options.mps, &model.inputs())?;
    let export = model.export(&options)?;
    output.append(export.mps.as_bytes())?;
    output.finish()?;
    Ok(args.common.format.show(&export))
}
