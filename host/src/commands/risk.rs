//! `acrefoot risk`.

use std::path::PathBuf;

use acrefoot_core::operate::Detail;

use crate::analysis::portrait::{self, Portrait};
use crate::analysis::risk::{Risk, Verification};
use crate::analysis::run::{Keep, Operation, Run};
use crate::analysis::sample::Sample;
use crate::board::sheet::TableFile;
use crate::board::tables;
use crate::error::{Error, Result};
use crate::flags::{self, Common, Format, OperateFlag, Promise, Sampling};
use crate::report::risk::Findings;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// How each future is operated through
    #[arg(long, value_enum, default_value = "foresight")]
    operate: OperateFlag,
    #[command(flatten)]
    promise: Promise,
    /// Write a row for each future, with its result and its volumes
    #[arg(long, value_name = "OUT.csv|OUT.xlsx")]
    members: Option<PathBuf>,
    /// Run the futures in a file with NAME.YEAR columns, and draw none
    #[arg(long, value_name = "IN.csv")]
    futures: Option<PathBuf>,
    /// Solve the first N futures again with microlp, and report the largest difference
    #[arg(long, value_name = "N", value_parser = flags::samples, allow_hyphen_values = true)]
    verify: Option<usize>,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<String> {
    let operation = args.operate.with(args.promise.get()?)?;
    if args.verify.is_some() && operation == Operation::Plugin {
        return Err(Error::input(
            "--verify",
            "a plugin's decisions are not solved, so there is nothing to verify",
            "leave it out, or choose another --operate",
        ));
    }
    let session = Session::open(&args.model, &args.common)?;
    let sample = Sample::of_flags(&session, &args.sampling, args.futures.as_deref())?;
    let run = Run {
        session: &session,
        sample: &sample,
        operation,
        threads: args.sampling.thread_count(),
        label: "Running",
    };
    let fixed = matches!(operation, Operation::Fixed(_));
    let keep = Keep::head(if fixed {
        Detail::Costs
    } else {
        Detail::Actions
    });
    let inputs = [session.inputs(), Vec::from_iter(args.futures.clone())].concat();
    let create = |path: &PathBuf| TableFile::create(path, &inputs);
    let mut members = args.members.as_ref().map(create).transpose()?;
    let columns = match &mut members {
        Some(file) => tables::run_with_members(file, &run, keep)?,
        None => run.columns(keep)?,
    };
    let risk = Risk::of(&run, &columns)?;
    let verify = |count| Verification::of(&run, &columns, count);
    let mut findings = Findings {
        run: &run,
        columns: &columns,
        risk: &risk,
        portrait: (!fixed)
            .then(|| Portrait::of(&run, &columns, &risk))
            .transpose()?,
        worst: None,
        verification: args.verify.map(verify).transpose()?,
    };
    let output = match args.common.format {
        Format::Json => findings.json(),
        Format::Text => {
            findings.worst = portrait::worst(&run, &columns)?;
            findings.text()
        }
    };
    members.map(TableFile::finish).transpose()?;
    Ok(output)
}
