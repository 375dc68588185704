//! `acrefoot check`.

pub(super) mod json;
pub mod words;

use std::path::PathBuf;

use acrefoot_core::model::{Distribution, Series, Shape};

use crate::error::Result;
use crate::flags::{Common, Format};
use crate::report::format;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<String> {
    let session = Session::open(&args.model, &args.common)?;
    let plugins = session.plugins.used();
    Ok(match args.common.format {
        Format::Text => words::describe(&session.study, &plugins),
        Format::Json => format::json(&json::describe(&session.study, &plugins)),
    })
}

/// A shape's name and series, as the model file has them.
fn shape(distribution: &Distribution) -> (&'static str, Vec<(&'static str, &Series)>) {
    match &distribution.shape {
        Shape::Normal { mean, sd } => ("normal", vec![("mean", mean), ("sd", sd)]),
        Shape::Lognormal { mean, sd } => ("lognormal", vec![("mean", mean), ("sd", sd)]),
        Shape::Gamma { mean, sd } => ("gamma", vec![("mean", mean), ("sd", sd)]),
        Shape::Beta { mean, sd } => ("beta", vec![("mean", mean), ("sd", sd)]),
        Shape::Triangular { mode } => ("triangular", vec![("mode", mode)]),
        Shape::Uniform => ("uniform", Vec::new()),
        Shape::Discrete { .. } => ("discrete", Vec::new()),
    }
}
