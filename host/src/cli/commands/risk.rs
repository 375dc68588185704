//! `acrefoot risk`.

use std::path::PathBuf;

use acrefoot_analysis::options::values;

use crate::Result;
use crate::cli::flags::{Common, Format, FuturesFlag, Operating, Sampling, StateFlag, loader};
use crate::cli::risk_files::RiskFiles;
use crate::cli::typed::as_typed;
use crate::options::RiskOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The model file, or a bundle that holds a policy
    model: PathBuf,
    #[command(flatten)]
    operating: Operating,
    #[command(flatten)]
    files: RiskFiles,
    /// Sum up the parts that --range wrote, in place of running their futures
    #[arg(long, value_name = "PART", num_args = 1..)]
    merge: Option<Vec<PathBuf>>,
    #[command(flatten)]
    futures: FuturesFlag,
    /// Solve the first N futures again with microlp, and report the largest difference
    #[arg(long, value_name = "N", value_parser = values::samples, allow_hyphen_values = true)]
    verify: Option<usize>,
    #[command(flatten)]
    state: StateFlag,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = RiskOptions::default();
    options.operating = args.operating.into();
    options.futures = args.futures.futures;
    options.merge = args.merge;
    options.verify = args.verify;
    options.state = args.state.state;
    options.sampling = args.sampling.into();
    options.without_worst = args.common.format == Format::Json;
    let model = loader(args.common.settings()?).open_model_or_policy(&args.model)?;
    let result = args.files.run(&model, &options, &[], &as_typed(&[]))?;
    Ok(args.common.format.show(&*result))
}
