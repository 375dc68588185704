//! `acrefoot compare`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::flags::{self, Common, FuturesFlag, Sampling, ShortagePrice, TableFlag};
use crate::options::{CompareOptions, Values};

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// The levels to try each method at [default: 0.8,0.9,0.95,0.99]
    #[arg(long, value_name = "P1,P2,...", value_parser = flags::probabilities)]
    #[arg(allow_hyphen_values = true)]
    reliability: Option<Values>,
    #[command(flatten)]
    futures: FuturesFlag,
    #[command(flatten)]
    price: ShortagePrice,
    #[command(flatten)]
    table: TableFlag,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = CompareOptions::default();
    options.shortage_price = args.price.shortage_price;
    options.reliability = args.reliability;
    options.futures = args.futures.futures;
    options.sampling = args.sampling.into();
    let model = args.common.open(&args.model)?;
    let ask = || model.compare(&options);
    let result = args.table.write(&model, &options.futures, ask)?;
    Ok(args.common.format.show(&result))
}
