//! A device bundle as a study.

use std::path::Path;
use std::sync::Arc;

use acrefoot_core::bundle::{self, policy::Stored};
use acrefoot_core::chance::Reliability;
use acrefoot_core::device::Error as Refusal;
use acrefoot_core::model::Model;

use super::document::Document;
use super::{Adopted, Files, InputFile, MAX_MODEL_BYTES, Study, table};
use crate::error::{Error, Result};

/// What a bundle says beside its model.
#[derive(Clone)]
pub struct Packed {
    /// A bundle has one of these two: what it re-plans on, or its policy.
    pub reliability: Option<Reliability>,
    pub policy: Option<Stored>,
    pub format: u16,
    pub bytes: usize,
    /// The heap or the work that a device needs for it, in bytes.
    pub memory: u64,
}

impl Study {
    /// As [`Study::load`], but the file may be a bundle.
    pub fn load_any(files: &dyn Files, path: &Path, changes: &[String]) -> Result<Self> {
        Self::load_or_unpack(files, path, changes, bundle::resembles)
    }

    /// As [`Study::load`], but the file may be a bundle that holds a policy.
    pub fn load_or_policy(files: &dyn Files, path: &Path, changes: &[String]) -> Result<Self> {
        Self::load_or_unpack(files, path, changes, |bytes| {
            bundle::resembles(bytes) && !bundle::replans(bytes)
        })
    }

    fn load_or_unpack(
        files: &dyn Files,
        path: &Path,
        changes: &[String],
        unpacks: fn(&[u8]) -> bool,
    ) -> Result<Self> {
        let bytes = table::read_whole(files, path, MAX_MODEL_BYTES)?;
        if !unpacks(&bytes) {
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

    /// The policy that it was packed with, if it is such a bundle.
    pub fn stored_policy(&self) -> Option<&Stored> {
        self.packed.as_ref()?.policy.as_ref()
    }

    /// Reads a file that must be a bundle.
    pub fn load_bundle(files: &dyn Files, path: &Path) -> Result<Self> {
        Self::unpack(path, &table::read_whole(files, path, MAX_MODEL_BYTES)?)
    }

    /// `path` is only for messages.
    pub fn unpack(path: &Path, bytes: &[u8]) -> Result<Self> {
        let (model, packed) = read(bytes).map_err(|refusal| {
            let remedy = match refusal {
                Refusal::NotABundle => "`acrefoot pack MODEL` writes a bundle from a model file",
                Refusal::UnknownFormat { .. } => "use a newer Acrefoot, or pack it with this one",
                _ => "copy the bundle again, as binary, or pack it afresh from its model file",
            };
            Error::input(table::shown(path), refusal, remedy)
        })?;
        let adopted = packed.policy.as_ref().map(|stored| Adopted::Optimal {
            shortage_price: Some(stored.trained.shortage_price),
        });
        Ok(Self {
            packed: Some(packed),
            path: path.to_owned(),
            model,
            inputs: vec![InputFile::of(path, bytes)],
            plugins: Vec::new(),
            adopted,
            filing: Default::default(),
            records: Vec::new(),
            warnings: Vec::new(),
            document: Arc::new(Document::without_tree(path, "")),
        })
    }
}

fn read(bytes: &[u8]) -> std::result::Result<(Model, Packed), Refusal> {
    if bundle::policy::is_one(bytes) {
        let (model, stored) = bundle::policy::read(bytes)?;
        let packed = Packed {
            reliability: None,
            format: stored.format,
            bytes: bytes.len(),
            memory: stored.memory,
            policy: Some(stored),
        };
        return Ok((model, packed));
    }
    let contents = bundle::read(bytes, u64::MAX)?;
    let packed = Packed {
        reliability: Some(contents.reliability),
        policy: None,
        format: contents.format,
        bytes: bytes.len(),
        memory: contents.memory,
    };
    Ok((contents.model, packed))
}
