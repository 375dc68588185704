//! Which futures a run takes, and what can be inferred from them.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use acrefoot_core::model::{Future, Futures, Model, Record, Variation};
use acrefoot_core::sample::{Evidence, evidence};
use acrefoot_core::wire::{Batch, Draw, Request};
use acrefoot_study::error::Result;
use acrefoot_study::text::counted;
use serde::Serialize;

use crate::options::Sampling;
use crate::session::Session;

pub const DEFAULT_SAMPLES: usize = 10_000;

/// The futures of a run. It serializes as their `seed`.
#[derive(Clone, Debug, Serialize)]
pub struct Sample {
    #[serde(skip)]
    pub count: usize,
    #[serde(rename = "seed")]
    pub(crate) origin: Origin,
    /// The quantities that vary from one future to the next.
    #[serde(skip)]
    pub quantities: Vec<usize>,
    /// False for a record's runs, which share years, so that no interval applies.
    #[serde(skip)]
    pub independent: bool,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Origin {
    /// From this seed.
    Drawn(u64),
    Given(#[serde(skip)] Arc<Futures>),
}

impl Sample {
    /// The futures in `file`, or else those that are drawn.
    pub fn chosen(session: &Session, sampling: &Sampling, file: Option<&Path>) -> Result<Self> {
        let model = session.model();
        let Some(file) = file else {
            return Ok(Self::asked(session, sampling, DEFAULT_SAMPLES));
        };
        let (files, in_state) = (&*session.host.files, session.state_sha256.is_some());
        let (futures, warnings) = session.study.read_futures(files, file, in_state)?;
        warnings.iter().for_each(|warning| session.warn(warning));
        let count = futures.count.min(sampling.samples.unwrap_or(usize::MAX));
        if sampling.samples.is_some_and(|asked| asked != futures.count) {
            let held = counted(futures.count, "future");
            session.warn(&format!("{} holds {held}; running {count}", file.display()));
        }
        Ok(Self {
            count,
            quantities: futures.quantities.clone(),
            independent: !are_runs_of_record(model, &futures),
            origin: Origin::Given(Arc::new(futures)),
        })
    }

    /// The futures that the options ask for, or about `usual` of them.
    pub(crate) fn asked(session: &Session, sampling: &Sampling, usual: usize) -> Self {
        Self::drawn(session, sampling.seed, sampling.samples, usual)
    }

    /// `asked` futures, or about `usual`. A record by itself has one future a start year.
    pub fn drawn(session: &Session, seed: u64, asked: Option<usize>, usual: usize) -> Self {
        let model = session.model();
        let quantities = model.uncertain_quantities();
        let starts = overlapping_record(model).map(|record| record.values.len());
        let count = match starts {
            None => asked.unwrap_or(usual),
            Some(starts) if records(model).count() == quantities.len() => {
                if asked.is_some_and(|asked| asked > starts) {
                    session.warn(&format!(
                        "the record gives only {}, one a start year; for more, add \
                         sampling = \"bootstrap\" to it",
                        counted(starts, "future")
                    ));
                }
                asked.unwrap_or(starts).min(starts)
            }
            // Whole rounds of the record give each start year the same weight.
            Some(starts) => asked.unwrap_or(usual.next_multiple_of(starts)),
        };
        Self {
            count,
            origin: Origin::Drawn(seed),
            quantities,
            independent: starts.is_none(),
        }
    }

    pub fn seed(&self) -> Option<u64> {
        match self.origin {
            Origin::Drawn(seed) => Some(seed),
            Origin::Given(_) => None,
        }
    }

    /// What the record behind these futures can show, if they come from one.
    pub fn evidence(&self, model: &Model) -> Option<Evidence> {
        evidence(model).filter(|_| self.seed().is_some() || !self.independent)
    }

    /// The year of the record in which a member starts, where futures are its runs.
    pub fn start_year(&self, model: &Model, member: usize) -> Option<i32> {
        let record = self.seed().and(overlapping_record(model))?;
        Some(record.first_year + (member % record.values.len()) as i32)
    }

    pub fn batch(&self, members: Range<usize>) -> Batch {
        match &self.origin {
            &Origin::Drawn(seed) => Batch::Drawn(Draw {
                seed,
                first: members.start as u64,
                count: members.len(),
            }),
            Origin::Given(all) => Batch::Given(Futures {
                quantities: all.quantities.clone(),
                count: members.len(),
                values: (all.values.chunks(all.count))
                    .flat_map(|column| &column[members.clone()])
                    .copied()
                    .collect(),
            }),
        }
    }

    /// The volumes of some members.
    pub fn futures(&self, session: &Session, members: Range<usize>) -> Result<Futures> {
        match self.batch(members) {
            Batch::Drawn(draw) => session.solvers.ask(Request::Draw(draw)),
            Batch::Given(futures) => Ok(futures),
        }
    }

    /// One member, as a whole future.
    pub fn future(&self, session: &Session, member: usize) -> Result<Future> {
        let futures = self.futures(session, member..member + 1)?;
        Ok(futures.future(session.model(), 0))
    }

    /// The quantities whose volume this year is still open. A spread of less than a ten-thousandth
    /// of demand changes no action that anyone would notice.
    pub(crate) fn unannounced(&self, session: &Session, demand: f64) -> Result<Vec<String>> {
        let (model, futures) = (
            session.model(),
            self.futures(session, 0..self.count.min(1000))?,
        );
        let first_years = futures.values.chunks(futures.count).step_by(model.years);
        let varies = |all: &[f64]| all.iter().any(|one| (one - all[0]).abs() > 1e-4 * demand);
        let arriving = model.arriving_volumes(0);
        let open = futures.quantities.iter().zip(first_years);
        Ok(open
            .filter(|&(quantity, volumes)| arriving.contains(quantity) && varies(volumes))
            .map(|(&quantity, _)| model.quantity_name(quantity).into())
            .collect())
    }
}

pub fn records(model: &Model) -> impl Iterator<Item = &Record> {
    (0..model.quantity_count()).filter_map(|quantity| model.quantity(quantity).record())
}

/// A record whose futures are its own runs of consecutive years.
pub fn overlapping_record(model: &Model) -> Option<&Record> {
    records(model).find(|record| record.block.is_none())
}

/// Whether a file holds the overlapping runs of the model's own record, as `--members` writes them.
fn are_runs_of_record(model: &Model, futures: &Futures) -> bool {
    let columns = futures.values.chunks(model.years * futures.count);
    let mut quantities = futures.quantities.iter().zip(columns);
    quantities.any(|(&index, volumes)| {
        let quantity = model.quantity(index);
        let Variation::Record(record @ Record { block: None, .. }) = &quantity.variation else {
            return false;
        };
        let (rows, open) = (record.values.len(), quantity.known.len()..model.years);
        let is_run = |member: usize, start: usize| {
            open.clone().all(|year| {
                let recorded = record.volume((start + year) % rows, year);
                (volumes[year * futures.count + member] - recorded).abs() <= 1e-6 * recorded
            })
        };
        !open.is_empty()
            && (0..futures.count).all(|member| (0..rows).any(|start| is_run(member, start)))
    })
}
