//! `acrefoot risk`.

use std::path::PathBuf;

use acrefoot_analysis::options::values;

use crate::cli::flags::{Common, Format, Operating, Sampling, StateFlag, claim, loader};
use crate::cli::output::same_target;
use crate::cli::typed::as_typed;
use crate::files::MembersFile;
use crate::options::RiskOptions;
use crate::{Error, Result};

#[derive(clap::Args)]
pub struct Args {
    /// The model file, or a bundle that holds a policy
    model: PathBuf,
    #[command(flatten)]
    operating: Operating,
    /// Write a row for each future, with its result and its volumes
    #[arg(long, value_name = "OUT.csv|OUT.xlsx")]
    members: Option<PathBuf>,
    /// Write a row for each future and year: volumes, flows, storage, cuts, unserved and cost
    #[arg(long, value_name = "OUT.csv|OUT.xlsx")]
    yearly: Option<PathBuf>,
    /// Run the futures in a file with NAME.YEAR columns, and draw none
    #[arg(long, value_name = "IN.csv")]
    futures: Option<PathBuf>,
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
    options.futures = args.futures;
    options.verify = args.verify;
    options.state = args.state.state;
    options.sampling = args.sampling.into();
    options.without_worst = args.common.format == Format::Json;
    let model = loader(args.common.settings()?).open_model_or_policy(&args.model)?;
    let claim = |path| -> Result<_> {
        let file = claim(path, &model, &[&options.futures, &options.state])?;
        Ok(file.map(|file| MembersFile::new(file, &as_typed(&[]))))
    };
    let (mut members, mut yearly) = (claim(&args.members)?, claim(&args.yearly)?);
    if let (Some(one), Some(other)) = (&args.members, &args.yearly)
        && same_target(one, other)
    {
        let cause = "--members and --yearly name the same file";
        return Err(Error::input(one.display(), cause, "give each its own"));
    }
    if let Some(file) = &mut yearly {
        model.yearly(&options, file)?;
    }
    let run = match &mut members {
        Some(file) => model.risk_with_members(&options, file)?,
        None => model.risk(&options)?,
    };
    for file in members.into_iter().chain(yearly) {
        file.finish()?.finish()?;
    }
    Ok(args.common.format.show(&run))
}
