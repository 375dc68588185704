//! What lies behind [`crate::device`]: the bundle's bytes, its memory, and a state by names.

mod additions;
mod codec;
mod error;
mod layout;
mod memory;
mod network;
pub mod present;
mod state;

use alloc::string::ToString;
use alloc::vec::Vec;

use crc::{CRC_32_ISO_HDLC, Crc};

pub use error::Error;
pub use state::{Decision, State, Volumes};

use crate::chance::Reliability;
use crate::model::Model;
use crate::model::validate::validate;
use additions::{Addition, has_later_tags};
use codec::{Reader, Unread, Wire};

/// Neither its first byte nor its last can stand at the head of a model file.
const MAGIC: [u8; 4] = *b"\x89AF\x1a";
const LATEST_FORMAT: u16 = 2;
/// The magic number, the format and the payload's length.
const HEADER: usize = 10;
const CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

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
    let format = if later { LATEST_FORMAT } else { 1 };
    let length = (payload.len() as u32).to_le_bytes();
    let mut bytes = [&MAGIC[..], &format.to_le_bytes(), &length, &payload].concat();
    bytes.extend(CHECKSUM.checksum(&bytes).to_le_bytes());
    bytes
}

/// Takes no more than `budget` bytes of heap, and refuses a bundle whose plans might.
pub fn read(bytes: &[u8], budget: u64) -> Result<Contents, Error> {
    let (format, payload) = payload(bytes)?;
    let mut reader = Reader::new(payload, budget);
    let (reliability, model) = decode(&mut reader, format).map_err(|unread| match unread {
        Unread::Malformed => Error::invalid("its contents do not follow the format"),
        Unread::Newer => Error::invalid("it holds a part that only a later release reads"),
        Unread::OverBudget => Error::OutOfMemory {
            needed: reader.taken(),
            budget,
        },
    })?;
    if !(reliability.level > 0.0 && reliability.level < 1.0) {
        return Err(Error::invalid("its reliability is not between 0 and 1"));
    }
    validate(&model).map_err(|fault| Error::invalid(fault.to_string()))?;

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
        for addition in Vec::<Addition>::read(reader)? {
            addition.apply(&mut model)?;
        }
    } else if has_later_tags(&model) {
        return Err(Unread::Malformed);
    }
    reader.finish()?;
    reader.take(memory::to_validate(&model))?;
    Ok((reliability, model))
}

/// The envelope is the same in every format, so that damage is never taken for a newer one.
fn payload(bytes: &[u8]) -> Result<(u16, &[u8]), Error> {
    if bytes.is_empty() || bytes.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
        return Err(Error::NotABundle);
    }
    let (sealed, checksum) = bytes.split_last_chunk().ok_or(Error::WrongLength)?;
    let (header, payload) = sealed
        .split_first_chunk::<HEADER>()
        .ok_or(Error::WrongLength)?;
    let [_, _, _, _, low, high, length @ ..] = *header;
    if u64::from(u32::from_le_bytes(length)) != payload.len() as u64 {
        return Err(Error::WrongLength);
    }
    if u32::from_le_bytes(*checksum) != CHECKSUM.checksum(sealed) {
        return Err(Error::WrongChecksum);
    }
    match u16::from_le_bytes([low, high]) {
        format @ 1..=LATEST_FORMAT => Ok((format, payload)),
        format => Err(Error::UnknownFormat { format }),
    }
}
