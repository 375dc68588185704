//! `acrefoot compare`.

use std::path::PathBuf;

use crate::analysis::compare;
use crate::analysis::sample::Sample;
use crate::board::tables::{self, TableFlag};
use crate::error::Result;
use crate::flags::{self, Common, Format, Sampling, Values};
use crate::report;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// The levels to try each method at [default: 0.8,0.9,0.95,0.99]
    #[arg(long, value_name = "P1,P2,...", value_parser = flags::probabilities)]
    #[arg(allow_hyphen_values = true)]
    reliability: Option<Values>,
    /// Run the futures in a file with NAME.YEAR columns, and draw none
    #[arg(long, value_name = "IN.csv")]
    futures: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlag,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<String> {
    let session = Session::open(&args.model, &args.common)?;
    let file = args.table.claim(&session, args.futures.as_ref())?;
    let sample = match &args.futures {
        Some(file) => Sample::of_flags(&session, &args.sampling, Some(file))?,
        None => compare::sample(&session, &args.sampling),
    };
    let levels = (args.reliability.as_ref()).map_or(&compare::LEVELS[..], Values::all);
    let rows = compare::compare(&session, &sample, levels, args.sampling.thread_count())?;
    file.write(|| tables::compare(&session, &sample, &rows))?;
    Ok(match args.common.format {
        Format::Text => report::compare::text(&session, &sample, &rows),
        Format::Json => report::compare::json(&session, &sample, &rows),
    })
}
