//! `acrefoot report`.

use std::path::PathBuf;

use super::advise::max_risk;
use crate::board::command;
use crate::board::report::{Choice, Findings};
use crate::board::sheet::has_extension;
use crate::error::{Error, Result};
use crate::files::Output;
use crate::flags::{Common, Format, Promise, Sampling};
use crate::session::Session;

const RULES: &str = "The report assumes re-planning every year. Its rule is the cheapest within \
--max-risk, or that of --reliability and --method, or that of a plugin that decides, or else \
pooled 0.95.";

#[derive(clap::Args)]
#[command(after_help = RULES)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// The page to write
    #[arg(short, long, value_name = "FILE.html", default_value = "report.html")]
    output: PathBuf,
    /// Report on the cheapest rule that fails in at most this share of futures, such as 0.05
    #[arg(long, value_name = "R", value_parser = max_risk, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["reliability", "method"])]
    max_risk: Option<f64>,
    #[command(flatten)]
    promise: Promise,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<String> {
    let choice = match (args.max_risk, args.promise.get()?) {
        (Some(most), _) => Choice::WithinRisk(most),
        (None, Some(rule)) => Choice::Given(rule),
        (None, None) => Choice::Usual,
    };
    let session = Session::open(&args.model, &args.common)?;
    let mut output = Output::create(&args.output, &session.inputs())?;
    let file = args.output.display().to_string();
    let is = |extension| has_extension(&args.output, extension);
    if args.output.extension().is_some() && !is("html") && !is("htm") {
        return Err(Error::input(
            file,
            "the report is a web page",
            "end the name in .html; a browser prints it to PDF, and `plan -o` writes spreadsheets",
        ));
    }
    let findings = Findings::gather(&session, choice, &args.sampling)?;
    let seed = args.sampling.seed.to_string();
    let command = command::as_typed(&["--seed", &seed, "-o", "report.html"]);
    output.append(findings.html(&command)?.as_bytes())?;
    output.finish()?;
    Ok(match args.common.format {
        Format::Text => findings.text(&file),
        Format::Json => findings.json(&file),
    })
}
