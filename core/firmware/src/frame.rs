//! A postcard message and its CRC-32, framed by SLIP (RFC 1055). No frame touches the heap.

use acrefoot_runtime::envelope::CHECKSUM;
use crc::Digest;
use postcard::ser_flavors::Flavor;
use serde::Serialize;

use crate::messages::MAX_FRAME;
use crate::uart;

pub type Frame = heapless::Vec<u8, MAX_FRAME>;

const END: u8 = 0xc0;
const ESCAPE: u8 = 0xdb;
const ESCAPED_END: u8 = 0xdc;
const ESCAPED_ESCAPE: u8 = 0xdd;

/// The next message. Reads to the end of a frame even if it is bad, so that the one after is read
/// from its start.
pub fn receive(frame: &mut Frame) -> Result<&[u8], &'static str> {
    frame.clear();
    let (mut escaped, mut fits) = (false, true);
    loop {
        let byte = uart::read();
        match (core::mem::replace(&mut escaped, byte == ESCAPE), byte) {
            (_, END) if frame.is_empty() => {}
            (_, END) => break,
            (_, ESCAPE) => {}
            (true, ESCAPED_END) => fits &= frame.push(END).is_ok(),
            (true, ESCAPED_ESCAPE) => fits &= frame.push(ESCAPE).is_ok(),
            _ => fits &= frame.push(byte).is_ok(),
        }
    }
    if !fits {
        return Err("the frame is too long");
    }
    match frame.split_last_chunk() {
        Some((message, &sum)) if u32::from_le_bytes(sum) == CHECKSUM.checksum(message) => {
            Ok(message)
        }
        _ => Err("the frame's checksum is wrong"),
    }
}

/// Written straight to the line, so a reply may be of any length.
pub fn send(reply: &impl Serialize) {
    uart::write(END);
    // The line never fails, and every list in a reply knows its length.
    let _ = postcard::serialize_with_flavor(reply, Line(CHECKSUM.digest()));
    uart::write(END);
}

struct Line(Digest<'static, u32>);

impl Flavor for Line {
    type Output = ();

    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.0.update(&[byte]);
        write_escaped(byte);
        Ok(())
    }

    fn finalize(self) -> postcard::Result<()> {
        let checksum = self.0.finalize().to_le_bytes();
        checksum.into_iter().for_each(write_escaped);
        Ok(())
    }
}

fn write_escaped(byte: u8) {
    match byte {
        END => [ESCAPE, ESCAPED_END].into_iter().for_each(uart::write),
        ESCAPE => [ESCAPE, ESCAPED_ESCAPE].into_iter().for_each(uart::write),
        _ => uart::write(byte),
    }
}
