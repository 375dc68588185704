//! `acrefoot sweep`.

use std::path::PathBuf;

use acrefoot_analysis::questions::sweep::EXAMPLES;

use crate::Result;
use crate::cli::flags::{self, Common, FuturesFlag, Sampling, ShortagePrice, TableFlag, loader};
use crate::options::{Method, Operate, SweepOptions, Values};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// How each future is operated through [default: the model's [operate], or foresight; fixed with --reliability]
    #[arg(long, value_enum)]
    operate: Option<Operate>,
    /// The reliability to plan at, or a range or list of them
    #[arg(long, value_name = "P", value_parser = flags::probabilities, allow_hyphen_values = true)]
    reliability: Option<Values>,
    /// What the reliability promises
    #[arg(long, value_parser = flags::methods())]
    method: Option<Method>,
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
    let mut options = SweepOptions::default();
    options.operating.shortage_price = args.price.shortage_price;
    options.reliability = args.reliability;
    options.futures = args.futures.futures;
    options.sampling = args.sampling.into();
    (options.operating.operate, options.operating.method) = (args.operate, args.method);
    let mut settings = args.common.unscaled();
    match args.common.demand_scale {
        Values::One(scale) => settings.demand_scale = Some(scale),
        scales => options.demand_scale = Some(scales),
    }
    options.take_ranges(&mut settings)?;
    let model = loader(settings).open(&args.model)?;
    let ask = || model.sweep(&options);
    let result = args.table.write(&model, &options.futures, ask)?;
    Ok(args.common.format.show(&result))
}
