//! `acrefoot drought`.

use std::path::PathBuf;

use acrefoot_core::model::validate::MAX_YEARS;

use crate::Result;
use crate::cli::flags::{Common, Operating, TableFlag};
use crate::options::DroughtOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The model file, with an allocation or an inflow on a record
    model: PathBuf,
    /// How many years in a row the long drought lasts
    #[arg(
        long,
        value_name = "N",
        default_value_t = 5,
        allow_hyphen_values = true
    )]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_YEARS as i64))]
    years: u16,
    #[command(flatten)]
    operating: Operating,
    #[command(flatten)]
    table: TableFlag,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = DroughtOptions::default();
    options.years = Some(args.years.into());
    options.operating = args.operating.into();
    let model = args.common.open(&args.model)?;
    let result = args
        .table
        .write(&model, &None, || model.drought(&options))?;
    Ok(args.common.format.show(&result))
}
