//! `acrefoot._native`: a request goes in as JSON, and its reply comes out as JSON.

mod module;
mod request;
mod shown;

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use acrefoot::{Disk, Error, Files, Loader, Memory, Observer};
use acrefoot_analysis::lock::lock;
use acrefoot_study::text::escape_page;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::json;

/// How often Python is asked whether Ctrl-C was pressed.
const TICK: Duration = Duration::from_millis(50);
/// How long a cancelled run has to remove its unfinished files. A single linear program cannot be
/// stopped, and is left to end by itself.
const GRACE: Duration = Duration::from_secs(2);

/// Works on a thread of its own, since only the calling thread may look for signals.
fn reply(py: Python, request: String, held: BTreeMap<PathBuf, PyBackedBytes>) -> PyResult<String> {
    let hold = |memory: Memory, (path, bytes)| memory.with(path, bytes);
    let files = Held(held.iter().fold(Memory::default(), hold));
    let listener = Arc::new(Listener::default());
    let loader = Loader::default().files(files).observer(listener.clone());
    let (send, receive) = mpsc::channel();
    std::thread::Builder::new().spawn(move || send.send(request::answer(loader, &request)))?;
    let outcome = py.detach(|| {
        let receive = receive;
        loop {
            match receive.recv_timeout(TICK) {
                Ok(outcome) => return Ok(outcome),
                Err(RecvTimeoutError::Disconnected) => {
                    return Ok(Err(Error::Internal("the run ended with no answer".into())));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(signal) = Python::attach(|py| py.check_signals()) {
                listener.cancelled.store(true, Ordering::Relaxed);
                let _ = receive.recv_timeout(GRACE);
                return Err(signal);
            }
        }
    })?;
    let mut reply = match outcome {
        Ok(answer) => json!({ "answer": answer }),
        Err(error) => {
            json!({ "error": escape_page(&error.to_string()), "exit_code": error.exit_code() })
        }
    };
    reply["warnings"] = json!(*lock(&listener.warnings));
    reply["plugin_lines"] = json!(*lock(&listener.plugin_lines));
    Ok(reply.to_string())
}

#[derive(Default)]
struct Listener {
    warnings: Mutex<Vec<String>>,
    plugin_lines: Mutex<Vec<String>>,
    cancelled: AtomicBool,
}

impl Observer for Listener {
    fn warn(&self, warning: &str) {
        lock(&self.warnings).push(escape_page(warning));
    }

    fn plugin_says(&self, file: &str, line: &str) {
        lock(&self.plugin_lines).push(escape_page(&format!("plugin {file} says: {line}")));
    }

    fn cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

/// The files that Python holds, and behind them the disk.
struct Held(Memory);

impl Files for Held {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        self.0.open(path).or_else(|_| Disk.open(path))
    }

    fn length(&self, path: &Path) -> io::Result<Option<u64>> {
        self.0.length(path).or_else(|_| Disk.length(path))
    }

    fn same(&self, one: &Path, other: &Path) -> bool {
        self.0.same(one, other) || Disk.same(one, other)
    }
}
