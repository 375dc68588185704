//! Why there is no decision.

use core::ffi::CStr;
use core::fmt;

use crate::Entry;
use crate::envelope::Damage;

/// Why a bundle did not open, or a year was not decided.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error<'a> {
    /// The bytes do not start with a bundle's magic number.
    NotABundle,
    /// The bundle is cut short, or has bytes after its end.
    WrongLength,
    /// The bundle was changed after it was packed.
    WrongChecksum,
    /// The bundle is whole, but holds no policy in a format that this release reads.
    #[non_exhaustive]
    OtherFormat {
        /// The bundle's format version.
        format: u16,
    },
    /// The checksum holds, but the contents do not follow the format.
    Malformed,
    /// The buffer to work in is too short.
    #[non_exhaustive]
    NoRoom {
        /// How many `f64` it must hold.
        needed: usize,
    },
    /// The year is not one of the bundle's.
    NoSuchYear,
    /// The state does not fit the model.
    #[non_exhaustive]
    State {
        /// The entry at fault.
        entry: Entry<'a>,
        /// What is wrong with it.
        fault: Fault,
    },
    /// The decision was not found within the budget of iterations, or the solver's own limit.
    OutOfIterations,
    /// No answer passed the solver's accuracy check.
    Inaccurate,
}

/// What is wrong with an entry of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// This year's state has no such entry.
    Unknown,
    /// It is given twice.
    Twice,
    /// It is left out, and the model does not know it.
    Missing,
    /// It is negative, 1e15 or more, or no number.
    NoVolume,
    /// It is more than the store can hold.
    OverCapacity,
}

impl Error<'_> {
    /// In words, which may change. For [`Error::State`] they follow the entry's name. They take
    /// none of the flash that formatting does.
    pub fn message(&self) -> &'static str {
        self.c_message().to_str().unwrap_or_default()
    }

    /// The same, for C.
    pub fn c_message(&self) -> &'static CStr {
        match self {
            Self::NotABundle => c"this does not start as a device bundle does",
            Self::WrongLength => c"the bundle is not of the length that it declares",
            Self::WrongChecksum => c"the bundle is damaged: its checksum is wrong",
            Self::OtherFormat { format: 1 | 2 } => {
                c"the bundle holds no policy: pack it with --operate optimal"
            }
            Self::OtherFormat { .. } => {
                c"the bundle is in a format that this release does not read"
            }
            Self::Malformed => c"the bundle's contents do not follow the format",
            Self::NoRoom { .. } => c"the bundle needs more memory than it is given",
            Self::NoSuchYear => c"the year is not one that the bundle covers",
            Self::OutOfIterations => c"the solver ran out of iterations",
            Self::Inaccurate => c"no answer passed the solver's accuracy check",
            Self::State { fault, .. } => match fault {
                Fault::Unknown => c"is not in this year's state",
                Fault::Twice => c"is given twice",
                Fault::Missing => c"is missing, and the model does not know it",
                Fault::NoVolume => c"must be a number from 0 to below 1e15",
                Fault::OverCapacity => c"is more than its capacity",
            },
        }
    }
}

impl From<Damage> for Error<'_> {
    fn from(damage: Damage) -> Self {
        match damage {
            Damage::NotABundle => Self::NotABundle,
            Damage::WrongLength => Self::WrongLength,
            Damage::WrongChecksum => Self::WrongChecksum,
        }
    }
}

impl fmt::Display for Error<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::State { entry, .. } = self {
            write!(f, "{:?} ", entry.kind)?;
            if !entry.name.is_empty() {
                write!(f, "`{}` ", entry.name.escape_debug())?;
            }
            if entry.when != 0 {
                write!(f, "of {} ", entry.when)?;
            }
        }
        f.write_str(self.message())
    }
}

impl core::error::Error for Error<'_> {}
