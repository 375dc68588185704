//! `acrefoot pack`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::flags::{Common, Promise, ShortagePrice};
use crate::cli::output;
use crate::options::{Operate, PackOptions};

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// Where to write the bundle
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Pack the optimal policy, or the model to re-plan on [default: replan]
    #[arg(
        long,
        value_name = "optimal|replan",
        value_enum,
        hide_possible_values = true
    )]
    operate: Option<Operate>,
    #[command(flatten)]
    price: ShortagePrice,
    /// Keep only the planes that fit a bundle of this size [default: 256000, or more for a large model]
    #[arg(long, value_name = "BYTES", value_parser = clap::value_parser!(u32).range(..=16_000_000))]
    max_bytes: Option<u32>,
    #[command(flatten)]
    promise: Promise,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = PackOptions::default();
    options.output = args.output;
    (options.reliability, options.method) = (args.promise.reliability, args.promise.method);
    (options.operate, options.shortage_price) = (args.operate, args.price.shortage_price);
    options.max_bytes = args.max_bytes.map(|bytes| bytes as usize);
    let model = args.common.open(&args.model)?;
    let pack = model.pack(&options)?;
    output::write(&options.output, &pack.contents, &model.inputs())?;
    Ok(args.common.format.show(&pack))
}
