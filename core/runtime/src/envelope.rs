//! What wraps a bundle's payload. It is the same in every format, so that damage is never taken
//! for a newer one.

use crc::{CRC_32_ISO_HDLC, Crc};

/// Neither its first byte nor its last can stand at the head of a model file.
pub const MAGIC: [u8; 4] = *b"\x89AF\x1a";
/// The magic number, the format and the payload's length.
const HEADER: usize = 10;
pub static CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

pub enum Damage {
    NotABundle,
    WrongLength,
    WrongChecksum,
}

/// The format and the payload.
pub fn open(bytes: &[u8]) -> Result<(u16, &[u8]), Damage> {
    if bytes.is_empty() || bytes.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
        return Err(Damage::NotABundle);
    }
    let (sealed, checksum) = bytes.split_last_chunk().ok_or(Damage::WrongLength)?;
    let (header, payload) = sealed
        .split_first_chunk::<HEADER>()
        .ok_or(Damage::WrongLength)?;
    let [_, _, _, _, low, high, length @ ..] = *header;
    if u64::from(u32::from_le_bytes(length)) != payload.len() as u64 {
        return Err(Damage::WrongLength);
    }
    if u32::from_le_bytes(*checksum) != CHECKSUM.checksum(sealed) {
        return Err(Damage::WrongChecksum);
    }
    Ok((u16::from_le_bytes([low, high]), payload))
}

/// As many of the bytes as their header declares, or else all.
pub(crate) fn declared(bytes: &[u8]) -> &[u8] {
    let bundle = || {
        let [_, _, _, _, _, _, length @ ..] = *bytes.first_chunk::<HEADER>()?;
        let length = usize::try_from(u32::from_le_bytes(length)).ok()?;
        bytes.get(..length.checked_add(HEADER + 4)?)
    };
    bundle().unwrap_or(bytes)
}
