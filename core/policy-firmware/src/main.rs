//! Firmware for a Cortex-M0+ or M4 with a policy bundle in its flash: it is sent states, and
//! answers with decisions. It has no allocator.
//!
//! `docs/policy-runtime.md` gives the frames. Only `uart.rs` and `memory.x` know the board.
#![no_std]
#![no_main]

#[path = "../../firmware/src/frame.rs"]
mod frame;
mod memory;
mod messages;
#[path = "../../firmware/src/uart.rs"]
mod uart;

use core::panic::PanicInfo;

use acrefoot_runtime::{Error, Policy};
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m::peripheral::{SCB, SYST};
use cortex_m_rt::{ExceptionFrame, entry, exception};

use frame::Frame;
use messages::{Culprit, Reply, Request, State};

/// SysTick counts down from this.
const MOST_TICKS: u32 = 0xff_ffff;

#[entry]
fn main() -> ! {
    static mut FRAME: Frame = Frame::new();
    // SAFETY: this runs once, and nothing else takes the work or the core's peripherals.
    let (work, mut timer) = unsafe { (memory::work(), cortex_m::Peripherals::steal().SYST) };
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(MOST_TICKS);
    timer.enable_counter();
    uart::start();
    frame::send(&Reply::Ready);
    loop {
        match frame::receive(FRAME).map(postcard::take_from_bytes) {
            Ok(Ok((request, rest))) if is_whole(&request, rest) => {
                let answered = answer(request, State(rest), work, &mut timer);
                answered.unwrap_or_else(|error| frame::send(&Reply::of(error)));
            }
            Ok(_) => refuse(Culprit::Frame, "the frame holds no request"),
            Err(cause) => refuse(Culprit::Frame, cause),
        }
    }
}

fn is_whole(request: &Request, rest: &[u8]) -> bool {
    let mut state = State(rest);
    if let Request::Decide { .. } = request {
        state.by_ref().for_each(drop);
    }
    state.0.is_empty()
}

fn answer<'a>(
    request: Request,
    state: State<'a>,
    work: &mut [f64],
    timer: &mut SYST,
) -> Result<(), Error<'a>> {
    // Flash can decay between one year and the next, so the checksum is taken every time.
    let policy = || Policy::open_at_start(memory::flash());
    match request {
        Request::Describe => {
            let policy = policy()?;
            frame::send(&Reply::Described {
                name: policy.name(),
                first_year: *policy.years().start(),
                last_year: *policy.years().end(),
                memory: 8 * policy.work(),
            });
        }
        Request::Decide { year, iterations } => {
            let policy = policy()?;
            timer.clear_current();
            let decision = policy.decide(year, state, work, iterations)?;
            let ticks = MOST_TICKS - SYST::get_current();
            frame::send(&Reply::Decided {
                ticks: if timer.has_wrapped() { u32::MAX } else { ticks },
                met: decision.met(),
                iterations: decision.iterations(),
                entries: &decision,
            });
        }
        Request::Usage => frame::send(&Reply::Usage(memory::usage(work))),
    }
    Ok(())
}

fn refuse(culprit: Culprit, message: &str) {
    frame::send(&Reply::refusal(culprit, message));
}

#[panic_handler]
fn panic(_: &PanicInfo) -> ! {
    refuse(Culprit::Firmware, "a panic");
    SCB::sys_reset()
}

#[exception]
unsafe fn HardFault(_: &ExceptionFrame) -> ! {
    refuse(Culprit::Firmware, "hard fault");
    SCB::sys_reset()
}
