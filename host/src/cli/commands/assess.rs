//! `acrefoot assess`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::flags::{Common, TableFlag};
use crate::options::AssessOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The model file, with an allocation or an inflow on a record
    model: PathBuf,
    /// Assess the year of this TOML or JSON file, from its measured storage
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlag,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = AssessOptions::default();
    options.state = args.state;
    let model = args.common.open(&args.model)?;
    let result = args
        .table
        .write(&model, &options.state, || model.assess(&options))?;
    Ok(args.common.format.show(&result))
}
