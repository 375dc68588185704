//! A device bundle as a study.

use std::path::Path;
use std::sync::Arc;

use acrefoot_core::bundle;
use acrefoot_core::chance::Reliability;
use acrefoot_core::device::Error as Refusal;

use super::document::Document;
use super::{Files, InputFile, MAX_MODEL_BYTES, Study, table};
use crate::error::{Error, Result};

/// What a bundle says beside its model.
#[derive(Clone, Copy)]
pub struct Packed {
    pub reliability: Reliability,
    pub format: u16,
    pub bytes: usize,
    /// The heap that a device needs for it, in bytes.
    pub memory: u64,
}

impl Study {
    /// As [`Study::load`], but the file may be a bundle.
    pub fn load_any(files: &dyn Files, path: &Path, changes: &[String]) -> Result<Self> {
        let bytes = table::read_whole(files, path, MAX_MODEL_BYTES)?;
        if !bundle::resembles(&bytes) {
            return Self::parse(files, path, &bytes, changes);
        }
        let study = Self::unpack(path, &bytes)?;
        study.refuse_changes_to_a_bundle(changes)?;
        Ok(study)
    }

    pub(crate) fn refuse_changes_to_a_bundle(&self, changes: &[String]) -> Result<()> {
        if self.packed.is_some() && !changes.is_empty() {
            let remedy = "give --set to `acrefoot pack`, or plan from the model file";
            return Err(Error::input("--set", "a bundle cannot be changed", remedy));
        }
        Ok(())
    }

    /// Reads a file that must be a bundle.
    pub fn load_bundle(files: &dyn Files, path: &Path) -> Result<Self> {
        Self::unpack(path, &table::read_whole(files, path, MAX_MODEL_BYTES)?)
    }

    /// `path` is only for messages.
    pub fn unpack(path: &Path, bytes: &[u8]) -> Result<Self> {
        let contents = bundle::read(bytes, u64::MAX).map_err(|refusal| {
            let remedy = match refusal {
                Refusal::NotABundle => "`acrefoot pack MODEL` writes a bundle from a model file",
                Refusal::UnknownFormat { .. } => "use a newer Acrefoot, or pack it with this one",
                _ => "copy the bundle again, as binary, or pack it afresh from its model file",
            };
            Error::input(table::shown(path), refusal, remedy)
        })?;
        let packed = Packed {
            reliability: contents.reliability,
            format: contents.format,
            bytes: bytes.len(),
            memory: contents.memory,
        };
        Ok(Self {
            packed: Some(packed),
            path: path.to_owned(),
            model: contents.model,
            inputs: vec![InputFile::of(path, bytes)],
            plugins: Vec::new(),
            adopted: None,
            filing: Default::default(),
            records: Vec::new(),
            warnings: Vec::new(),
            document: Arc::new(Document::without_tree(path, "")),
        })
    }
}
