//! `acrefoot explain`.

use std::path::PathBuf;

use acrefoot_core::plan::Analysis;

use crate::analysis::plan;
use crate::analysis::trace::Trace;
use crate::board::explain;
use crate::error::Result;
use crate::flags::{Common, Format, Promise};
use crate::report::page::Page;
use crate::report::{self, json, words};
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// Explain the plan for these volumes of an allocation or of demand (repeatable)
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
    let (keys, basis, plan) = if let Some(reliability) = reliability {
        let promised = plan::at_reliability(&session, reliability, Analysis::Ranges)?;
        if args.common.format == Format::Text && !promised.reachable() {
            return Ok(report::plan::promised(&session, &promised));
        }
        let (rule, promise) = (words::reliability(reliability), words::promise(reliability));
        let basis = vec![
            format!("This is the {rule} plan: {promise}."),
            "Every figure holds with the volumes that it counts on left as they are.".into(),
        ];
        (json::promised(model, &promised), basis, promised.plan)
    } else {
        let trace = Trace::read(model, &args.trace)?;
        let plan = plan::for_future(&session, trace.future, Analysis::Ranges)?;
        let basis = report::plan::basis(model, &trace.given);
        (json::plan(model, &plan), basis, plan)
    };
    Ok(match args.common.format {
        Format::Json => json::document(&session, [keys, explain::json(model, &plan)]),
        Format::Text => {
            let mut page = Page::of(&session);
            explain::print(&mut page, model, &plan, basis);
            page.finish()
        }
    })
}
