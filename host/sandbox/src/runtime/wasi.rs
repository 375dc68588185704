//! Just enough of WASI for a language's standard library to start and to report a panic.
//!
//! wasmtime-wasi is left out on purpose: even with an empty context it lets a guest sleep, and
//! lets real clocks and randomness in.

use wasmtime::component::types::ComponentItem;
use wasmtime::component::{
    Component, ComponentType, Lift, Linker, LinkerInstance, Lower, Resource,
};
use wasmtime::{Error, Result, StoreContextMut};

/// Where a guest's stdout and stderr go.
pub trait Console: Sized + 'static {
    /// Called for every stub, so that a guest on fuel pays for the host's time.
    fn write(store: StoreContextMut<'_, Self>, bytes: &[u8]) -> Result<()>;
}

/// No resource has any state, so one type serves for all.
type Handle = Resource<()>;

#[derive(ComponentType, Lift, Lower)]
#[component(variant)]
enum StreamError {
    #[component(name = "last-operation-failed")]
    Failed(Handle),
    #[component(name = "closed")]
    Closed,
}

#[derive(ComponentType, Lower)]
#[component(record)]
struct Datetime {
    seconds: u64,
    nanoseconds: u32,
}

const SEED: u64 = 0x9e37_79b9_7f4a_7c15;
const MAX_RANDOM_BYTES: u64 = 4096;
const WRITE_BYTES: u64 = 4096;

/// Standard libraries link these whether or not a program uses them.
pub fn is_stubbed(import: &str) -> bool {
    let Some((interface, version)) = import.split_once('@') else {
        return false;
    };
    let package = interface.split('/').next().unwrap_or_default();
    version.starts_with("0.2.")
        && matches!(
            package,
            "wasi:cli" | "wasi:clocks" | "wasi:filesystem" | "wasi:io" | "wasi:random"
        )
}

/// A linker in which each of the component's imports is a stub or a refusal.
pub fn linker<T: Console>(component: &Component) -> Result<Linker<T>> {
    let engine = component.engine();
    let mut linker = Linker::new(engine);
    linker.allow_shadowing(true);
    linker.define_unknown_imports_as_traps(component)?;
    for (import, item) in component.component_type().imports(engine) {
        let (true, ComponentItem::ComponentInstance(instance)) = (is_stubbed(import), item.ty)
        else {
            continue;
        };
        let interface = import.split('@').next().unwrap_or_default();
        let mut place = linker.instance(import)?;
        for (function, item) in instance.exports(engine) {
            if matches!(item.ty, ComponentItem::ComponentFunc(_)) {
                define(&mut place, interface, function)?;
            }
        }
    }
    Ok(linker)
}

fn define<T: Console>(
    place: &mut LinkerInstance<'_, T>,
    interface: &str,
    name: &str,
) -> Result<()> {
    macro_rules! answer {
        ($parameters:ty => $value:expr) => {
            place.func_wrap(name, |store, _: $parameters| {
                T::write(store, &[]).map(|()| $value)
            })
        };
    }
    match (interface, name) {
        (_, "get-environment") => answer!(() => (Vec::<(String, String)>::new(),)),
        (_, "get-arguments") => answer!(() => (Vec::<String>::new(),)),
        (_, "get-stdin" | "get-stdout" | "get-stderr") => answer!(() => (Handle::new_own(0),)),
        (_, "get-terminal-stdin" | "get-terminal-stdout" | "get-terminal-stderr") => {
            answer!(() => (None::<Handle>,))
        }
        (_, "[method]output-stream.subscribe") => answer!((Handle,) => (Handle::new_own(0),)),
        (_, "[method]pollable.block") => answer!((Handle,) => ()),
        (_, "[method]pollable.ready") => answer!((Handle,) => (true,)),
        (_, "[method]output-stream.check-write") => {
            answer!((Handle,) => (Ok::<_, StreamError>(WRITE_BYTES),))
        }
        (_, "[method]output-stream.flush" | "[method]output-stream.blocking-flush") => {
            answer!((Handle,) => (Ok::<_, StreamError>(()),))
        }
        (_, "[method]output-stream.write" | "[method]output-stream.blocking-write-and-flush") => {
            place.func_wrap(name, |store, (_, bytes): (Handle, Vec<u8>)| {
                T::write(store, &bytes).map(|()| (Ok::<_, StreamError>(()),))
            })
        }
        ("wasi:clocks/monotonic-clock", "now") => answer!(() => (0_u64,)),
        ("wasi:clocks/monotonic-clock", "resolution") => answer!(() => (1_u64,)),
        ("wasi:clocks/wall-clock", "now" | "resolution") => {
            answer!(() => (Datetime { seconds: 0, nanoseconds: 0 },))
        }
        (_, "insecure-seed") => answer!(() => ((SEED, SEED),)),
        (_, "get-random-u64" | "get-insecure-random-u64") => answer!(() => (SEED,)),
        (_, "get-random-bytes" | "get-insecure-random-bytes") => {
            place.func_wrap(name, |store, (count,): (u64,)| {
                if count > MAX_RANDOM_BYTES {
                    return Err(Error::msg("it asked for random bytes, and there are none"));
                }
                let bytes = SEED.to_le_bytes().into_iter().cycle().take(count as usize);
                T::write(store, &[]).map(|()| (bytes.collect::<Vec<_>>(),))
            })
        }
        _ => {
            let refusal = refusal(interface, name);
            place.func_new(name, move |_, _, _, _| Err(Error::msg(refusal.clone())))
        }
    }
}

fn refusal(interface: &str, name: &str) -> String {
    let attempt = match interface {
        "wasi:clocks/monotonic-clock" => "sleep",
        "wasi:cli/exit" => "exit",
        _ if interface.starts_with("wasi:filesystem/") => "open a file",
        _ if name.contains("input-stream") => "read input",
        _ => "use the system",
    };
    format!("it tried to {attempt} ({interface} {name}), which the sandbox forbids")
}
