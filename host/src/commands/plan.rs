//! `acrefoot plan`.

use std::path::PathBuf;

use acrefoot_core::plan::Analysis;

use crate::analysis::plan;
use crate::analysis::trace::Trace;
use crate::error::Result;
use crate::flags::{Common, Format, Promise};
use crate::report::{self, json};
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// Plan for these volumes of an allocation or of demand, and not their average (repeatable)
    #[arg(long, value_name = "NAME=V1,V2,...", conflicts_with = "reliability")]
    trace: Vec<String>,
    #[command(flatten)]
    promise: Promise,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<String> {
    let reliability = args.promise.get()?;
    let session = Session::open(&args.model, &args.common)?;
    let model = session.model();
    if let Some(reliability) = reliability {
        let promised = plan::at_reliability(&session, reliability, Analysis::Margins)?;
        return Ok(match args.common.format {
            Format::Text => report::plan::promised(&session, &promised),
            Format::Json => json::document(&session, [json::promised(model, &promised)]),
        });
    }
    let trace = Trace::read(model, &args.trace)?;
    let plan = plan::for_future(&session, trace.future, Analysis::Margins)?;
    Ok(match args.common.format {
        Format::Text => report::plan::for_future(&session, &plan, &trace.given),
        Format::Json => json::document(&session, [json::plan(model, &plan)]),
    })
}
