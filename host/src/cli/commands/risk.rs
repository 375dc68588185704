//! `acrefoot risk`.

use std::path::PathBuf;

use acrefoot_analysis::options::values;

use crate::Result;
use crate::cli::flags::{Common, Format, Operating, Sampling, claim};
use crate::cli::typed::as_typed;
use crate::files::MembersFile;
use crate::options::RiskOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    #[command(flatten)]
    operating: Operating,
    /// Write a row for each future, with its result and its volumes
    #[arg(long, value_name = "OUT.csv|OUT.xlsx")]
    members: Option<PathBuf>,
    /// Run the futures in a file with NAME.YEAR columns, and draw none
    #[arg(long, value_name = "IN.csv")]
    futures: Option<PathBuf>,
    /// Solve the first N futures again with microlp, and report the largest difference
    #[arg(long, value_name = "N", value_parser = values::samples, allow_hyphen_values = true)]
    verify: Option<usize>,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = RiskOptions::default();
    options.operating = args.operating.into();
    options.futures = args.futures;
    options.verify = args.verify;
    options.sampling = args.sampling.into();
    options.without_worst = args.common.format == Format::Json;
    let model = args.common.open(&args.model)?;
    let Some(file) = claim(&args.members, &model, &options.futures)? else {
        return Ok(args.common.format.show(&model.risk(&options)?));
    };
    let mut members = MembersFile::new(file, &as_typed(&[]));
    let run = model.risk_with_members(&options, &mut members)?;
    members.finish()?.finish()?;
    Ok(args.common.format.show(&run))
}
