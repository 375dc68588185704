//! `acrefoot pack`.

use std::path::PathBuf;

use acrefoot_core::bundle;
use acrefoot_core::plan::Analysis;
use serde_json::json;

use crate::analysis::plan;
use crate::error::{Error, Result};
use crate::flags::{Common, Format, Promise};
use crate::report::page::Page;
use crate::report::{self, json, words};
use crate::session::Session;
use crate::study::Study;
use crate::{cli, files};

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// Where to write the bundle
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    promise: Promise,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<String> {
    let reliability = args.promise.get()?.ok_or_else(|| {
        Error::input(
            "--reliability",
            "a bundle needs a reliability and a method to plan on",
            "add, say, --reliability 0.95 --method pooled; `acrefoot advise` finds them for a risk",
        )
    })?;
    let session = Session::open(&args.model, &args.common)?;
    session.plugins.require_baked()?;
    let bytes = bundle::write(session.model(), reliability);
    let (packed_study, packed) = Study::unpack(&args.output, &bytes)?;
    if !plan::promise(&session, reliability, Analysis::Flows)?.reachable() {
        cli::warn(&format!(
            "no plan reaches {} from today's storage; in a year when none does, the device takes \
             the one that falls least short",
            words::reliability(reliability)
        ));
    }
    files::write(&args.output, &bytes, &session.inputs())?;

    let file = args.output.display().to_string();
    if args.common.format == Format::Json {
        let about = report::bundle::json(&packed_study, packed);
        return Ok(json::document(&session, [json!({ "file": file }), about]));
    }
    let mut page = Page::of(&session);
    page.paragraph(format!("Wrote {file}"));
    page.table(&report::bundle::table(&packed_study, packed));
    Ok(page.finish())
}
