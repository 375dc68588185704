//! The messages between the host and the solver: a version byte, then postcard.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::appraise::{Appraisal, Proposal};
use crate::chance::{Counted, Method, Reliability};
use crate::encode::Situation;
use crate::error::Error;
use crate::model::{Future, Futures, Model, Scenario, State, Terms};
use crate::plan::{Analysis, Plan};
use crate::policy::optimal::{Task, Trained, Work};
use crate::policy::{Operate, Solver};
use crate::simulate::{Detail, Outcomes};

/// Postcard cannot evolve a schema, so any change but a new last variant takes a new version.
pub const VERSION: u8 = 1;

/// Wherever a request carries `terms`, they lie over the model's own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Request {
    /// Sets the model for the requests that follow. Answers `Done`.
    Load(Box<Model>),
    /// Looks for rules that conflict in every future, and for endless profit. Answers `Done`.
    Check,
    /// Answers `Plan`.
    Plan { case: Case, analysis: Analysis },
    /// Answers `Mps`.
    Export(Case),
    /// Answers `Counted`.
    CountOn {
        reliability: Reliability,
        terms: Terms,
    },
    /// Answers `Level`.
    BestReliability { method: Method, terms: Terms },
    /// What re-planning sees in `year` of a future, whose later years it ignores. Answers
    /// `Scenarios`, with one.
    Forecast {
        reliability: Option<Reliability>,
        year: usize,
        future: Future,
    },
    /// Answers `Futures`.
    Draw(Draw),
    /// Sets how the requests below operate. Answers `Done`.
    ///
    /// `quantities` are those that the futures will give. `samples` is the size of the whole run,
    /// which sets how much is learned ahead. After it, a future's outcome depends on that future
    /// alone, to the last bit: not on its batch, nor on what ran before.
    Prepare {
        operate: Operate,
        quantities: Vec<usize>,
        samples: u64,
    },
    /// The scenarios that will be planned on, for plugins to set terms for: one a future under
    /// foresight, one a year of each future under re-planning, and one in all under a fixed plan.
    /// Answers `Scenarios`.
    Views(Batch),
    /// `terms` is empty, or has an entry for each of the batch's views. Answers `Outcomes`.
    Run {
        batch: Batch,
        terms: Vec<Terms>,
        detail: Detail,
        solver: Solver,
    },
    /// What is done, year by year, in one future; `terms` as for `Run`. Answers `Plan`.
    Walk { future: Future, terms: Vec<Terms> },
    /// The plan of one of a run's futures, with its margins or the causes of its failure. Like the
    /// run, it goes to microlp only as a fallback. Answers `Plan`.
    Explain(Case),
    /// A share of training the optimal policy, as a `Course` hands it out. Answers `Work`.
    Train(Task),
    /// What water in a store is worth at some levels, under a policy. Answers `Values`.
    WaterValues {
        trained: Trained,
        store: usize,
        levels: Vec<f64>,
    },
    /// What the prepared way of operating decides in one state. Answers `Plan`.
    Decide(Case),
    /// The futures under foresight, with projects in service as proposed. Answers `Appraisal`.
    Appraise(Batch, Proposal),
    /// Trains a policy further, from one state. Answers `Plan` if that leads to a clearly cheaper
    /// decision there, and otherwise `Done`.
    Improve(Trained, Case),
}

/// A [`Situation`] in the loaded model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub state: State,
    pub scenario: Scenario,
    pub terms: Terms,
}

impl Case {
    pub fn of<'a>(&'a self, model: &'a Model) -> Situation<'a> {
        Situation::new(model, &self.state, &self.scenario).under(&self.terms)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Draw {
    pub seed: u64,
    pub first: u64,
    pub count: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Batch {
    Drawn(Draw),
    Given(Futures),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Response {
    Done,
    Plan(Plan),
    Mps(String),
    Counted(Counted),
    Level(Option<f64>),
    Scenarios(Vec<Scenario>),
    Futures(Futures),
    Outcomes(Outcomes),
    Work(Work),
    Values(Vec<f64>),
    Appraisal(Appraisal),
}

/// What comes back for a [`Request`].
pub type Reply = Result<Response, Error>;

/// How the component tells its progress: as one write to its standard error, which needs no import
/// beyond those of a panic. No panic's message starts with a zero.
pub fn encode_progress(done: f64) -> [u8; 9] {
    let mut bytes = [0; 9];
    bytes[1..].copy_from_slice(&done.to_le_bytes());
    bytes
}

pub fn decode_progress(written: &[u8]) -> Option<f64> {
    let done = written.strip_prefix(&[0])?.try_into().ok()?;
    Some(f64::from_le_bytes(done))
}

pub fn encode(message: &impl Serialize) -> Vec<u8> {
    // Only a sequence of unknown length can fail, and no message holds one. The reader would
    // refuse the empty message that it left.
    postcard::to_extend(message, vec![VERSION]).unwrap_or_default()
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    match bytes.split_first() {
        Some((&VERSION, body)) => postcard::from_bytes(body)
            .map_err(|cause| Error::Request(format!("a damaged message: {cause}"))),
        _ => Err(Error::Request(format!(
            "not a message of version {VERSION}"
        ))),
    }
}
