//! Writing files whole or not at all, and never over an input.
//!
//! An earlier output is replaced. A file that the run reads is refused under any of its names,
//! and so is any existing `.toml` file, since that is a model.

use std::convert::Infallible;
use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use acrefoot_analysis::lock::lock;

use crate::files::Sink;
use crate::{Error, Result};

/// The drafts being written, for a signal to remove.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    lock(&DRAFTS)
}

/// Removes every unfinished file, before `exit` ends the process.
pub fn abandon(exit: impl FnOnce() -> Infallible) -> ! {
    // The lock is held to the end, so that no other thread starts or finishes a file meanwhile.
    let drafts = drafts();
    for draft in drafts.iter() {
        let _ = fs::remove_file(draft);
    }
    match exit() {}
}

/// Writes a whole file. `inputs` are the files that the run reads.
pub fn write(path: &Path, contents: impl AsRef<[u8]>, inputs: &[PathBuf]) -> Result<()> {
    let mut output = Output::create(path, inputs)?;
    output.append(contents.as_ref())?;
    output.finish()
}

/// Writes a whole file where none stands yet.
pub fn write_new(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    check_new(path)?;
    write(path, contents, &[])
}

/// Refuses a name that is taken.
pub fn check_new(path: &Path) -> Result<()> {
    if path.symlink_metadata().is_ok() {
        return Err(Error::input(
            path.display(),
            "the file already exists",
            "choose another name, or remove the file first",
        ));
    }
    Ok(())
}

/// Whether two outputs would be one file, though it may not exist yet.
pub fn same_target(one: &Path, other: &Path) -> bool {
    let target = |path: &Path| {
        let path = fs::canonicalize(path)
            .or_else(|_| std::path::absolute(path))
            .ok()?;
        Some(
            fs::canonicalize(path.parent()?)
                .ok()?
                .join(path.file_name()?),
        )
    };
    target(one).is_some_and(|one| Some(one) == target(other))
}

/// A file being written. It appears at `finish`; dropped before that, it leaves nothing behind.
///
/// Create it before a long run, so that a bad path is refused before the wait.
pub struct Output {
    path: PathBuf,
    file: BufWriter<File>,
    /// None for a pipe or a device, which is written in place.
    draft: Option<Draft>,
}

struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Output {
    /// Starts the file. It refuses to replace a model, or one of `inputs`.
    pub fn create(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        if path.to_string_lossy().ends_with(std::path::is_separator) {
            let remedy = "add a file name after it";
            return Err(Error::input(path.display(), "this names a folder", remedy));
        }
        let existing = fs::metadata(path).ok();
        if let Some(existing) = &existing {
            check_replaceable(path, existing, inputs)?;
        }
        let opened = match &existing {
            Some(existing) if !existing.is_file() => File::create(path).map(|file| (file, None)),
            _ => Draft::open(path, existing.as_ref()).map(|(file, draft)| (file, Some(draft))),
        };
        let (file, draft) = opened.map_err(|cause| unwritable(path, &cause))?;
        Ok(Self {
            path: path.to_owned(),
            file: BufWriter::new(file),
            draft,
        })
    }

    /// Writes out what is still in memory.
    pub fn flushed(mut self) -> Result<Self> {
        (self.file.flush()).map_err(|cause| unwritable(&self.path, &cause))?;
        Ok(self)
    }

    /// Puts the whole file in its place.
    pub fn finish(self) -> Result<()> {
        let Self { path, draft, .. } = self.flushed()?;
        let Some(draft) = draft else { return Ok(()) };
        let renamed = {
            let _no_interruption = drafts();
            fs::rename(&draft.path, &draft.target)
        };
        renamed.map_err(|cause| unwritable(&path, &cause))
    }
}

impl Sink for Output {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.file
            .write_all(bytes)
            .map_err(|cause| unwritable(&self.path, &cause))
    }
}

impl Draft {
    fn open(path: &Path, existing: Option<&Metadata>) -> io::Result<(File, Self)> {
        // A symbolic link stays one: the file behind it is replaced.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(Path::new("."));
        let (file, path) = {
            let mut drafts = drafts();
            let (file, path) = tempfile::Builder::new()
                .prefix(".acrefoot-")
                .make_in(folder, |path| File::create_new(path))?
                .keep()?;
            drafts.push(path.clone());
            (file, path)
        };
        let draft = Self { path, target };
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        Ok((file, draft))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let mut drafts = drafts();
        let _ = fs::remove_file(&self.path);
        drafts.retain(|path| *path != self.path);
    }
}

fn check_replaceable(path: &Path, existing: &Metadata, inputs: &[PathBuf]) -> Result<()> {
    let is_model = |path: &Path| {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
    };
    let cause = if existing.is_dir() {
        "this is a folder".to_owned()
    } else if let Some(input) = inputs.iter().find(|input| same_file(path, input)) {
        format!("this would overwrite the input {}", input.display())
    } else if fs::canonicalize(path).is_ok_and(|target| is_model(&target)) {
        "this would overwrite a model file".to_owned()
    } else if existing.permissions().readonly() {
        "the file is read-only".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::input(
        path.display(),
        cause,
        "give the output another file name",
    ))
}

#[cfg(unix)]
fn same_file(one: &Path, other: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).map(|file| (file.dev(), file.ino()));
    matches!((identity(one), identity(other)), (Ok(one), Ok(other)) if one == other)
}

/// A hard link goes unnoticed here, but replacing one leaves the input as it was.
#[cfg(not(unix))]
fn same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}

fn unwritable(path: &Path, cause: &io::Error) -> Error {
    let (cause, remedy) = match cause.kind() {
        io::ErrorKind::NotFound => (
            "its folder does not exist".to_owned(),
            "create the folder, or choose another",
        ),
        kind => (
            kind.to_string(),
            "choose a folder that you may write to, with room to spare",
        ),
    };
    Error::input(
        path.display(),
        format!("cannot write the file: {cause}"),
        remedy,
    )
}
