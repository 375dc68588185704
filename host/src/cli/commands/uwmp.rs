//! `acrefoot uwmp`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::flags::{Common, Operating, TableFlag};
use crate::options::UwmpOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The model file, with an allocation or an inflow on a record
    model: PathBuf,
    #[command(flatten)]
    table: TableFlag,
    #[command(flatten)]
    operating: Operating,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = UwmpOptions::default();
    options.operating = args.operating.into();
    let model = args.common.open(&args.model)?;
    let result = args.table.write(&model, &None, || model.uwmp(&options))?;
    Ok(args.common.format.show(&result))
}
