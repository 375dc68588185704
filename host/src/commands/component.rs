//! `acrefoot component`.

use std::path::PathBuf;

use serde_json::json;

use crate::error::Result;
use crate::files;
use crate::flags::Format;
use crate::report::format::{self, count};
use crate::report::page::Page;
use crate::sandbox::{SOLVER_SHA256, SOLVER_WASM};

const INTERFACE: &str = "acrefoot:solver/planner@1.0.0";

#[derive(clap::Args)]
pub struct Args {
    /// Where to write the component, such as solver.wasm
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Print text for people, or JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: &Args) -> Result<String> {
    files::write(&args.output, SOLVER_WASM, &[])?;
    let (file, bytes) = (args.output.display().to_string(), SOLVER_WASM.len());
    if args.format == Format::Json {
        return Ok(format::json(&json!({
            "file": file,
            "bytes": bytes,
            "sha256": SOLVER_SHA256,
            "interface": INTERFACE,
        })));
    }
    let mut page = Page::default();
    page.line(format!("Wrote {file} ({} bytes).", count(bytes)));
    page.line(format!(
        "It is a WASI 0.2 component that exports {INTERFACE}."
    ));
    Ok(page.finish())
}
