//! `acrefoot advise`.

use std::path::PathBuf;

use acrefoot_analysis::options::values;

use crate::Result;
use crate::cli::flags::{Common, Sampling, StateFlag};
use crate::options::AdviseOptions;

#[derive(clap::Args)]
#[command(mut_arg("samples", |samples| {
    samples.help("How many futures to search on, and how many to validate on [default: to suit R]")
}))]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// The largest share of futures that may fail, such as 0.05
    #[arg(long, value_name = "R", value_parser = values::max_risk, allow_hyphen_values = true)]
    max_risk: f64,
    /// The price of a unit unserved or missed, in ranking the rules [default: the dearest supply
    /// or planned cut]
    #[arg(long, value_name = "V", value_parser = values::shortage_price, allow_hyphen_values = true)]
    shortage_price: Option<f64>,
    #[command(flatten)]
    state: StateFlag,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = AdviseOptions::default();
    options.shortage_price = args.shortage_price;
    options.state = args.state.state;
    options.sampling = args.sampling.into();
    options.max_risk = Some(args.max_risk);
    let model = args.common.open(&args.model)?;
    Ok(args.common.format.show(&model.advise(&options)?))
}
