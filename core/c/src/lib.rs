//! What `include/acrefoot.h` declares.
#![no_std]

use core::ffi::{CStr, c_char};
use core::slice;

use acrefoot_runtime::{Entry, Error, Kind, Policy};

#[repr(u32)]
pub enum Status {
    Ok,
    BadArgument,
    BadBundle,
    BadState,
    NoRoom,
    OutOfIterations,
    Inaccurate,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct CEntry {
    kind: u32,
    when: i32,
    name: *const c_char,
    value: f64,
}

#[repr(C)]
pub struct Summary {
    name: *const c_char,
    first_year: i32,
    last_year: i32,
    work: usize,
    entries: usize,
    message: *const c_char,
}

#[repr(C)]
pub struct Outcome {
    entries: usize,
    iterations: u32,
    met: u32,
    message: *const c_char,
    culprit: CEntry,
}

const EMPTY: *const c_char = c"".as_ptr();
const NO_ENTRY: CEntry = CEntry {
    kind: 0,
    when: 0,
    name: EMPTY,
    value: 0.0,
};

struct Failure(Status, &'static CStr, CEntry);

const BAD_ARGUMENT: Failure = Failure(
    Status::BadArgument,
    c"a pointer is null or misaligned",
    NO_ENTRY,
);

impl From<Error<'_>> for Failure {
    fn from(error: Error) -> Self {
        let (status, culprit) = match error {
            Error::State { entry, .. } => (Status::BadState, entry.into()),
            Error::NoSuchYear => (Status::BadState, NO_ENTRY),
            Error::NoRoom { .. } => (Status::NoRoom, NO_ENTRY),
            Error::OutOfIterations => (Status::OutOfIterations, NO_ENTRY),
            Error::Inaccurate => (Status::Inaccurate, NO_ENTRY),
            _ => (Status::BadBundle, NO_ENTRY),
        };
        Self(status, error.c_message(), culprit)
    }
}

/// A zero follows every name, whether it lies in the bundle or came from C.
impl From<Entry<'_>> for CEntry {
    fn from(entry: Entry) -> Self {
        Self {
            kind: entry.kind as u32,
            when: entry.when,
            name: entry.name.as_ptr().cast(),
            value: entry.value,
        }
    }
}

impl CEntry {
    /// # Safety
    ///
    /// The name is null, which is taken for "", or ends with a zero.
    unsafe fn read(&self) -> Option<Entry<'_>> {
        let name = if self.name.is_null() {
            EMPTY
        } else {
            self.name
        };
        let name = unsafe { CStr::from_ptr(name) }.to_str().ok()?;
        Some(Entry::new(Kind::of(self.kind)?, name, self.value).at(self.when))
    }
}

fn usable<T>(pointer: *const T) -> bool {
    !pointer.is_null() && pointer.is_aligned()
}

/// # Safety
///
/// A usable pointer is to so many items.
unsafe fn list<'a, T>(start: *const T, count: usize) -> Result<&'a [T], Failure> {
    match count {
        0 => Ok(&[]),
        _ if usable(start) => Ok(unsafe { slice::from_raw_parts(start, count) }),
        _ => Err(BAD_ARGUMENT),
    }
}

/// # Safety
///
/// The pointers are as the header says.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn acrefoot_describe(
    bundle: *const u8,
    size: usize,
    to: *mut Summary,
) -> Status {
    if !usable(to) {
        return Status::BadArgument;
    }
    let mut summary = Summary {
        name: EMPTY,
        first_year: 0,
        last_year: 0,
        work: 0,
        entries: 0,
        message: EMPTY,
    };
    let mut status = Status::Ok;
    match unsafe { list(bundle, size) }.and_then(|bytes| Ok(Policy::open_at_start(bytes)?)) {
        Ok(policy) => {
            summary.name = policy.name().as_ptr().cast();
            (summary.first_year, summary.last_year) = policy.years().into_inner();
            (summary.work, summary.entries) = (policy.work(), policy.most_entries());
        }
        Err(failure) => (status, summary.message) = (failure.0, failure.1.as_ptr()),
    }
    unsafe { to.write(summary) };
    status
}

/// # Safety
///
/// The pointers are as the header says.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn acrefoot_decide(
    bundle: *const u8,
    size: usize,
    year: i32,
    state: *const CEntry,
    state_count: usize,
    work: *mut f64,
    work_count: usize,
    iterations: u32,
    entries: *mut CEntry,
    entries_room: usize,
    to: *mut Outcome,
) -> Status {
    if !usable(to) {
        return Status::BadArgument;
    }
    let mut outcome = Outcome {
        entries: 0,
        iterations: 0,
        met: 0,
        message: EMPTY,
        culprit: NO_ENTRY,
    };
    let mut decide = || {
        let policy = Policy::open_at_start(unsafe { list(bundle, size) }?)?;
        let state = unsafe { list(state, state_count) }?;
        if !usable(work) || !usable(entries) {
            return Err(BAD_ARGUMENT);
        }
        if let Some(&entry) = state.iter().find(|entry| unsafe { entry.read() }.is_none()) {
            let message = c"has an unknown kind, or a name that is not UTF-8";
            let name = if entry.name.is_null() {
                EMPTY
            } else {
                entry.name
            };
            return Err(Failure(Status::BadState, message, CEntry { name, ..entry }));
        }
        // C may hand over a buffer that was never written, which Rust may not so much as borrow.
        let count = work_count.min(policy.work());
        unsafe { work.write_bytes(0, count) };
        let work = unsafe { slice::from_raw_parts_mut(work, count) };
        let state = state.iter().filter_map(|entry| unsafe { entry.read() });
        let decision = policy.decide(year, state, work, iterations)?;
        if decision.entries().count() > entries_room {
            let message = c"the decision has more entries than there is room for";
            return Err(Failure(Status::NoRoom, message, NO_ENTRY));
        }
        for entry in decision.entries() {
            unsafe { entries.add(outcome.entries).write(entry.into()) };
            outcome.entries += 1;
        }
        (outcome.iterations, outcome.met) = (decision.iterations(), decision.met().into());
        Ok(())
    };
    let mut status = Status::Ok;
    if let Err(Failure(failed, message, culprit)) = decide() {
        (status, outcome.message, outcome.culprit) = (failed, message.as_ptr(), culprit);
    }
    unsafe { to.write(outcome) };
    status
}

/// No input is known to lead here.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn abort() -> !;
    }
    abort()
}
