//! Refusing work that plainly will not fit in memory, since a failed allocation ends the process.

use std::fmt::Display;

use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::count;

/// Asks the system for the room, and gives it back untouched. `what` is what needs it.
pub fn check_room(bytes: u64, place: impl Display, what: &str, remedy: &str) -> Result<()> {
    let mut room = Vec::<u8>::new();
    if usize::try_from(bytes).is_ok_and(|bytes| room.try_reserve_exact(bytes).is_ok()) {
        // An allocation that nothing reads may be optimised away, and would then always succeed.
        std::hint::black_box(&room);
        return Ok(());
    }
    let megabytes = count((bytes / 1_000_000) as usize);
    let cause =
        format!("{what} would take about {megabytes} MB of memory, which is more than there is");
    Err(Error::input(place, cause, remedy))
}
