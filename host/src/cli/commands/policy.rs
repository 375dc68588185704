//! `acrefoot policy`.

use std::path::PathBuf;

use acrefoot_analysis::options::values;

use crate::Result;
use crate::cli::flags::{Common, Sampling, ShortagePrice, StateFlag, loader};
use crate::options::PolicyOptions;

#[derive(clap::Args)]
#[command(mut_arg("samples", |samples| {
    samples.help("How many futures to measure the policy on [default: 10000, or to suit R]")
}))]
pub struct Args {
    /// The model file
    model: PathBuf,
    #[command(flatten)]
    price: ShortagePrice,
    /// Find the lowest shortage price at which at most this share of futures fails, such as 0.05
    #[arg(long, value_name = "R", value_parser = values::max_risk, allow_hyphen_values = true)]
    max_risk: Option<f64>,
    /// For the benchmark: end training once its bound is this high
    #[arg(long, hide = true)]
    stop_at_bound: Option<f64>,
    #[command(flatten)]
    state: StateFlag,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = PolicyOptions::default();
    options.shortage_price = args.price.shortage_price;
    options.max_risk = args.max_risk;

    options.state = args.state.state;
    options.sampling = args.sampling.into();
    let mut settings = args.common.settings()?;
    settings.stop_at_bound = args.stop_at_bound;
    let model = loader(settings).open(&args.model)?;
    Ok(args.common.format.show(&model.policy(&options)?))
}
