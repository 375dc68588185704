//! Compiled code, kept between runs.
//!
//! Loading an entry is running native code, so an entry is loaded only if nobody but this user
//! could have written it, and it is whole. Any trouble with the cache costs a compile, no more.
#![allow(unsafe_code)]

use std::env;
use std::fs::{self, File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use wasmtime::Engine;
use wasmtime::component::Component;

/// Each build of a plugin adds an entry, so the oldest are dropped.
const MAX_ENTRIES: usize = 64;
const SEAL_BYTES: u64 = 4;

/// The place of one component, as one engine compiles it.
pub struct Entry {
    folder: Option<PathBuf>,
    name: String,
}

impl Entry {
    pub fn new(engine: &Engine, wasm_sha256: &str) -> Self {
        let mut settings = DefaultHasher::new();
        engine.precompile_compatibility_hash().hash(&mut settings);
        Self {
            folder: folder(),
            name: format!("{wasm_sha256}-{:016x}", settings.finish()),
        }
    }

    pub fn load(&self, engine: &Engine) -> Option<Component> {
        let folder = self.folder.as_ref()?;
        let path = folder.join(&self.name);
        // Opening a pipe would block.
        if !is_private(&fs::metadata(folder).ok()?) || !path.is_file() {
            return None;
        }
        let mut file = File::open(path).ok()?;
        let metadata = file.metadata().ok().filter(is_private)?;
        let length = metadata.len().checked_sub(SEAL_BYTES)?;
        let (whole, mut seal) = (self.seal((&file).take(length)).ok()?, [0; _]);
        if file.read_exact(&mut seal).is_err() || seal != whole {
            return None;
        }
        // Mapping the code spares copying it, and most of it never runs. This path names the
        // file that was checked, whatever has become of its folder since.
        #[cfg(unix)]
        {
            let open = format!("/dev/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&file));
            // SAFETY: as below, and an entry is only ever replaced, never written again.
            if let Ok(component) = unsafe { Component::deserialize_file(engine, open) } {
                return Some(component);
            }
        }
        let mut code = Vec::new();
        file.rewind().ok()?;
        file.take(length).read_to_end(&mut code).ok()?;
        // SAFETY: these are the very bytes that `store` wrote for this component and engine.
        unsafe { Component::deserialize(engine, code) }.ok()
    }

    pub fn store(&self, component: &Component) {
        if let (Some(folder), Ok(code)) = (&self.folder, component.serialize()) {
            let _ = self.write(folder, &code);
        }
    }

    fn write(&self, folder: &Path, code: &[u8]) -> io::Result<()> {
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(folder)?;
        if !is_private(&fs::metadata(folder)?) {
            return Ok(());
        }
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(code)?;
        file.write_all(&self.seal(code)?)?;
        file.persist(folder.join(&self.name))?;
        drop_oldest(folder)
    }

    /// Finds damage; privacy keeps out forgery. It covers the name too, so that one entry cannot
    /// stand in for another.
    fn seal(&self, mut code: impl Read) -> io::Result<[u8; SEAL_BYTES as usize]> {
        let (mut checksum, mut buffer) = (crc32fast::Hasher::new(), [0; 1 << 15]);
        checksum.update(self.name.as_bytes());
        while let read @ 1.. = code.read(&mut buffer)? {
            checksum.update(&buffer[..read]);
        }
        Ok(checksum.finalize().to_le_bytes())
    }
}

fn folder() -> Option<PathBuf> {
    let set = |name| {
        let value = env::var_os(name).filter(|value| !value.is_empty());
        value.map(PathBuf::from)
    };
    let below_home = if cfg!(target_os = "macos") {
        "Library/Caches"
    } else {
        ".cache"
    };
    let root = set("ACREFOOT_CACHE").or_else(|| {
        let users = set("XDG_CACHE_HOME")
            .or_else(|| set("LOCALAPPDATA"))
            .or_else(|| Some(set("HOME")?.join(below_home)));
        Some(users.filter(|path| path.is_absolute())?.join("acrefoot"))
    })?;
    Some(root.join("compiled"))
}

fn drop_oldest(folder: &Path) -> io::Result<()> {
    let is_entry = |name: &str| {
        name.len() == 64 + 1 + 16 && name.chars().all(|c| c.is_ascii_hexdigit() || c == '-')
    };
    let mut entries: Vec<_> = fs::read_dir(folder)?
        .flatten()
        .filter(|entry| entry.file_name().to_str().is_some_and(is_entry))
        .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())))
        .collect();
    entries.sort();
    let excess = entries.len().saturating_sub(MAX_ENTRIES);
    entries[..excess]
        .iter()
        .try_for_each(|(_, path)| fs::remove_file(path))
}

#[cfg(unix)]
fn is_private(metadata: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;

    unsafe extern "C" {
        safe fn geteuid() -> u32;
    }
    metadata.uid() == geteuid() && metadata.mode() & 0o022 == 0
}

/// Elsewhere, the user's profile folder is private by its access list.
#[cfg(not(unix))]
fn is_private(_: &Metadata) -> bool {
    true
}
