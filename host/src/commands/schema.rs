//! `acrefoot schema`.

use crate::error::Result;
use crate::report::format;
use crate::study::json_schema;

#[derive(clap::Args)]
pub struct Args {
    /// The schema is JSON either way
    #[arg(long, value_enum, hide = true)]
    format: Option<crate::flags::Format>,
}

pub fn run(_args: &Args) -> Result<String> {
    Ok(format::json(&json_schema()))
}
