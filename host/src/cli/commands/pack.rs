//! `acrefoot pack`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::flags::{Common, Promise};
use crate::cli::output;
use crate::options::PackOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// Where to write the bundle
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    promise: Promise,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = PackOptions::default();
    options.output = args.output;
    (options.reliability, options.method) = (args.promise.reliability, args.promise.method);
    let model = args.common.open(&args.model)?;
    let pack = model.pack(&options)?;
    output::write(&options.output, &pack.contents, &model.inputs())?;
    Ok(args.common.format.show(&pack))
}
