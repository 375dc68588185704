//! `acrefoot inspect`.

use std::path::PathBuf;

use crate::Result;
use crate::cli::flags::{Format, loader};
use crate::options::Settings;

#[derive(clap::Args)]
pub struct Args {
    /// The bundle, as `acrefoot pack` wrote it
    bundle: PathBuf,
    /// Print text for people, or JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Result<String> {
    let result = loader(Settings::default()).inspect(&args.bundle)?;
    Ok(args.format.show(&result))
}
