//! The solver component. It is ours and it is hot, so it runs with no fuel and no deadline.

use std::sync::LazyLock;

use acrefoot_analysis::host::Solver;
use acrefoot_core::progress::Listener;
use acrefoot_core::wire::{self, Reply, Request};
use acrefoot_study::error::{Error, Result};
use wasmtime::component::{Component, Func, InstancePre};
use wasmtime::{Config, Engine, Store, StoreContextMut};

use super::wasi::{self, Console};
use super::{address_space_is_limited, cache};

/// The component that `build.rs` built from the core.
const SOLVER_WASM: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/solver.wasm"));
const SOLVER_SHA256: &str = env!("SOLVER_SHA256");

const INTERFACE: &str = "acrefoot:solver/messages@1.0.0";
const MAX_STDERR: usize = 4096;

struct SolverInstance {
    store: Store<Stderr>,
    call: Func,
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// 4 GiB of address space an instance, which spares every bounds check.
    Guarded,
    Compact,
}

/// It brings the solver's progress, and its last words.
struct Stderr {
    listener: Listener,
    said: Vec<u8>,
}

impl Console for Stderr {
    fn write(mut store: StoreContextMut<'_, Self>, bytes: &[u8]) -> wasmtime::Result<()> {
        let Stderr { listener, said } = store.data_mut();
        match wire::decode_progress(bytes) {
            Some(done) if !listener(done) => return Err(wasmtime::Error::msg("it was stopped")),
            Some(_) => {}
            None => said.extend(bytes.iter().take(MAX_STDERR - said.len())),
        }
        Ok(())
    }
}

/// The component is compiled once for the process, and each thread makes an instance of it.
pub fn start_solver(listener: Listener) -> Result<Box<dyn Solver>> {
    static PREFERRED: LazyLock<Result<InstancePre<Stderr>>> =
        LazyLock::new(|| match address_space_is_limited() {
            true => prepare(Layout::Compact).map_err(unloadable),
            false => prepare(Layout::Guarded).map_err(unloadable),
        });
    /// Compiled only if the system refuses the preferred layout's address space.
    static COMPACT: LazyLock<Result<InstancePre<Stderr>>> =
        LazyLock::new(|| prepare(Layout::Compact).map_err(unloadable));
    let instance = start(&PREFERRED.clone()?, &listener)
        .or_else(|_| start(&COMPACT.clone()?, &listener).map_err(unloadable))?;
    Ok(Box::new(instance))
}

impl Solver for SolverInstance {
    fn answer(&mut self, request: Request) -> Result<Reply> {
        let request = &wire::encode(&request)[..];
        let reply = (self.call)
            .typed::<(&[u8],), (Vec<u8>,)>(&self.store)
            .and_then(|call| call.call(&mut self.store, (request,)));
        reply
            .map(|(reply,)| wire::decode::<Reply>(&reply).flatten())
            .map_err(|cause| {
                let said = String::from_utf8_lossy(&self.store.data().said);
                if said.contains("memory allocation") {
                    let remedy = "plan fewer years or steps, or try `--engine native`, which is not held to 4 GB";
                    return Error::input("the solver", "it ran out of memory", remedy);
                }
                let message = format!("the solver stopped: {}\n{said}", cause.root_cause());
                Error::Internal(message.trim_end().to_owned())
            })
    }
}

fn prepare(layout: Layout) -> wasmtime::Result<InstancePre<Stderr>> {
    let mut config = Config::new();
    config.wasm_backtrace_max_frames(None);
    config.generate_address_map(false);
    if layout == Layout::Compact {
        config.memory_reservation(0);
        config.memory_guard_size(64 << 10);
        config.memory_reservation_for_growth(16 << 20);
    }
    let engine = Engine::new(&config)?;
    let entry = cache::Entry::new(&engine, SOLVER_SHA256);
    let component = match entry.load(&engine) {
        Some(component) => component,
        None => Component::from_binary(&engine, SOLVER_WASM).inspect(|new| entry.store(new))?,
    };
    wasi::linker(&component)?.instantiate_pre(&component)
}

fn start(solver: &InstancePre<Stderr>, listener: &Listener) -> wasmtime::Result<SolverInstance> {
    let (listener, said) = (listener.clone(), Vec::new());
    let mut store = Store::new(solver.engine(), Stderr { listener, said });
    store.set_hostcall_fuel(usize::MAX);
    let instance = solver.instantiate(&mut store)?;
    let component = solver.component();
    let export = component
        .get_export_index(None, INTERFACE)
        .and_then(|messages| component.get_export_index(Some(&messages), "call"))
        .ok_or_else(|| wasmtime::Error::msg(format!("it does not export {INTERFACE}")))?;
    let call = *instance
        .get_typed_func::<(&[u8],), (Vec<u8>,)>(&mut store, export)?
        .func();
    Ok(SolverInstance { store, call })
}

fn unloadable(cause: wasmtime::Error) -> Error {
    Error::Internal(format!(
        "the solver component did not load: {cause:#}\n  help: try `--engine native`"
    ))
}
