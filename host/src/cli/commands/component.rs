//! `acrefoot component`.

use std::path::PathBuf;

use acrefoot_sandbox::{PUBLIC_SHA256, PUBLIC_WASM};
use acrefoot_study::text::{count, escape};
use serde::Serialize;

use crate::cli::flags::Format;
use crate::cli::output;
use crate::{Json, Result};

const INTERFACE: &str = "acrefoot:solver/planner@1.0.0";
const POLICY: &str = "acrefoot:solver/policy@1.0.0";

#[derive(clap::Args)]
pub struct Args {
    /// Where to write the component, such as solver.wasm
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Print text for people, or JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Written {
    file: String,
    bytes: usize,
    sha256: &'static str,
    interface: &'static str,
}

pub fn run(args: Args) -> Result<String> {
    output::write(&args.output, PUBLIC_WASM, &[])?;
    let (file, bytes) = (args.output.display().to_string(), PUBLIC_WASM.len());
    Ok(match args.format {
        Format::Text => format!(
            "Wrote {} ({} bytes).\nIt is a WASI 0.2 component that exports {INTERFACE} and {POLICY}.\n",
            escape(&file),
            count(bytes)
        ),
        Format::Json => Written {
            file,
            bytes,
            sha256: PUBLIC_SHA256,
            interface: INTERFACE,
        }
        .json(),
    })
}
