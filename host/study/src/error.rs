//! Why a command gave no answer.

use std::path::{Path, PathBuf};

/// An answer, or why there is none.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a question has no answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// `place` is a file with its line or cell, or a flag.
    #[error("{place}: {cause}\n  help: {remedy}")]
    Input {
        place: String,
        cause: String,
        remedy: String,
    },
    /// A plugin is damaged, failed, or passed a limit.
    #[error("plugin {}: {cause}", file.display())]
    Plugin { file: PathBuf, cause: String },
    /// The observer cancelled.
    #[error("interrupted")]
    Interrupted,
    /// A fault of Acrefoot's own.
    #[error("{0}")]
    Internal(String),
}

impl Error {
    pub fn input(place: impl ToString, cause: impl ToString, remedy: impl ToString) -> Self {
        Self::Input {
            place: place.to_string(),
            cause: cause.to_string(),
            remedy: remedy.to_string(),
        }
    }

    pub fn plugin(file: &Path, cause: impl ToString) -> Self {
        Self::Plugin {
            file: file.to_owned(),
            cause: cause.to_string(),
        }
    }

    /// The same error, with more words after its remedy.
    pub(crate) fn adding(mut self, advice: &str) -> Self {
        if let Self::Input { remedy, .. } = &mut self {
            remedy.push_str(advice);
        }
        self
    }

    /// What the command line exits with.
    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Internal(_) => 1,
            Self::Input { .. } => 2,
            Self::Plugin { .. } => 3,
            Self::Interrupted => 130,
        }
    }
}
