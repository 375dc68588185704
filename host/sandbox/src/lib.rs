//! The solver component and users' plugins, behind the traits of `acrefoot-analysis`. This is the
//! only crate that imports Wasmtime.

mod plugin;
mod runtime;
pub mod scaffold;

use acrefoot_analysis::host::Sandbox;

pub use runtime::{SOLVER_SHA256, SOLVER_WASM};

pub const SANDBOX: Sandbox = Sandbox {
    start_solver: runtime::start_solver,
    load_plugins: plugin::load,
    describe_plugin: plugin::describe,
};
