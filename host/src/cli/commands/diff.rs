//! `acrefoot diff`.

use std::path::PathBuf;

use acrefoot_analysis::questions::diff::EXAMPLES;

use crate::Result;
use crate::cli::flags::{Common, FuturesFlag, Operating, Sampling, loader};
use crate::options::DiffOptions;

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
    #[command(flatten)]
    operating: Operating,
    #[command(flatten)]
    futures: FuturesFlag,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = DiffOptions::default();
    options.b = args.b;
    options.set_b = args.set_b;
    options.operating = args.operating.into();
    options.futures = args.futures.futures;
    options.sampling = args.sampling.into();
    let mut settings = args.common.settings()?;
    if options.b.is_none() {
        options.set_b.splice(..0, settings.set.drain(..));
    }
    let model = loader(settings).open(&args.a)?;
    Ok(args.common.format.show(&model.diff(&options)?))
}
