//! From a model file and its records to a validated model.

use std::path::{Path, PathBuf};

use acrefoot_core::model::{Futures, Model};

use crate::error::{Error, Result};

/// A validated model, and where it came from.
#[derive(Clone)]
pub struct Study {
    pub path: PathBuf,
    pub model: Model,
    /// The model file and each record.
    pub inputs: Vec<InputFile>,
    /// The `[[plugin]]` tables, in order.
    pub plugins: Vec<PluginTable>,
    /// For stderr.
    pub warnings: Vec<String>,
}

#[derive(Clone)]
pub struct InputFile {
    pub path: PathBuf,
    /// Lower-case hexadecimal.
    pub sha256: String,
}

#[derive(Clone)]
pub struct PluginTable {
    /// Already joined to the model file's folder.
    pub path: PathBuf,
    pub parameters: Vec<(String, Parameter)>,
    pub sha256: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Parameter {
    Number(f64),
    Flag(bool),
    Text(String),
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

impl Study {
    /// Reads a model file, with each `PATH=VALUE` of `--set` applied.
    pub fn load(_path: &Path, _changes: &[String]) -> Result<Self> {
        unimplemented!()
    }

    /// Reads and checks a whole `--futures` file.
    pub fn read_futures(&self, _path: &Path) -> Result<Futures> {
        unimplemented!()
    }

    /// The core's refusal, placed in the model file where the file is its cause.
    pub fn explain(&self, error: acrefoot_core::error::Error) -> Error {
        Error::Internal(error.to_string())
    }
}
