//! Reading from the file system.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use acrefoot_study::Files;

/// The file system. Relative paths start from the working folder.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl Files for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(File::open(path)?))
    }

    fn length(&self, path: &Path) -> io::Result<Option<u64>> {
        fs::metadata(path).map(|about| about.is_file().then_some(about.len()))
    }

    fn same(&self, one: &Path, other: &Path) -> bool {
        matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
    }
}
