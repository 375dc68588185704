//! Firmware for a Cortex-M4: it is sent a bundle and then states, and answers with decisions.
//!
//! `docs/firmware.md` gives the frames. Only `uart.rs` and `memory.x` know the board.
#![no_std]
#![no_main]

extern crate alloc;

mod frame;
mod memory;
mod messages;
mod uart;

use alloc::string::ToString;
use core::panic::PanicInfo;

use acrefoot_core::device::{Budget, Bundle, Error, State};
use cortex_m::peripheral::SCB;
use cortex_m_rt::{ExceptionFrame, entry, exception};

use frame::Frame;
use messages::{Culprit, MAX_FRAME, Reply, Request};

#[entry]
fn main() -> ! {
    static mut FRAME: Frame = Frame::new();
    // Kept packed, so that the heap is empty between requests and cannot fragment over the years.
    static mut BUNDLE: heapless::Vec<u8, MAX_FRAME> = heapless::Vec::new();

    memory::start();
    uart::start();
    frame::send(&Reply::Ready);
    loop {
        match next_task(FRAME) {
            Ok(task) => answer(task, BUNDLE).unwrap_or_else(|error| {
                refuse(Culprit::of(&error), &error.to_string());
            }),
            Err(cause) => refuse(Culprit::Frame, cause),
        }
    }
}

enum Task<'a> {
    Load(&'a [u8]),
    Plan(State),
    Usage,
}

/// Not inlined, so that a request's readings are off the stack again before the solver runs.
#[inline(never)]
fn next_task(frame: &mut Frame) -> Result<Task<'_>, &'static str> {
    let Ok((request, [])) = postcard::take_from_bytes(frame::receive(frame)?) else {
        return Err("the frame holds no request, or too many readings");
    };
    Ok(match request {
        Request::Load(bytes) => Task::Load(bytes),
        Request::Plan { year, readings } => Task::Plan(messages::state(year, &readings)),
        Request::Usage => Task::Usage,
    })
}

fn answer(task: Task, kept: &mut heapless::Vec<u8, MAX_FRAME>) -> Result<(), Error> {
    let open = |bytes| Bundle::open(bytes, Budget::new(memory::budget()));
    match task {
        Task::Load(bytes) => {
            // A bundle that is refused leaves the last good one in place.
            let bundle = open(bytes)?;
            kept.clear();
            kept.extend(bytes.iter().copied());
            frame::send(&Reply::Loaded {
                memory: bundle.memory(),
                first_state: messages::opening(&bundle.first_state()),
            });
        }
        Task::Plan(_) if kept.is_empty() => refuse(Culprit::Bundle, "no bundle is loaded"),
        Task::Plan(state) => frame::send(&Reply::of(&open(kept)?.plan(&state)?)),
        Task::Usage => frame::send(&Reply::Usage(memory::usage())),
    }
    Ok(())
}

fn refuse(culprit: Culprit, message: &str) {
    frame::send(&Reply::Refused { culprit, message });
}

/// A failed allocation ends here too, so the other end always hears. To read the panic's
/// message would keep every message, and the code that prints numbers, in flash.
#[panic_handler]
fn panic(_: &PanicInfo) -> ! {
    refuse(Culprit::Firmware, "a panic, or a failed allocation");
    SCB::sys_reset()
}

#[exception]
unsafe fn HardFault(_: &ExceptionFrame) -> ! {
    refuse(Culprit::Firmware, "hard fault");
    SCB::sys_reset()
}
