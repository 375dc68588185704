//! `acrefoot drought`.

use std::path::PathBuf;

use acrefoot_core::model::validate::MAX_YEARS;

use crate::board::drought::{self, Drought};
use crate::error::Result;
use crate::flags::{Common, Format};
use crate::session::Session;
use crate::study::Study;

#[derive(clap::Args)]
pub struct Args {
    /// The model file, with an allocation on a record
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
    common: Common,
}

pub fn run(args: &Args) -> Result<String> {
    let study = Study::load(&crate::disk::Disk, &args.model, &args.common.set)?;
    let session = Session::of_study(study.clone(), &args.common)?;
    let run = |years| Drought::run(&study, &args.common, years);
    let runs = [run(args.years.into())?, run(1)?];
    Ok(match args.common.format {
        Format::Text => drought::text(&session, &runs),
        Format::Json => drought::json(&session, &runs),
    })
}
