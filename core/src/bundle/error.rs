//! Why a device gave no decision.

use alloc::string::{String, ToString};
use core::fmt;

use acrefoot_runtime::LATEST_FORMAT;
use acrefoot_runtime::envelope::Damage;

use crate::error::Error as Refusal;

/// Why a bundle did not open, or a year was not planned.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The bytes do not start with a bundle's magic number.
    NotABundle,
    /// The bundle is cut short, or has bytes after its end.
    WrongLength,
    /// The bundle was changed after it was packed.
    WrongChecksum,
    /// The bundle is whole, but in a format that this release does not read.
    #[non_exhaustive]
    UnknownFormat {
        /// The bundle's format version.
        format: u16,
    },
    /// The bundle is whole, but holds no model that can be planned.
    #[non_exhaustive]
    Invalid {
        /// In words, which may change.
        cause: String,
    },
    /// The bundle needs more heap than the budget.
    #[non_exhaustive]
    OutOfMemory {
        /// In bytes. It may be more still, if the budget did not even hold the model.
        needed: u64,
        /// In bytes.
        budget: u64,
    },
    /// The plan was not found within the budget's iterations, or the solver's.
    OutOfIterations,
    /// No answer passed the solver's accuracy check.
    Inaccurate,
    /// The state does not fit the model.
    #[non_exhaustive]
    State {
        /// Such as `storage` or `past.2030`; empty for `year` and `demand`.
        table: String,
        /// The entry at fault.
        name: String,
        /// In words, which may change.
        cause: String,
    },
}

impl Error {
    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Self::Invalid {
            cause: cause.into(),
        }
    }

    pub(crate) fn of_solver(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Iterations => Self::OutOfIterations,
            Refusal::Numerical => Self::Inaccurate,
            other => Self::invalid(other.to_string()),
        }
    }
}

impl From<Damage> for Error {
    fn from(damage: Damage) -> Self {
        match damage {
            Damage::NotABundle => Self::NotABundle,
            Damage::WrongLength => Self::WrongLength,
            Damage::WrongChecksum => Self::WrongChecksum,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotABundle => f.write_str("this does not start as a device bundle does"),
            Self::WrongLength => f.write_str("the bundle is not of the length that it declares"),
            Self::WrongChecksum => f.write_str("the bundle is damaged: its checksum is wrong"),
            Self::UnknownFormat { format } => write!(
                f,
                "the bundle is in format {format}, and this release reads formats 1 to {LATEST_FORMAT}"
            ),
            Self::Invalid { cause } => write!(f, "the bundle cannot be planned: {cause}"),
            Self::OutOfMemory { needed, budget } => write!(
                f,
                "the bundle needs at least {needed} bytes of memory, and may have {budget}"
            ),
            Self::OutOfIterations => Refusal::Iterations.fmt(f),
            Self::Inaccurate => Refusal::Numerical.fmt(f),
            Self::State { table, name, cause } => {
                let dot = if table.is_empty() { "" } else { "." };
                write!(f, "`{table}{dot}{}` {cause}", name.escape_debug())
            }
        }
    }
}

impl core::error::Error for Error {}
