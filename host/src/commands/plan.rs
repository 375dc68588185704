//! `acrefoot plan`.

use std::path::PathBuf;

use acrefoot_core::plan::Analysis;

use crate::analysis::trace::Trace;
use crate::analysis::{plan, replan};
use crate::board::tables::{self, TableFlag};
use crate::error::{Error, Result};
use crate::flags::{Common, Format, Promise};
use crate::report::{self, json};
use crate::session::Session;
use crate::study::{StateFile, Study};

#[derive(clap::Args)]
pub struct Args {
    /// The model file, or a device bundle
    model: PathBuf,
    /// Plan for these volumes of an allocation or of demand, and not their average (repeatable)
    #[arg(long, value_name = "NAME=V1,V2,...", conflicts_with = "reliability")]
    trace: Vec<String>,
    /// Re-plan from measured storage and this year's volumes, in a TOML or JSON file
    #[arg(long, value_name = "FILE", conflicts_with = "trace")]
    state: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlag,
    #[command(flatten)]
    promise: Promise,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<String> {
    let asked = args.promise.get()?;
    let (study, packed) = Study::load_any(&crate::disk::Disk, &args.model, &args.common.set)?;
    if packed.is_some() && !args.common.plugins.files.is_empty() {
        let remedy = "give --plugin to `acrefoot pack`, or plan from the model file";
        return Err(Error::input(
            "--plugin",
            "a bundle takes no plugins",
            remedy,
        ));
    }
    let own = packed.filter(|_| args.trace.is_empty());
    let reliability = asked.or(own.map(|packed| packed.reliability));
    let session = Session::of_study(study, &args.common)?;
    let model = session.model();
    let file = args.table.claim(&session, args.state.as_ref())?;
    if let Some(path) = &args.state {
        let replanned = replan::from_state(
            &session,
            &StateFile::load(&crate::disk::Disk, path)?,
            reliability,
        )?;
        file.write(|| tables::plan(&session, &replanned.plan))?;
        return Ok(match args.common.format {
            Format::Text => report::replan::text(&session, &replanned),
            Format::Json => json::document(&session, [report::replan::json(model, &replanned)]),
        });
    }
    if let Some(reliability) = reliability {
        let promised = plan::at_reliability(&session, reliability, Analysis::Margins)?;
        file.write(|| tables::promised(&session, &promised))?;
        return Ok(match args.common.format {
            Format::Text => report::plan::promised(&session, &promised),
            Format::Json => json::document(&session, [json::promised(model, &promised)]),
        });
    }
    let trace = Trace::read(model, &args.trace)?;
    let plan = plan::for_future(&session, trace.future, Analysis::Margins)?;
    file.write(|| tables::plan(&session, &plan))?;
    Ok(match args.common.format {
        Format::Text => report::plan::for_future(&session, &plan, &trace.given),
        Format::Json => json::document(&session, [json::plan(model, &plan)]),
    })
}
