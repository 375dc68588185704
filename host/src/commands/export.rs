//! `acrefoot export`.

use std::path::PathBuf;

use acrefoot_core::model::Scenario;
use acrefoot_core::plan::Analysis;
use serde_json::json;

use crate::analysis::plan;
use crate::analysis::trace::Trace;
use crate::error::Result;
use crate::files::Output;
use crate::flags::{Common, Format, Promise};
use crate::report::format::Units;
use crate::report::json;
use crate::report::page::Page;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// Where to write the linear program, in free MPS format
    #[arg(long, value_name = "FILE")]
    mps: PathBuf,
    /// Export for these volumes of an allocation or of demand, and not their average (repeatable)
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
    let mut output = Output::create(&args.mps, &session.inputs())?;
    let scenario = match reliability {
        Some(level) => plan::count_on(&session, level)?.scenario,
        None => Scenario::of_future(model, Trace::read(model, &args.trace)?.future),
    };
    let case = plan::case(&session, scenario)?;
    let (plan, mps) = session.engine.with(|solver| {
        let plan = solver.plan(case.clone(), Analysis::Flows)?;
        Ok((plan, solver.export(case)?))
    })?;
    output.append(mps.as_bytes())?;
    output.finish()?;

    let file = args.mps.display().to_string();
    if args.common.format == Format::Json {
        let status = match (plan.failed(), reliability) {
            (false, _) => "met",
            (true, None) => "failed",
            (true, Some(_)) => "unreachable",
        };
        let result = json!({
            "file": file,
            "status": status,
            "total_cost": plan.total_cost,
            "unserved": plan.unserved(),
            "missed": plan.missed(),
        });
        return Ok(json::document(&session, [result]));
    }
    let units = Units::of(model);
    let mut page = Page::of(&session);
    let optimum = units.money(plan.total_cost);
    page.paragraph(format!(
        "Wrote {file}, whose optimum is the total cost, {optimum}."
    ));
    if plan.failed() {
        page.line(format!(
            "This plan fails, so its shortfalls are fixed in the file: {} unserved and {} missed.",
            units.volume(plan.unserved()),
            units.volume(plan.missed())
        ));
    }
    Ok(page.finish())
}
