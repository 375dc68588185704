//! `acrefoot plan`.

use std::path::PathBuf;

use acrefoot_render::steps_text;

use crate::cli::flags::{Common, Format, Promise, ShortagePrice, TableFlag, loader};
use crate::options::{Operate, PlanOptions};
use crate::{Render, Result};

#[derive(clap::Args)]
pub struct Args {
    /// The model file, or a device bundle
    model: PathBuf,
    /// Plan for these volumes of a demand, an allocation or an inflow, and not their average (repeatable)
    #[arg(long, value_name = "NAME=V1,V2,...", conflicts_with = "reliability")]
    trace: Vec<String>,
    /// Re-plan from measured storage and this year's volumes, in a TOML or JSON file
    #[arg(long, value_name = "FILE", conflicts_with = "trace")]
    state: Option<PathBuf>,
    /// Show each step and zone too, in every year or in one
    #[arg(long, value_name = "YEAR", require_equals = true)]
    steps: Option<Option<i32>>,
    /// Decide each year by the optimal policy [default: replan; with --state, the model's [operate]]
    #[arg(
        long,
        value_name = "optimal|replan",
        value_enum,
        hide_possible_values = true
    )]
    operate: Option<Operate>,
    #[command(flatten)]
    price: ShortagePrice,
    #[command(flatten)]
    table: TableFlag,
    #[command(flatten)]
    promise: Promise,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = PlanOptions::default();
    options.shortage_price = args.price.shortage_price;
    options.operate = args.operate;
    options.trace = args.trace;
    options.state = args.state;
    (options.reliability, options.method) = (args.promise.reliability, args.promise.method);
    let model = loader(args.common.settings()?).open_model_or_bundle(&args.model)?;
    let mut steps = String::new();
    let ask = || {
        let planned = model.plan(&options)?;
        if let Some(year) = args.steps {
            steps = format!("\n{}", steps_text(&planned, year)?);
        }
        Ok(planned)
    };
    let result = args.table.write(&model, &options.state, ask)?;
    Ok(match args.common.format {
        Format::Text => result.text() + &steps,
        format => format.show(&result),
    })
}
