//! `acrefoot plugin`.

use std::path::PathBuf;

use serde_json::json;

use crate::error::Result;
use crate::flags::{Common, Format};
use crate::plugin::effect::Effect;
use crate::plugin::{Plugin, report, scaffold};
use crate::report::format;
use crate::sandbox::Kind;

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
        kind: Kind,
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

pub fn run(args: &Args) -> Result<String> {
    match &args.action {
        Action::New { name, kind, format } => {
            let built = format!(
                "target/wasm32-wasip2/release/{}",
                scaffold::write(name, *kind)?
            );
            Ok(match format {
                Format::Text => report::started(name, *kind, &built),
                Format::Json => format::json(&json!({
                    "folder": name.display().to_string(),
                    "kind": kind.name(),
                    "builds": name.join(built).display().to_string(),
                })),
            })
        }
        Action::Check(args) => check(args),
    }
}

fn check(args: &Check) -> Result<String> {
    let plugin = Plugin::open(&args.file, None, &args.common.plugins)?;
    let model = args.model.as_ref().or(args.model_flag.as_ref());
    let effect = model.map(|model| Effect::of(&args.file, model, &args.common));
    let effect = effect.transpose()?;
    Ok(match args.common.format {
        Format::Text => report::text(&plugin, effect.as_ref()),
        Format::Json => format::json(&report::json(&plugin, effect.as_ref())),
    })
}
