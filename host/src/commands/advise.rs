//! `acrefoot advise`.

use std::path::PathBuf;

use crate::analysis::advise::advise;
use crate::error::Result;
use crate::flags::{self, Common, Format, Sampling};
use crate::report;
use crate::session::Session;

/// Certifying less than this would take tens of millions of futures for each rule.
const LEAST_RISK: f64 = 1e-5;

#[derive(clap::Args)]
#[command(mut_arg("samples", |samples| {
    samples.help("How many futures to search on, and how many to validate on [default: to suit R]")
}))]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// The largest share of futures that may fail, such as 0.05
    #[arg(long, value_name = "R", value_parser = max_risk, allow_hyphen_values = true)]
    max_risk: f64,
    /// The price of a unit unserved or missed, in ranking the rules [default: the dearest supply
    /// or planned cut]
    #[arg(long, value_name = "V", value_parser = shortage_price, allow_hyphen_values = true)]
    shortage_price: Option<f64>,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn max_risk(text: &str) -> std::result::Result<f64, String> {
    match flags::finite(text) {
        Ok(risk) if !(LEAST_RISK..100.0).contains(&risk) => Err(format!(
            "give a share from {LEAST_RISK} to below 1, such as 0.05 for 5%"
        )),
        _ => flags::probability(text),
    }
}

fn shortage_price(text: &str) -> std::result::Result<f64, String> {
    match flags::finite(text)? {
        price if (0.0..=1e15).contains(&price) => Ok(price),
        _ => Err("give a price from 0 to 1e15 for a unit of volume, such as 3000".into()),
    }
}

pub fn run(args: &Args) -> Result<String> {
    let session = Session::open(&args.model, &args.common)?;
    let advice = advise(&session, args.max_risk, args.shortage_price, &args.sampling)?;
    Ok(match args.common.format {
        Format::Text => report::advise::text(&session, &advice),
        Format::Json => report::advise::json(&session, &advice),
    })
}
