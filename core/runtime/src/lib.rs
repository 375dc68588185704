//! Decides a year by a policy bundle, which `acrefoot pack --operate optimal` writes.
//!
//! The bundle is read where it lies, and all else happens in a buffer from the caller: there is no
//! allocator, no recursion and no `unsafe`. It knows no rule of water either. The bundle holds each
//! year's linear program, already encoded, and the planes that value what the year leaves in store.
//!
//! ```
//! use acrefoot_runtime::{Entry, Kind, Policy};
//!
//! # fn main() -> Result<(), acrefoot_runtime::Error<'static>> {
//! # let bytes = include_bytes!("../../../fixtures/bundles/v3/castaic-optimal.afb");
//! let policy = Policy::open(bytes)?;
//! let mut work = [0.0; 1500];
//! let state = [Entry::new(Kind::Allocation, "swp", 0.0)];
//!
//! let decision = policy.decide(2009, state, &mut work, 1000)?;
//! assert!(decision.met());
//! for flow in decision.entries().filter(|entry| entry.kind == Kind::Flow) {
//!     println!("{}: {}", flow.name, flow.value);
//! }
//! // A year later, correct this with measured storage and add the new allocation.
//! let next_state = decision.entries().filter(|entry| entry.kind.is_carried());
//! # assert_eq!(next_state.count(), 6);
//! # Ok(())
//! # }
//! ```
#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod decision;
mod entry;
#[doc(hidden)]
pub mod envelope;
mod error;
mod reader;
mod simplex;
mod state;
mod tableau;
#[allow(missing_docs, reason = "only the desktop of the same version uses it")]
mod year;

use core::ops::RangeInclusive;

pub use decision::Decision;
pub use entry::{Entry, Kind};
pub use error::{Error, Fault};
use reader::{List, Reader};
#[doc(hidden)]
pub use year::{BYTE_ZERO, Class, Planes, Year};

/// The first format of the bundles that hold a policy.
pub const FORMAT: u16 = 3;
/// The last that this release reads.
pub const LATEST_FORMAT: u16 = 4;

/// A policy bundle whose checksum holds. It only points into the bundle's bytes.
#[derive(Clone, Copy)]
pub struct Policy<'a> {
    name: &'a str,
    start: i32,
    years: List<'a>,
    work: usize,
    most_entries: usize,
    office: &'a [u8],
}

impl<'a> Policy<'a> {
    /// Checks any bytes, without panicking. They must be the bundle and no more.
    pub fn open(bytes: &'a [u8]) -> Result<Self, Error<'static>> {
        match envelope::open(bytes)? {
            (FORMAT..=LATEST_FORMAT, payload) => Self::read(payload).ok_or(Error::Malformed),
            (format, _) => Err(Error::OtherFormat { format }),
        }
    }

    /// Opens the bundle that starts a longer run of bytes, such as a part of flash.
    pub fn open_at_start(bytes: &'a [u8]) -> Result<Self, Error<'static>> {
        Self::open(envelope::declared(bytes))
    }

    fn read(payload: &'a [u8]) -> Option<Self> {
        let (pool, root) = payload.split_last_chunk()?;
        let mut root = Reader::at(pool, u32::from_le_bytes(*root).try_into().ok()?)?;
        let mut this = Self {
            name: root.follow()?.name()?,
            start: root.signed()?,
            years: root.list()?,
            office: root.follow()?.bytes()?,
            work: 0,
            most_entries: 0,
        };
        this.start.checked_add(this.years.len().try_into().ok()?)?;
        for year in this.years {
            let year = Year::read(year?)?;
            this.work = this.work.max(year.work()?);
            this.most_entries = this.most_entries.max(year.results.len());
        }
        (this.years.len() > 0).then_some(this)
    }

    /// The model's name.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The calendar years that can be decided.
    pub fn years(&self) -> RangeInclusive<i32> {
        self.start..=self.start + (self.years.len() - 1) as i32
    }

    /// How many `f64` of work serve for any year in any state. It is the same on every target.
    pub fn work(&self) -> usize {
        self.work
    }

    /// The most entries that any decision has.
    pub fn most_entries(&self) -> usize {
        self.most_entries
    }

    /// Decides a calendar year, in at most so many of the solver's iterations.
    ///
    /// The state's entries may come in any order. Only what the model itself knows may be left
    /// out: the first year's storage, and a volume that is certain in this year. A shortage is a
    /// decision, not an error: see [`Decision::met`].
    pub fn decide<'s, 'w>(
        &self,
        year: i32,
        state: impl IntoIterator<Item = Entry<'s>>,
        work: &'w mut [f64],
        iterations: u32,
    ) -> Result<Decision<'a, 'w>, Error<'s>>
    where
        'a: 's,
    {
        let needed = self.work;
        let work = work.get_mut(..needed).ok_or(Error::NoRoom { needed })?;
        Decision::make(self.year(year)?, &mut state.into_iter(), work, iterations)
    }

    #[doc(hidden)]
    pub fn year(&self, year: i32) -> Result<Year<'a>, Error<'static>> {
        if !self.years().contains(&year) {
            return Err(Error::NoSuchYear);
        }
        let mut years = self.years;
        let reader = years.nth((year - self.start) as usize).flatten();
        reader.and_then(Year::read).ok_or(Error::Malformed)
    }

    /// The model and its training, which only the desktop reads.
    #[doc(hidden)]
    pub fn office(&self) -> &'a [u8] {
        self.office
    }
}
