//! What lies behind [`crate::device`]: the bundle's bytes, its memory, and a state by names.

mod additions;
mod codec;
mod error;
mod layout;
mod memory;
mod network;
pub mod policy;
pub mod present;
mod state;

use alloc::string::ToString;
use alloc::vec::Vec;

use acrefoot_runtime::envelope::{self, CHECKSUM, MAGIC};

pub use error::Error;
pub use state::{Decision, State, Volumes};

use crate::chance::Reliability;
use crate::model::Model;
use crate::model::validate::validate;
use additions::{Addition, has_later_tags};
use codec::{Reader, Unread, Wire};

/// Of the bundles that re-plan.
const LATEST_FORMAT: u16 = 2;

/// What a bundle holds.
#[derive(Clone, Debug)]
pub struct Contents {
    pub format: u16,
    pub model: Model,
    pub reliability: Reliability,
    /// The heap that opening it and planning any year may take, in bytes.
    pub memory: u64,
}

/// Whether these bytes were meant for a bundle, however damaged they are now.
pub fn resembles(bytes: &[u8]) -> bool {
    bytes.first() == MAGIC.first() || bytes.get(1..4) == Some(&MAGIC[1..])
}

/// Whether these bytes are a whole bundle that re-plans.
pub fn replans(bytes: &[u8]) -> bool {
    matches!(envelope::open(bytes), Ok((1..=LATEST_FORMAT, _)))
}

/// In the earliest format that holds the model, so that devices in the field still open it.
pub fn write(model: &Model, reliability: Reliability) -> Vec<u8> {
    let mut payload = Vec::new();
    reliability.write(&mut payload);
    model.write(&mut payload);
    let additions = Addition::of(model);
    let later = !additions.is_empty() || has_later_tags(model);
    if later {
        additions.write(&mut payload);
    }
    seal(if later { LATEST_FORMAT } else { 1 }, &payload)
}

/// Whether the model that was `read` from a bundle has all of the one that was written. A key has no
/// bytes until `additions` gives it some.
#[doc(hidden)]
pub fn holds(read: &Model, written: &Model) -> bool {
    let mut read = read.clone();
    // These play no part in a yearly model's plans.
    if written.is_yearly() {
        read.calendar = written.calendar.clone();
        read.demand.shape = written.demand.shape.clone();
    }
    read == *written
}

fn seal(format: u16, payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u32).to_le_bytes();
    let mut bytes = [&MAGIC[..], &format.to_le_bytes(), &length, payload].concat();
    bytes.extend(CHECKSUM.checksum(&bytes).to_le_bytes());
    bytes
}

/// Takes no more than `budget` bytes of heap, and refuses a bundle whose plans might.
pub fn read(bytes: &[u8], budget: u64) -> Result<Contents, Error> {
    let (format, payload) = payload(bytes)?;
    let mut reader = Reader::new(payload, budget);
    let (reliability, model) = decode(&mut reader, format).map_err(|unread| match unread {
        Unread::OverBudget => Error::OutOfMemory {
            needed: reader.taken(),
            budget,
        },
        other => other.refusal(),
    })?;
    if !(reliability.level > 0.0 && reliability.level < 1.0) {
        return Err(Error::invalid("its reliability is not between 0 and 1"));
    }
    check(&model)?;

    let needed = memory::to_plan(&model, reliability.method, reader.taken(), budget);
    if needed > budget {
        return Err(Error::OutOfMemory { needed, budget });
    }
    Ok(Contents {
        format,
        model,
        reliability,
        memory: needed,
    })
}

fn decode(reader: &mut Reader, format: u16) -> Result<(Reliability, Model), Unread> {
    let (reliability, mut model) = (Reliability::read(reader)?, Model::read(reader)?);
    if format > 1 {
        add(reader, &mut model)?;
    } else if has_later_tags(&model) {
        return Err(Unread::Malformed);
    }
    reader.finish()?;
    reader.take(memory::to_validate(&model))?;
    Ok((reliability, model))
}

/// Not inlined, so that the additions are not on a device's stack while the model is read.
#[inline(never)]
fn add(reader: &mut Reader, model: &mut Model) -> Result<(), Unread> {
    let mut additions = Vec::<Addition>::read(reader)?.into_iter();
    additions.try_for_each(|addition| addition.apply(model))
}

fn check(model: &Model) -> Result<(), Error> {
    validate(model).map_err(|fault| match cfg!(feature = "terse") {
        true => Error::invalid("its model is not valid, and `acrefoot inspect` says why"),
        false => Error::invalid(fault.to_string()),
    })
}

fn payload(bytes: &[u8]) -> Result<(u16, &[u8]), Error> {
    match envelope::open(bytes)? {
        (format @ 1..=LATEST_FORMAT, payload) => Ok((format, payload)),
        (acrefoot_runtime::FORMAT..=acrefoot_runtime::LATEST_FORMAT, _) => Err(Error::invalid(
            "it holds a policy, which `device::policy` runs",
        )),
        (format, _) => Err(Error::UnknownFormat { format }),
    }
}
