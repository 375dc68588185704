//! `acrefoot report`.

use std::path::PathBuf;

use super::advise::max_risk;
use crate::board::report::{Choice, Findings};
use crate::board::sheet::has_extension;
use crate::error::{Error, Result};
use crate::files::Output;
use crate::flags::{Common, Format, Promise, Sampling};
use crate::session::Session;

/// The flags that change nothing in the page. Each takes a value.
const INCIDENTAL: [&str; 5] = ["-o", "--output", "--threads", "--format", "--engine"];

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
    let typed = std::env::args_os().skip(1);
    let typed = typed.map(|word| word.to_string_lossy().into_owned());
    let command = reproducing(typed, args.sampling.seed);
    output.append(findings.html(&command)?.as_bytes())?;
    output.finish()?;
    Ok(match args.common.format {
        Format::Text => findings.text(&file),
        Format::Json => findings.json(&file),
    })
}

/// The command as it was typed, with its seed and without the incidental flags.
fn reproducing(mut typed: impl Iterator<Item = String>, seed: u64) -> String {
    let mut kept = Vec::new();
    while let Some(word) = typed.next() {
        let flag = word.split('=').next().unwrap_or_default();
        if word == "--" {
            kept.push(word);
            kept.extend(typed.by_ref());
        } else if INCIDENTAL.contains(&&*word) || word == "--seed" {
            typed.next();
        } else if !INCIDENTAL.contains(&flag) && flag != "--seed" && !word.starts_with("-o") {
            kept.push(word);
        }
    }
    let end = kept.iter().position(|word| word == "--");
    let end = end.unwrap_or(kept.len());
    let added = ["--seed", &seed.to_string(), "-o", "report.html"].map(String::from);
    kept.splice(end..end, added);
    let words: Vec<String> = kept.iter().map(|word| shell_quoted(word)).collect();
    format!("acrefoot {}", words.join(" "))
}

fn shell_quoted(word: &str) -> String {
    let plain = |c: char| c.is_alphanumeric() || "-_./=:,+".contains(c);
    match !word.is_empty() && word.chars().all(plain) {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
