//! From a plugin's bytes to compiled code whose imports and exports are known to be acceptable.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use acrefoot_analysis::host::PluginKind as Kind;
use acrefoot_analysis::words;
use acrefoot_study::words::shortened;
use wasmtime::component::Component;
use wasmtime::component::types::ComponentItem;
use wasmtime::{Config, Engine};

use super::{Limits, cache, wasi};

const PACKAGE: &str = "acrefoot:plugin/";
const VERSIONS: [&str; 2] = ["1.0.0", "1.1.0"];
const IMPORTS: [&str; 6] = [
    "types",
    "host",
    "model",
    "conditions",
    "position",
    "network",
];
/// A larger file carries an interpreter, whose memory is quicker mapped than copied.
const SMALL_FILE: usize = 1 << 20;
const BUILD_HELP: &str = "build it with `cargo build --release --target wasm32-wasip2`";

/// The function that each kind exports, in the interface of its own name.
pub fn function(kind: Kind) -> &'static str {
    match kind {
        Kind::Cost => "prices",
        Kind::Policy => "rules",
        Kind::Operator => "decide",
    }
}

/// The full name of one of the plugin package's interfaces, which keeps the version that added it.
pub fn interface(name: &str) -> String {
    let version = VERSIONS[usize::from(matches!(name, "network" | "seasonal"))];
    format!("{PACKAGE}{name}@{version}")
}

pub fn compile(bytes: Vec<u8>, sha256: &str, limits: Limits) -> Result<Component, String> {
    check_header(&bytes)?;
    let engine = Engine::new(&config(bytes.len(), limits)).map_err(|cause| cause.to_string())?;
    let entry = cache::Entry::new(&engine, sha256);
    if let Some(component) = entry.load(&engine) {
        return Ok(component);
    }
    let seconds = (limits.compile_seconds).unwrap_or(10 + ((10 * bytes.len() as u64) >> 20));
    // A compile cannot be stopped. One that runs late is left behind, and ends with the process.
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new()
        .stack_size(8 << 20)
        .spawn(move || sender.send(Component::from_binary(&engine, &bytes)).is_ok())
        .map_err(|cause| format!("its compile could not start: {cause}"))?;
    match receiver.recv_timeout(Duration::from_secs(seconds)) {
        Ok(Ok(component)) => {
            entry.store(&component);
            Ok(component)
        }
        Ok(Err(cause)) => Err(format!(
            "it is cut off, damaged or not a valid component ({}); copy or build it again",
            shortened(&cause.root_cause().to_string())
        )),
        Err(RecvTimeoutError::Timeout) => Err(format!(
            "it took longer to compile than the limit of {seconds} s (--plugin-compile-time)"
        )),
        Err(RecvTimeoutError::Disconnected) => Err("it could not be compiled".into()),
    }
}

fn check_header(bytes: &[u8]) -> Result<(), String> {
    let cause = match bytes {
        [] => "the file is empty",
        [0, b'a', b's', b'm', 1, 0, 0, 0, ..] => "it is a core WebAssembly module, not a component",
        [0, b'a', b's', b'm', ..] => return Ok(()),
        _ => "it is not a WebAssembly file",
    };
    Err(format!("{cause}; {BUILD_HELP}"))
}

fn config(file_size: usize, limits: Limits) -> Config {
    let mut config = Config::new();
    config.consume_fuel(true);
    config.max_wasm_stack((limits.stack_kib << 10) as usize);
    config.wasm_memory64(false);
    config.wasm_backtrace_max_frames(None);
    config.generate_address_map(false);
    // The same answers on every processor.
    config.cranelift_nan_canonicalization(true);
    config.relaxed_simd_deterministic(true);
    // Bounds are checked in the code, so no address space is set aside.
    config.memory_reservation(0);
    config.memory_guard_size(0);
    if file_size <= SMALL_FILE {
        // Memory then comes from the heap, and a fresh instance makes no system call.
        config.signals_based_traps(false);
        config.memory_init_cow(false);
        config.memory_reservation_for_growth(0);
    } else {
        config.memory_reservation_for_growth(16 << 20);
    }
    config
}

/// Refuses a component that is no plugin of a version that we run, or that imports too much.
pub fn kind(component: &Component) -> Result<Kind, String> {
    let (engine, shape) = (component.engine(), component.component_type());
    let imports: Vec<_> = shape.imports(engine).collect();
    let exports: Vec<_> = shape.exports(engine).map(|(name, _)| name).collect();
    for name in exports.iter().chain(imports.iter().map(|(name, _)| name)) {
        let version = name.split_once('@').map_or("none", |(_, version)| version);
        if name.starts_with(PACKAGE) && !VERSIONS.contains(&version) {
            return Err(format!(
                "it was built for version {} of the plugin interface, and this Acrefoot runs \
                 versions {}; rebuild it, or use a later Acrefoot",
                shortened(version),
                VERSIONS.join(" and ")
            ));
        }
    }
    for (name, import) in imports {
        let is_ours = IMPORTS.iter().any(|ours| interface(ours) == name);
        let is_type = matches!(import.ty, ComponentItem::Type(_));
        if !(is_ours || is_type || wasi::is_stubbed(name)) {
            return Err(format!(
                "it imports `{}`, which the sandbox forbids: a plugin can only compute",
                shortened(name)
            ));
        }
    }
    let mut kinds = [Kind::Cost, Kind::Policy, Kind::Operator]
        .into_iter()
        .filter(|kind| exports.contains(&interface(&words::name(kind)).as_str()));
    let is_seasonal = exports.contains(&interface("seasonal").as_str());
    match (kinds.next(), kinds.next()) {
        (Some(kind), None) if is_seasonal && kind != Kind::Cost => {
            Err("it exports surcharges, which only a cost plugin may; make a file of each".into())
        }
        (Some(kind), None) => Ok(kind),
        (Some(_), Some(_)) => Err("it exports two kinds of plugin; make a file of each".into()),
        (None, _) => Err(format!(
            "it is not an Acrefoot plugin: it exports none of {PACKAGE}cost, policy and operator; \
             `acrefoot plugin new` starts one"
        )),
    }
}

/// Each imported interface that has functions, with their names.
pub fn imports(component: &Component) -> Vec<(String, Vec<String>)> {
    let (engine, shape) = (component.engine(), component.component_type());
    let interfaces = shape.imports(engine).filter_map(|(name, import)| {
        let ComponentItem::ComponentInstance(instance) = import.ty else {
            return None;
        };
        let functions: Vec<_> = (instance.exports(engine))
            .filter(|(_, item)| matches!(item.ty, ComponentItem::ComponentFunc(_)))
            .map(|(function, _)| shortened(function))
            .collect();
        (!functions.is_empty()).then(|| (shortened(name), functions))
    });
    interfaces.collect()
}
