//! `acrefoot check`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::flags::Common;
use crate::options::CheckOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let model = args.common.open(&args.model)?;
    Ok(args
        .common
        .format
        .show(&model.check(&CheckOptions::default())?))
}
