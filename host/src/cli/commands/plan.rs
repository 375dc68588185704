//! `acrefoot plan`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::flags::{Common, Promise, TableFlag, loader};
use crate::options::PlanOptions;

#[derive(clap::Args)]
pub struct Args {
    /// The model file, or a device bundle
    model: PathBuf,
    /// Plan for these volumes of an allocation or of demand, and not their average (repeatable)
    #[arg(long, value_name = "NAME=V1,V2,...", conflicts_with = "reliability")]
    trace: Vec<String>,
    /// Re-plan from measured storage and this year's volumes, in a TOML or JSON file
    #[arg(long, value_name = "FILE", conflicts_with = "trace")]
    state: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlag,
    #[command(flatten)]
    promise: Promise,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = PlanOptions::default();
    options.trace = args.trace;
    options.state = args.state;
    (options.reliability, options.method) = (args.promise.reliability, args.promise.method);
    let model = loader(args.common.settings()?).open_model_or_bundle(&args.model)?;
    let ask = || model.plan(&options);
    let result = args.table.write(&model, &options.state, ask)?;
    Ok(args.common.format.show(&result))
}
