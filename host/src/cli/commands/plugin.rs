//! `acrefoot plugin`.

use std::path::{Path, PathBuf};

use acrefoot_analysis::host::PluginKind;
use acrefoot_analysis::words;
use acrefoot_sandbox::scaffold;
use acrefoot_study::text::escape;
use serde::Serialize;

use crate::cli::flags::{Common, Format, loader};
use crate::{Json, Result};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Write a working Rust plugin to start from
    New {
        /// The new folder, which names the plugin
        name: PathBuf,
        /// What the plugin does
        #[arg(long, value_enum, default_value = "cost")]
        kind: PluginKind,
        /// A cost plugin whose prices differ by month or season
        #[arg(long, conflicts_with = "kind")]
        seasonal: bool,
        /// Print text for people, or JSON for scripts
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Say what a plugin is, what it imports, and what it changes in a model
    Check(Box<Check>),
}

#[derive(clap::Args)]
struct Check {
    /// The plugin's .wasm file
    file: PathBuf,
    /// A model file to try it on
    model: Option<PathBuf>,
    /// The same as MODEL
    #[arg(long = "model", value_name = "MODEL", conflicts_with = "model")]
    model_flag: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

#[derive(Serialize)]
struct Started {
    folder: String,
    kind: PluginKind,
    builds: String,
}

pub fn run(args: Args) -> Result<String> {
    match args.action {
        Action::New {
            name,
            kind,
            seasonal,
            format,
        } => start(&name, kind, seasonal, format),
        Action::Check(args) => {
            let model = args.model.as_deref().or(args.model_flag.as_deref());
            let check = loader(args.common.settings()?).check_plugin(&args.file, model)?;
            Ok(args.common.format.show(&check))
        }
    }
}

fn start(name: &Path, kind: PluginKind, seasonal: bool, format: Format) -> Result<String> {
    let built = format!(
        "target/wasm32-wasip2/release/{}",
        scaffold::write(name, kind, seasonal)?
    );
    let folder = name.display().to_string();
    if format == Format::Json {
        let builds = name.join(built).display().to_string();
        return Ok(Started {
            folder,
            kind,
            builds,
        }
        .json());
    }
    let (folder, kind) = (escape(&folder), words::name(kind));
    Ok(format!(
        "Wrote {folder}, a working {kind} plugin. Its code is in src/lib.rs.\n\n\
         To build it and try it:\n  cd {folder}\n  rustup target add wasm32-wasip2\n  \
         cargo build --release\n  acrefoot plugin check {built} YOUR-MODEL.toml\n"
    ))
}
