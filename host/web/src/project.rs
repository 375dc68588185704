//! A model and its files, as the page holds them.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use acrefoot::options::Settings;
use acrefoot::{Error, Files, Loader, Memory, Model, Observer, Result};
use acrefoot_study::table;
use serde::Deserialize;

const MAX_MODEL_BYTES: u64 = 16 << 20;

#[derive(Deserialize)]
pub struct Project {
    /// The model file's name.
    pub name: String,
    pub text: String,
}

impl Project {
    pub fn open(
        &self,
        folder: &Folder,
        settings: Settings,
        observer: Arc<dyn Observer>,
    ) -> Result<Model> {
        let files = Folder(folder.0.clone().with(&self.name, &self.text));
        let loader = Loader::default().files(files).settings(settings);
        loader.observer(observer).open(&self.name)
    }
}

/// Files under the paths that a model gives them, whichever way their slashes lean.
#[derive(Default)]
pub struct Folder(Memory);

fn forward(path: impl AsRef<Path>) -> PathBuf {
    path.as_ref().to_string_lossy().replace('\\', "/").into()
}

impl Folder {
    /// `bytes` holds the files one after another.
    pub fn unpack(files: &[(String, usize)], mut bytes: &[u8]) -> Self {
        let mut memory = Memory::default();
        for (path, length) in files {
            let file;
            (file, bytes) = bytes.split_at(*length);
            memory = memory.with(forward(path), file);
        }
        Self(memory)
    }

    /// A model file's text, with the line endings that a browser's editor has.
    pub fn text(&self, name: &str) -> Result<String> {
        let text = table::read_whole(self, Path::new(name), MAX_MODEL_BYTES)?;
        let text = table::decode(&text)
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        match text.contains('\0') {
            true => Err(Error::input(
                name,
                "this is not a text file",
                "open a model file",
            )),
            false => Ok(text),
        }
    }
}

impl Files for Folder {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        self.0.open(&forward(path))
    }

    fn length(&self, path: &Path) -> io::Result<Option<u64>> {
        self.0.length(&forward(path))
    }
}
