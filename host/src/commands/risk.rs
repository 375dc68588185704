//! `acrefoot risk`.

use std::path::{Path, PathBuf};

use acrefoot_core::operate::Detail;

use crate::analysis::portrait::{self, Portrait};
use crate::analysis::risk::{Risk, Verification};
use crate::analysis::run::{Columns, Keep, Operation, Run};
use crate::analysis::sample::Sample;
use crate::error::{Error, Result};
use crate::files::Output;
use crate::flags::{self, Common, Format, OperateFlag, Promise, Sampling};
use crate::report::members;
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
    #[arg(long, value_name = "OUT.csv")]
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
    let (columns, members) = match &args.members {
        Some(path) => with_members(args, path, &run, keep)?,
        None => (run.columns(keep)?, None),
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
    members.map(Output::finish).transpose()?;
    Ok(output)
}

/// Runs the futures while their rows go to a file, which is returned unfinished.
fn with_members(
    args: &Args,
    path: &Path,
    run: &Run,
    keep: Keep,
) -> Result<(Columns, Option<Output>)> {
    let mut inputs = run.session.inputs();
    inputs.extend(args.futures.clone());
    let mut output = Output::create(path, &inputs)?;
    let header = members::header(run.session.model(), &run.sample.quantities);
    output.append(members::csv_heading(&header).as_bytes())?;
    let columns = run.stream(
        keep,
        Detail::Shortfalls,
        |batch, outcomes| {
            let futures = run.sample.futures(run.session, batch.clone())?;
            Ok(members::csv_lines(members::rows(
                batch.start,
                outcomes,
                &futures,
            )))
        },
        |lines| output.append(lines.as_bytes()),
    )?;
    Ok((columns, Some(output)))
}
