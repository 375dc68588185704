//! Running WebAssembly: the solver component and the plugins. It knows nothing of water.

mod cache;
mod compile;
mod guest;
mod limits;
mod log;
mod solver;
mod wasi;

pub use guest::{Answer, Guest, Questions, Sandbox, Stop, wit};
pub use limits::Limits;
pub use log::Log;
pub use solver::start_solver;

/// Whether `ulimit -v` is in force, under which address space is as dear as memory.
fn address_space_is_limited() -> bool {
    std::fs::read_to_string("/proc/self/limits").is_ok_and(|limits| {
        let limit = limits
            .lines()
            .find_map(|line| line.strip_prefix("Max address space"));
        limit.is_some_and(|limit| !limit.trim_start().starts_with("unlimited"))
    })
}
