//! The heap, and how much of it and of the stack has been used.

use core::alloc::{GlobalAlloc, Layout};
use core::sync::atomic::{AtomicUsize, Ordering};

use cortex_m_rt::STACK_PAINT_VALUE;
use embedded_alloc::LlffHeap;

use crate::messages::Usage;

/// Kept back from a bundle's budget, for the state that it is planned from.
const STATE_ROOM: usize = 1024;

unsafe extern "C" {
    static _stack_end: u32;
    static _stack_start: u32;
    static _heap_end: u32;
}

struct Heap {
    blocks: LlffHeap,
    highest: AtomicUsize,
}

#[global_allocator]
static HEAP: Heap = Heap {
    blocks: LlffHeap::empty(),
    highest: AtomicUsize::new(0),
};

// SAFETY: every call goes unchanged to an allocator that keeps the contract.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let block = unsafe { self.blocks.alloc(layout) };
        let end = block.addr() + layout.size();
        self.highest.fetch_max(end, Ordering::Relaxed);
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { self.blocks.dealloc(block, layout) }
    }
}

fn heap_start() -> usize {
    cortex_m_rt::heap_start().addr()
}

fn heap_size() -> usize {
    (&raw const _heap_end).addr() - heap_start()
}

/// Call it once, before anything allocates.
pub fn start() {
    // SAFETY: the linker leaves this RAM to nothing else, and a second call would panic.
    unsafe { HEAP.blocks.init(heap_start(), heap_size()) }
}

/// The heap that a bundle may need.
pub fn budget() -> usize {
    heap_size() - STATE_ROOM
}

pub fn usage() -> Usage {
    let (bottom, top) = ((&raw const _stack_end), (&raw const _stack_start));
    let stack_size = top.addr() - bottom.addr();
    // SAFETY: these words are the stack's, which was painted at reset.
    let painted = |&word: &usize| unsafe { bottom.add(word).read_volatile() } == STACK_PAINT_VALUE;
    let highest = HEAP.highest.load(Ordering::Relaxed);
    Usage {
        statics: heap_start() - top.addr(),
        stack_peak: stack_size - 4 * (0..stack_size / 4).take_while(painted).count(),
        stack_size,
        heap_peak: highest.saturating_sub(heap_start()),
        heap_size: heap_size(),
    }
}
