//! `acrefoot report`.

use std::path::PathBuf;

use acrefoot_analysis::options::values;
use acrefoot_render::report::check_name;

use crate::Result;
use crate::cli::flags::{Common, Operating, Sampling};
use crate::cli::output::Output;
use crate::cli::typed::as_typed;
use crate::files::{Sink, html};
use crate::options::ReportOptions;

const RULES: &str = "For the optimal policy, give --operate optimal, with a --shortage-price or a \
--max-risk. Without that or an [operate] table, the report assumes re-planning every year. Its rule \
is then the cheapest within --max-risk, or that of --reliability and --method, or that of a plugin \
that decides, or else pooled 0.95.";

#[derive(clap::Args)]
#[command(after_help = RULES)]
#[command(mut_arg("operate", |operate| {
    let operate = operate.value_name("optimal|replan|plugin").hide_possible_values(true);
    operate.help("The rule to report on [default: the model's [operate], or replan]")
}))]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// The page to write
    #[arg(short, long, value_name = "FILE.html", default_value = "report.html")]
    output: PathBuf,
    /// Report on the cheapest rule that fails in at most this share of futures, such as 0.05
    #[arg(long, value_name = "R", value_parser = values::max_risk, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["reliability", "method"])]
    max_risk: Option<f64>,
    #[command(flatten)]
    operating: Operating,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = ReportOptions::default();
    options.output = args.output;
    options.max_risk = args.max_risk;
    options.operating = args.operating.into();
    options.sampling = args.sampling.into();
    let model = args.common.open(&args.model)?;
    let mut output = Output::create(&options.output, &model.inputs())?;
    check_name(&options.output)?;
    let report = model.report(&options)?;
    let seed = options.sampling.seed.to_string();
    output.append(html(&report, &as_typed(&["--seed", &seed, "-o", "report.html"]))?.as_bytes())?;
    output.finish()?;
    Ok(args.common.format.show(&report))
}
