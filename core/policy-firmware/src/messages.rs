//! What the frames hold. New variants go last, and none that stands here changes.

use acrefoot_runtime::{Decision, Entry, Error, Kind};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Serialize, Serializer};

/// The longest request, with its checksum.
pub const MAX_FRAME: usize = 1024;

#[derive(Deserialize)]
pub enum Request {
    Describe,
    /// The state's entries fill the rest of the message.
    Decide {
        year: i32,
        iterations: u32,
    },
    Usage,
}

/// An [`Entry`]'s kind, `when`, name and value.
type Wired<'a> = (u32, i32, &'a str, f64);

fn wired(entry: Entry<'_>) -> Wired<'_> {
    (entry.kind as u32, entry.when, entry.name, entry.value)
}

/// Entries that are read straight from a frame. Any that cannot be read stay in it.
pub struct State<'a>(pub &'a [u8]);

impl<'a> Iterator for State<'a> {
    type Item = Entry<'a>;

    fn next(&mut self) -> Option<Entry<'a>> {
        let ((kind, when, name, value), rest): (Wired, _) =
            postcard::take_from_bytes(self.0).ok()?;
        let entry = Entry::new(Kind::of(kind)?, name, value).at(when);
        self.0 = rest;
        Some(entry)
    }
}

#[derive(Serialize)]
pub enum Reply<'a> {
    /// Sent unasked, after every reset.
    Ready,
    Refused {
        culprit: Culprit,
        message: &'a str,
        entry: Option<Wired<'a>>,
    },
    Described {
        name: &'a str,
        first_year: i32,
        last_year: i32,
        memory: usize,
    },
    Decided {
        met: bool,
        iterations: u32,
        ticks: u32,
        #[serde(serialize_with = "list")]
        entries: &'a Decision<'a, 'a>,
    },
    Usage(Usage),
}

fn list<S: Serializer>(decision: &Decision, to: S) -> Result<S::Ok, S::Error> {
    let mut list = to.serialize_seq(Some(decision.entries().count()))?;
    for entry in decision.entries() {
        list.serialize_element(&wired(entry))?;
    }
    list.end()
}

#[derive(Serialize)]
pub enum Culprit {
    Frame,
    Bundle,
    State,
    Memory,
    Solver,
    /// The firmware resets after this one.
    Firmware,
}

/// Bytes of RAM. The peaks are since the last reset.
#[derive(Serialize)]
pub struct Usage {
    pub statics: usize,
    pub stack_peak: usize,
    pub stack_size: usize,
    pub work_peak: usize,
    pub work_size: usize,
}

impl<'a> Reply<'a> {
    pub fn refusal(culprit: Culprit, message: &'a str) -> Self {
        Self::Refused {
            culprit,
            message,
            entry: None,
        }
    }

    pub fn of(error: Error<'a>) -> Self {
        let (culprit, entry) = match error {
            Error::State { entry, .. } => (Culprit::State, Some(wired(entry))),
            Error::NoSuchYear => (Culprit::State, None),
            Error::NoRoom { .. } => (Culprit::Memory, None),
            Error::OutOfIterations | Error::Inaccurate => (Culprit::Solver, None),
            _ => (Culprit::Bundle, None),
        };
        Self::Refused {
            culprit,
            message: error.message(),
            entry,
        }
    }
}
