//! The first UART of Arm's MPS2 board, which QEMU's `mps2-an386` emulates.

use cortex_m::interrupt::InterruptNumber;
use cortex_m::peripheral::NVIC;

const BASE: usize = 0x4000_4000;
/// 115,200 baud from the board's 25 MHz.
const DIVISOR: u32 = 217;

const SEND_FULL: u32 = 1;
const RECEIVE_FULL: u32 = 2;
/// Sending, receiving, and the interrupt on receiving.
const ENABLED: u32 = 0b1011;

#[derive(Clone, Copy)]
enum Register {
    Data,
    State,
    Control,
    ClearInterrupt,
    Divisor,
}

impl Register {
    fn address(self) -> *mut u32 {
        (BASE + 4 * self as usize) as *mut u32
    }

    fn read(self) -> u32 {
        // SAFETY: the board has this register, and no Rust object lies there.
        unsafe { self.address().read_volatile() }
    }

    fn write(self, value: u32) {
        // SAFETY: as for `read`.
        unsafe { self.address().write_volatile(value) }
    }
}

#[derive(Clone, Copy)]
struct Received;

// SAFETY: the number is constant, and is this UART's on the board.
unsafe impl InterruptNumber for Received {
    fn number(self) -> u16 {
        0
    }
}

pub fn start() {
    Register::Divisor.write(DIVISOR);
    Register::Control.write(ENABLED);
    // Drops a stale byte. QEMU also waits for this read before it delivers any.
    Register::Data.read();
    cortex_m::interrupt::disable();
    // SAFETY: with interrupts disabled, this one only wakes the core and runs no handler.
    unsafe { NVIC::unmask(Received) };
}

/// Sleeps until a byte comes.
pub fn read() -> u8 {
    loop {
        Register::ClearInterrupt.write(RECEIVE_FULL);
        NVIC::unpend(Received);
        if Register::State.read() & RECEIVE_FULL != 0 {
            return Register::Data.read() as u8;
        }
        cortex_m::asm::wfi();
    }
}

pub fn write(byte: u8) {
    while Register::State.read() & SEND_FULL != 0 {}
    Register::Data.write(byte.into());
}
