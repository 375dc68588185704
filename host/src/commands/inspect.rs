//! `acrefoot inspect`.

use std::path::PathBuf;

use acrefoot_core::bundle::present;
use acrefoot_core::model::{Model, State, Terms};
use serde_json::{Value, json};

use super::check;
use crate::error::Result;
use crate::flags::Format;
use crate::report::page::Page;
use crate::report::{self, format, json};
use crate::study::Study;

#[derive(clap::Args)]
pub struct Args {
    /// The bundle, as `acrefoot pack` wrote it
    bundle: PathBuf,
    /// Print text for people, or JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: &Args) -> Result<String> {
    let (study, packed) = Study::load_bundle(&crate::disk::Disk, &args.bundle)?;
    if args.format == Format::Json {
        return Ok(format::json(&json::joined([
            report::bundle::json(&study, packed),
            json!({
                "first_state": first_state(&study.model),
                "model": check::json::describe(&study, &[]),
            }),
        ])));
    }
    let mut page = Page::default();
    page.line(format!("Device bundle {}", args.bundle.display()));
    page.table(&report::bundle::table(&study, packed));
    Ok(page.finish() + "\n" + &check::words::describe(&study, &[]))
}

fn first_state(model: &Model) -> Value {
    let state = present::named(model, &State::initial(model), &Terms::default());
    report::replan::state(&state)
}
