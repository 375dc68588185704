//! `acrefoot schema`.

use crate::cli::flags::Format;
use crate::{Json, Result, json_schema};

#[derive(clap::Args)]
pub struct Args {
    /// The schema is JSON either way
    #[arg(long, value_enum, hide = true)]
    format: Option<Format>,
}

pub fn run(_args: Args) -> Result<String> {
    Ok(json_schema().json())
}
