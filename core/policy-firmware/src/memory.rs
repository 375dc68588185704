//! The bundle in flash, the RAM to work in, and how much of that has been used.

use core::slice;

use cortex_m_rt::STACK_PAINT_VALUE;

use crate::messages::Usage;

/// No solve leaves this behind.
const PAINT: u64 = 0x7ff8_cccc_cccc_cccc;

unsafe extern "C" {
    static _stack_end: u32;
    static _stack_start: u32;
    static _work_end: u32;
    static _bundle_start: u8;
    static _bundle_end: u8;
}

/// The part of flash that a bundle starts.
pub fn flash() -> &'static [u8] {
    let (start, end) = (&raw const _bundle_start, &raw const _bundle_end);
    // SAFETY: the linker keeps this flash for the bundle, and the program never writes to it.
    unsafe { slice::from_raw_parts(start, end.addr() - start.addr()) }
}

/// # Safety
///
/// Call it only once.
pub unsafe fn work() -> &'static mut [f64] {
    let start = cortex_m_rt::heap_start().map_addr(|address| address.next_multiple_of(8));
    let (start, count) = (
        start.cast::<f64>(),
        ((&raw const _work_end).addr() - start.addr()) / 8,
    );
    // SAFETY: the linker leaves this RAM to nothing else, and it is written before it is lent.
    unsafe {
        (0..count).for_each(|place| start.add(place).write(f64::from_bits(PAINT)));
        slice::from_raw_parts_mut(start, count)
    }
}

pub fn usage(work: &[f64]) -> Usage {
    let (bottom, top) = ((&raw const _stack_end), (&raw const _stack_start));
    let stack_size = top.addr() - bottom.addr();
    // SAFETY: these words are the stack's, which was painted at reset.
    let painted = |&word: &usize| unsafe { bottom.add(word).read_volatile() } == STACK_PAINT_VALUE;
    let last_used = work.iter().rposition(|number| number.to_bits() != PAINT);
    Usage {
        statics: work.as_ptr().addr() - top.addr(),
        stack_peak: stack_size - 4 * (0..stack_size / 4).take_while(painted).count(),
        stack_size,
        work_peak: last_used.map_or(0, |place| 8 * (place + 1)),
        work_size: size_of_val(work),
    }
}
