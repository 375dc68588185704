//! Where a study's files come from. Nothing else in this crate touches a disk.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};

/// The model file, and the records, futures, states and plugins that are named with it.
pub trait Files: Send + Sync {
    /// Opens a file for reading.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>>;

    /// A file's length in bytes, or None for a folder, a pipe or a device.
    fn length(&self, path: &Path) -> io::Result<Option<u64>>;

    /// Whether two paths name one file.
    fn same(&self, one: &Path, other: &Path) -> bool {
        plain(one) == plain(other)
    }
}

/// Files held in memory, each under its path.
#[derive(Clone, Debug, Default)]
pub struct Memory(BTreeMap<PathBuf, Arc<[u8]>>);

impl Memory {
    /// The same files and one more.
    pub fn with(mut self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Self {
        self.0.insert(plain(path.as_ref()), bytes.as_ref().into());
        self
    }

    fn bytes(&self, path: &Path) -> io::Result<Arc<[u8]>> {
        let found = self.0.get(&plain(path)).cloned();
        found.ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}

impl Files for Memory {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(Cursor::new(self.bytes(path)?)))
    }

    fn length(&self, path: &Path) -> io::Result<Option<u64>> {
        Ok(Some(self.bytes(path)?.len() as u64))
    }
}

/// A file that was read.
#[derive(Clone)]
pub struct InputFile {
    pub path: PathBuf,
    /// Lower-case hexadecimal.
    pub sha256: String,
}

impl InputFile {
    pub(crate) fn of(path: &Path, bytes: &[u8]) -> Self {
        Self {
            path: path.to_owned(),
            sha256: sha256(bytes),
        }
    }
}

/// Lower-case hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    let digest = Sha256::digest(bytes);
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Without `.`, and with each `..` that follows a folder's name worked out.
fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            _ => plain.push(part),
        }
    }
    plain
}
