//! `acrefoot invest`.

use std::path::PathBuf;

use acrefoot_analysis::options::values;

use crate::Result;
use crate::cli::flags::{Common, Sampling, ShortagePrice, TableFlag};
use crate::options::{InvestOptions, Operate};

#[derive(clap::Args)]
#[command(mut_arg("samples", |samples| {
    samples.help("How many futures to choose on [default: 10000; 1000 under foresight; or to suit R]")
}))]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// Search under the optimal policy, or prove the best schedule under foresight [default: optimal]
    #[arg(
        long,
        value_name = "optimal|foresight",
        value_enum,
        hide_possible_values = true
    )]
    operate: Option<Operate>,
    #[command(flatten)]
    price: ShortagePrice,
    /// Find the cheapest schedule at which at most this share of futures fails, such as 0.05
    #[arg(long, value_name = "R", value_parser = values::max_risk, allow_hyphen_values = true)]
    max_risk: Option<f64>,
    /// Stop searching after N schedules [default: 1000 for a proof; 40 to 300 for a search]
    #[arg(long, value_name = "N")]
    max_schedules: Option<usize>,
    /// Choose on the futures in a file with NAME.YEAR columns, and draw none
    #[arg(long, value_name = "IN.csv")]
    futures: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlag,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = InvestOptions::default();
    options.operate = args.operate;
    options.shortage_price = args.price.shortage_price;
    options.max_risk = args.max_risk;
    options.max_schedules = args.max_schedules;
    options.futures = args.futures;
    options.sampling = args.sampling.into();
    let model = args.common.open(&args.model)?;
    let ask = || model.invest(&options);
    let result = args.table.write(&model, &options.futures, ask)?;
    Ok(args.common.format.show(&result))
}
