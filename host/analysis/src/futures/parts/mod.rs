//! A run in parts: a range of its futures as a file, and such files as the outcomes of the whole.
//!
//! A part keeps each future's outcome and no summary, since percentiles and rounding do not merge.
//! The merge sums them up by the code of any run, in the same batches.

mod file;
mod identity;
mod merge;

use std::ops::Range;

use acrefoot_core::simulate::Detail;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::counted;
use serde::Serialize;

use super::run::Run;
use crate::operation::Operation;
use file::{Header, Layout, Writer};

pub(crate) use merge::Parts;

/// The outcomes of a range of a run's futures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Part {
    /// The first of its futures, counted from 0.
    pub from: usize,
    /// One past the last.
    pub to: usize,
    /// In the whole run.
    pub samples: usize,
    pub seed: Option<u64>,
    #[serde(flatten)]
    pub operation: Operation,
    pub bytes: usize,
    /// The file, for the caller to write.
    #[serde(skip)]
    pub contents: Vec<u8>,
}

impl Part {
    pub(crate) fn of(run: &Run, members: Range<usize>) -> Result<Self> {
        let (from, to, samples) = (members.start, members.end, run.sample.count);
        let refusal = |cause: String, remedy| {
            Err(Error::input(format!("--range {from}..{to}"), cause, remedy))
        };
        if members.is_empty() {
            let remedy =
                "give a TO above FROM; the range leaves TO out, so 0..1 is the first future";
            return refusal("it holds no future".into(), remedy);
        }
        if to > samples {
            let cause = format!("the whole run has only {}", counted(samples, "future"));
            return refusal(
                cause,
                "end the range there, or give every part the --samples of the whole run",
            );
        }
        let header = Header::of(run, members.clone())?;
        let remedy = "give a shorter range, or use a machine with more memory";
        crate::memory::check_room(header.row_bytes(), "--range", "this part", remedy)?;
        let detail = |first| match first < header.layout.detailed {
            true => Detail::Years,
            false => Detail::Shortfalls,
        };
        let mut file = Writer::new(&header);
        let take = |outcomes| {
            file.push(outcomes);
            Ok(())
        };
        (run.ready()?).each_batch(members, detail, |_, outcomes| Ok(outcomes), take)?;
        let contents = file.finish();
        Ok(Self {
            from,
            to,
            samples,
            seed: run.sample.seed(),
            operation: run.operation.priced(run.session)?,
            bytes: contents.len(),
            contents,
        })
    }
}

impl Header {
    fn of(run: &Run, members: Range<usize>) -> Result<Self> {
        Ok(Self {
            acrefoot: env!("CARGO_PKG_VERSION").into(),
            from: members.start,
            to: members.end,
            layout: Layout::of(run.session.model(), run.operation.operate),
            run: identity::of(run)?,
        })
    }
}
