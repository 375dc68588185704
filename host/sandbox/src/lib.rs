//! The solver component and users' plugins, behind the traits of `acrefoot-analysis`. This is the
//! only crate that imports Wasmtime.

mod plugin;
mod runtime;
pub mod scaffold;

use acrefoot_analysis::host::Sandbox;

/// The component for other hosts, with only the typed interfaces.
pub const PUBLIC_WASM: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/public.wasm"));
pub const PUBLIC_SHA256: &str = env!("PUBLIC_SHA256");

pub const SANDBOX: Sandbox = Sandbox {
    start_solver: runtime::start_solver,
    load_plugins: plugin::load,
    describe_plugin: plugin::describe,
};
