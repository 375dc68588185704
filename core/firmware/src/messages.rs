//! What the frames hold. New variants go last, and none that stands here changes.

use alloc::string::String;
use alloc::vec;

use acrefoot_core::device::{Decision, Error, State, Volumes};
use serde::{Deserialize, Serialize};

/// The longest request, with its checksum.
pub const MAX_FRAME: usize = 3072;
const MAX_READINGS: usize = 48;

#[derive(Deserialize)]
#[expect(clippy::large_enum_variant, reason = "a frame must not touch the heap")]
pub enum Request<'a> {
    Load(&'a [u8]),
    Plan {
        year: i32,
        #[serde(borrow)]
        readings: heapless::Vec<Reading<'a>, MAX_READINGS>,
    },
    Usage,
}

#[derive(Deserialize)]
pub struct Reading<'a> {
    table: Table,
    name: &'a str,
    volume: f64,
}

/// The part of a [`State`] that a reading belongs to.
#[derive(Deserialize)]
enum Table {
    Demand,
    Allocations,
    Storage,
    Carryover,
    Used,
    Past(i32),
}

type Named<'a> = &'a [(String, f64)];

#[derive(Serialize)]
pub enum Reply<'a> {
    /// Sent unasked, after every reset.
    Ready,
    Refused {
        culprit: Culprit,
        message: &'a str,
    },
    Loaded {
        memory: usize,
        first_state: Opening<'a>,
    },
    Decided {
        demand: f64,
        flows: Named<'a>,
        cuts: Named<'a>,
        unserved: f64,
        missed: Named<'a>,
        cost: f64,
        total_cost: f64,
        met: bool,
        next: Opening<'a>,
    },
    Usage(Usage),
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

#[derive(Serialize)]
pub struct Opening<'a> {
    year: i32,
    storage: Named<'a>,
    carryover: Named<'a>,
    used: Named<'a>,
    past: &'a [(i32, Volumes)],
}

/// Bytes of RAM. The peaks are since the last reset.
#[derive(Serialize)]
pub struct Usage {
    pub statics: usize,
    pub stack_peak: usize,
    pub stack_size: usize,
    /// To the end of the highest block, so it counts the gaps between blocks too.
    pub heap_peak: usize,
    pub heap_size: usize,
}

pub fn state(year: i32, readings: &[Reading]) -> State {
    let mut state = State::new(year);
    for reading in readings {
        let entry = (reading.name.into(), reading.volume);
        match reading.table {
            Table::Demand => state.demand = Some(reading.volume),
            Table::Allocations => state.allocations.push(entry),
            Table::Storage => state.storage.push(entry),
            Table::Carryover => state.carryover.push(entry),
            Table::Used => state.used.push(entry),
            Table::Past(year) => match state.past.iter_mut().find(|past| past.0 == year) {
                Some((_, volumes)) => volumes.push(entry),
                None => state.past.push((year, vec![entry])),
            },
        }
    }
    state
}

pub fn opening(state: &State) -> Opening<'_> {
    Opening {
        year: state.year,
        storage: &state.storage,
        carryover: &state.carryover,
        used: &state.used,
        past: &state.past,
    }
}

impl<'a> Reply<'a> {
    pub fn of(decision: &'a Decision) -> Self {
        Self::Decided {
            demand: decision.demand,
            flows: &decision.flows,
            cuts: &decision.cuts,
            unserved: decision.unserved,
            missed: &decision.missed,
            cost: decision.cost,
            total_cost: decision.total_cost,
            met: decision.met,
            next: opening(&decision.next),
        }
    }
}

impl Culprit {
    pub fn of(error: &Error) -> Self {
        match error {
            Error::State { .. } => Self::State,
            Error::OutOfMemory { .. } => Self::Memory,
            Error::OutOfIterations | Error::Inaccurate => Self::Solver,
            _ => Self::Bundle,
        }
    }
}
