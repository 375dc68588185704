//! `acrefoot init`.

use std::path::{Path, PathBuf};

use acrefoot_study::text::escape;
use serde::Serialize;

use crate::cli::flags::Format;
use crate::cli::output;
use crate::files::{CASTAIC, MONTHLY, STARTER};
use crate::{Json, Result};

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Example {
    /// A small made-up agency with the usual kinds of table
    #[default]
    Starter,
    /// Castaic Lake Water Agency, 2009-2013, from Georgakakos (2012)
    Castaic,
    /// The tutorial's district, by the month and in two zones
    Monthly,
}

#[derive(clap::Args)]
pub struct Args {
    /// The file to write, or - to print it [default: model.toml, or the example's name]
    file: Option<PathBuf>,
    /// Which model to write
    #[arg(long, value_enum, default_value_t)]
    example: Example,
    /// Print text for people, or JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Written {
    file: String,
}

pub fn run(args: Args) -> Result<String> {
    let (name, model) = match args.example {
        Example::Starter => ("model.toml", STARTER),
        Example::Castaic => ("castaic.toml", CASTAIC),
        Example::Monthly => ("monthly.toml", MONTHLY),
    };
    let path = match args.file.as_deref() {
        Some(path) if path == Path::new("-") => return Ok(model.to_owned()),
        Some(folder) if folder.is_dir() => folder.join(name),
        path => path.unwrap_or(Path::new(name)).to_owned(),
    };
    output::write_new(&path, model)?;
    let file = path.display().to_string();
    if args.format == Format::Json {
        return Ok(Written { file }.json());
    }
    let file = escape(&file);
    let typed = if file.contains(' ') {
        format!("\"{file}\"")
    } else {
        file.clone()
    };
    Ok(format!(
        "Wrote {file}. It runs as it is, and its comments say what to change.\n\n  \
         acrefoot policy {typed}   this year's actions, what they cost, and the risk\n  \
         acrefoot check {typed}    says what it understood\n  \
         acrefoot plan {typed}     every year of one average future\n"
    ))
}
