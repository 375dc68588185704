//! What lies behind [`crate::device`]: the bundle's bytes, its memory, and a state by names.

mod codec;
mod layout;
mod memory;
pub mod present;

use alloc::string::ToString;
use alloc::vec::Vec;

use crc::{CRC_32_ISO_HDLC, Crc};

use crate::chance::Reliability;
use crate::device::Error;
use crate::model::Model;
use crate::model::validate::validate;
use codec::{Reader, Unread, Wire};

/// Neither its first byte nor its last can stand at the head of a model file.
const MAGIC: [u8; 4] = *b"\x89AF\x1a";
pub const FORMAT: u16 = 1;
/// The magic number, the format and the payload's length.
const HEADER: usize = 10;
const CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// What a bundle holds.
#[derive(Clone, Debug)]
pub struct Contents {
    pub model: Model,
    pub reliability: Reliability,
    /// The heap that opening it and planning any year may take, in bytes.
    pub memory: u64,
}

/// Whether these bytes were meant for a bundle, however damaged they are now.
pub fn resembles(bytes: &[u8]) -> bool {
    bytes.first() == MAGIC.first() || bytes.get(1..4) == Some(&MAGIC[1..])
}

pub fn write(model: &Model, reliability: Reliability) -> Vec<u8> {
    let mut payload = Vec::new();
    reliability.write(&mut payload);
    model.write(&mut payload);
    let length = (payload.len() as u32).to_le_bytes();
    let mut bytes = [&MAGIC[..], &FORMAT.to_le_bytes(), &length, &payload].concat();
    bytes.extend(CHECKSUM.checksum(&bytes).to_le_bytes());
    bytes
}

/// Takes no more than `budget` bytes of heap, and refuses a bundle whose plans might.
pub fn read(bytes: &[u8], budget: u64) -> Result<Contents, Error> {
    let mut reader = Reader::new(payload(bytes)?, budget);
    let (reliability, model) = decode(&mut reader).map_err(|unread| match unread {
        Unread::Malformed => Error::invalid("its contents do not follow the format"),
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
        model,
        reliability,
        memory: needed,
    })
}

fn decode(reader: &mut Reader) -> Result<(Reliability, Model), Unread> {
    let (reliability, model) = (Reliability::read(reader)?, Model::read(reader)?);
    reader.finish()?;
    reader.take(memory::to_validate(&model))?;
    Ok((reliability, model))
}

/// The envelope is the same in every format, so that damage is never taken for a newer one.
fn payload(bytes: &[u8]) -> Result<&[u8], Error> {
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
        FORMAT => Ok(payload),
        format => Err(Error::UnknownFormat { format }),
    }
}
