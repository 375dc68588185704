//! Running a plugin. `V` is its view: all that it can ask about.

use acrefoot_analysis::host::PluginKind as Kind;
use acrefoot_analysis::words;
use acrefoot_study::words::shortened;
use wasmtime::component::{
    ComponentExportIndex, ComponentNamedList, Instance, InstancePre, Lift, Linker, Lower, TypedFunc,
};
use wasmtime::{Error, Store, StoreContextMut, Trap};

use super::compile::{self, interface};
use super::limits::{Limits, Meter};
use super::log::Log;
use super::wasi::{self, Console};

/// The records of the plugin interface.
pub mod wit {
    include!(concat!(env!("OUT_DIR"), "/bindings.rs"));

    pub use acrefoot::plugin::model::{
        Allocation, Bank, Outline, SharedLimit, ShortageStage, Source,
    };
    pub use acrefoot::plugin::types::*;
    pub use v1_1::acrefoot::plugin::network::{Link, Step, Zone};
    pub use v1_1::exports::acrefoot::plugin::seasonal::Surcharge;

    mod v1_1 {
        include!(concat!(env!("OUT_DIR"), "/bindings_1_1.rs"));
    }
}

/// The fuel that a call to the host costs, so that a loop of calls ends as soon as any other.
const HOST_CALL_FUEL: u64 = 4000;
/// The same for each byte of output.
const BYTE_FUEL: u64 = 20;

/// Why a plugin gave no answer.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Stop {
    /// It asked about this, when it had been given no future.
    #[error("it looks at {0}")]
    NeedsFuture(String),
    #[error("{0}")]
    Failed(String),
}

impl From<String> for Stop {
    fn from(cause: String) -> Self {
        Self::Failed(cause)
    }
}

/// What a plugin returns for a year.
pub trait Answer: Lift + 'static {
    /// Whether it comes from `seasonal`, and not from the interface of the plugin's kind.
    const IS_SEASONAL: bool = false;
}

impl Answer for Vec<wit::Price> {}
impl Answer for Vec<wit::Rule> {}
impl Answer for wit::Decision {}
impl Answer for Vec<wit::Surcharge> {
    const IS_SEASONAL: bool = true;
}

/// A compiled plugin, from which each future gets a fresh instance.
pub struct Sandbox<V: 'static> {
    pub kind: Kind,
    ready: InstancePre<Cell<V>>,
    describe: ComponentExportIndex,
    entry: ComponentExportIndex,
    surcharges: Option<ComponentExportIndex>,
    limits: Limits,
    log: Log,
}

/// One instance.
pub struct Guest<V: 'static, A> {
    store: Store<Cell<V>>,
    entry: TypedFunc<(i32,), (Result<A, String>,)>,
    limits: Limits,
}

/// The table of what a plugin may ask.
pub struct Questions<V: 'static>(wasmtime::Result<Linker<Cell<V>>>);

struct Cell<V> {
    /// None outside the yearly calls.
    view: Option<V>,
    meter: Meter,
    log: Log,
}

impl<V: 'static> Console for Cell<V> {
    fn write(mut store: StoreContextMut<'_, Self>, bytes: &[u8]) -> wasmtime::Result<()> {
        charge(&mut store, bytes.len())?;
        store.data_mut().log.print(bytes);
        Ok(())
    }
}

fn charge<T>(store: &mut StoreContextMut<'_, T>, bytes: usize) -> wasmtime::Result<()> {
    let fuel = HOST_CALL_FUEL + BYTE_FUEL * bytes as u64;
    let left = store.get_fuel()?.checked_sub(fuel);
    store.set_fuel(left.ok_or(Trap::OutOfFuel)?)
}

impl<V: 'static> Questions<V> {
    /// Answers a function of one of the plugin package's interfaces.
    pub fn answer<P, R>(&mut self, place: &str, name: &str, answer: fn(&V, P) -> Result<R, Stop>)
    where
        P: ComponentNamedList + Lift + 'static,
        R: Lower + 'static,
    {
        self.define(place, name, move |mut store, question| {
            charge(&mut store, 0)?;
            let view = (store.data().view.as_ref())
                .ok_or_else(|| Error::msg("it asked a question before it was given a year"))?;
            Ok((answer(view, question)?,))
        });
    }

    fn define<P, R>(
        &mut self,
        place: &str,
        name: &str,
        function: impl Fn(StoreContextMut<'_, Cell<V>>, P) -> wasmtime::Result<R>
        + Send
        + Sync
        + 'static,
    ) where
        P: ComponentNamedList + Lift + 'static,
        R: ComponentNamedList + Lower + 'static,
    {
        let Ok(linker) = &mut self.0 else { return };
        let place = linker.instance(&interface(place));
        if let Err(cause) = place.and_then(|mut place| place.func_wrap(name, function)) {
            self.0 = Err(cause);
        }
    }
}

impl<V: 'static> Sandbox<V> {
    pub fn new(
        log: Log,
        bytes: Vec<u8>,
        sha256: &str,
        limits: Limits,
        answers: fn(&mut Questions<V>),
    ) -> Result<Self, String> {
        let component = compile::compile(bytes, sha256, limits)?;
        let kind = compile::kind(&component)?;
        let mut questions = Questions(wasi::linker(&component));
        answers(&mut questions);
        questions.define("host", "log", |mut store, (line,): (String,)| {
            charge(&mut store, line.len())?;
            store.data().log.line(&line);
            Ok(())
        });
        let (own, seasonal) = (interface(&words::name(kind)), interface("seasonal"));
        let export = |place: &str, name| {
            (component.get_export_index(None, place))
                .and_then(|place| component.get_export_index(Some(&place), name))
                .ok_or_else(|| format!("it does not export `{name}` of {place}"))
        };
        let linked = (questions.0).and_then(|linker| linker.instantiate_pre(&component));
        Ok(Self {
            kind,
            ready: linked.map_err(mismatch)?,
            describe: export(&own, "describe")?,
            entry: export(&own, compile::function(kind))?,
            surcharges: (component.get_export_index(None, seasonal.as_str()))
                .map(|_| export(&seasonal, "surcharges"))
                .transpose()?,
            limits,
            log,
        })
    }

    pub fn is_seasonal(&self) -> bool {
        self.surcharges.is_some()
    }

    /// Each imported interface, with its functions.
    pub fn imports(&self) -> Vec<(String, Vec<String>)> {
        compile::imports(self.ready.component())
    }

    pub fn describe(&self) -> Result<wit::About, Stop> {
        let (mut store, instance) = self.instantiate()?;
        let describe = instance.get_typed_func(&mut store, self.describe);
        let about = describe.map_err(mismatch)?.call(&mut store, ());
        settle(&mut store, about, self.limits).map(|(about,)| about)
    }

    pub fn start<A: Answer>(&self, view: V) -> Result<Guest<V, A>, Stop> {
        let (mut store, instance) = self.instantiate()?;
        let entry = self.surcharges.filter(|_| A::IS_SEASONAL);
        let entry = instance.get_typed_func(&mut store, entry.unwrap_or(self.entry));
        store.data_mut().view = Some(view);
        Ok(Guest {
            store,
            entry: entry.map_err(mismatch)?,
            limits: self.limits,
        })
    }

    fn instantiate(&self) -> Result<(Store<Cell<V>>, Instance), Stop> {
        let cell = Cell {
            view: None,
            meter: Meter::new(self.limits),
            log: self.log.clone(),
        };
        let mut store = Store::new(self.ready.engine(), cell);
        store.limiter(|cell| &mut cell.meter);
        store.set_hostcall_fuel((self.limits.output_kib << 10) as usize);
        let fuelled = store.set_fuel(self.limits.fuel_millions * 1_000_000);
        let instance = fuelled.and_then(|()| self.ready.instantiate(&mut store));
        settle(&mut store, instance, self.limits).map(|instance| (store, instance))
    }
}

impl<V, A: Answer> Guest<V, A> {
    pub fn view(&mut self) -> &mut V {
        let view = self.store.data_mut().view.as_mut();
        view.expect("`start` gave it a view")
    }

    pub fn call(&mut self, calendar_year: i32) -> Result<A, Stop> {
        let answer = self.entry.call(&mut self.store, (calendar_year,));
        let (answer,) = settle(&mut self.store, answer, self.limits)?;
        answer.map_err(|said| Stop::Failed(format!("it reports: {}", shortened(&said))))
    }
}

fn mismatch(cause: Error) -> String {
    let cause = shortened(&format!("{cause:#}"));
    format!("it does not match the plugin interface ({cause}); rebuild it against plugin.wit")
}

/// Passes on what the plugin printed, and puts a trap into the user's words.
fn settle<V, T>(
    store: &mut Store<Cell<V>>,
    outcome: wasmtime::Result<T>,
    limits: Limits,
) -> Result<T, Stop> {
    let log = &mut store.data_mut().log;
    let cause = match outcome {
        Ok(value) => {
            log.flush();
            return Ok(value);
        }
        Err(cause) => cause,
    };
    if let Some(panic) = log.take_panic() {
        return Err(format!("it panicked at {panic}").into());
    }
    if let Some(stop) = cause.downcast_ref::<Stop>() {
        return Err(stop.clone());
    }
    let root = cause.root_cause().to_string();
    Err(Stop::Failed(match cause.downcast_ref::<Trap>() {
        Some(Trap::OutOfFuel) => format!(
            "it ran out of fuel after {} million instructions, and may be in an endless loop \
             (--plugin-fuel)",
            limits.fuel_millions
        ),
        Some(Trap::StackOverflow) => format!(
            "its calls nest deeper than the stack limit of {} KiB (--plugin-stack)",
            limits.stack_kib
        ),
        Some(Trap::MemoryOutOfBounds) => "it trapped on an address outside its memory, as happens \
            when it outgrows its own stack (which its build.rs sets)"
            .into(),
        Some(_) => format!("it stopped on a {root}"),
        // wasmtime gives this error no public type.
        None if root.contains("hostcall") => format!(
            "its output is larger than the limit of {} KiB (--plugin-output)",
            limits.output_kib
        ),
        None => shortened(&root),
    }))
}
