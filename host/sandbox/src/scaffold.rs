//! A new plugin's folder, which holds its own copy of the SDK.
//!
//! `build.rs` says where the SDK and the examples are: in `plugins/`, or in a package's own copy.

use std::fs;
use std::path::Path;

use acrefoot_analysis::host::PluginKind as Kind;
use acrefoot_study::error::{Error, Result};

use crate::plugin::is_name;

macro_rules! kit {
    ($path:literal) => {
        include_str!(concat!(env!("KIT"), "/", $path))
    };
}

/// The names of the packages that a plugin is built with.
const TAKEN: [&str; 6] = [
    "acrefoot-plugin",
    "wit-bindgen",
    "std",
    "core",
    "alloc",
    "build",
];

const KIT: [(&str, &str); 9] = [
    (".gitignore", "/target\n"),
    (
        ".cargo/config.toml",
        "[build]\ntarget = \"wasm32-wasip2\"\n",
    ),
    ("build.rs", kit!("small_stack.rs")),
    ("wit/plugin.wit", kit!("wit/plugin.wit")),
    ("wit/1.1/steps.wit", kit!("wit/1.1/steps.wit")),
    ("sdk/Cargo.toml", include_str!(env!("SDK_MANIFEST"))),
    ("sdk/src/lib.rs", kit!("sdk/src/lib.rs")),
    ("sdk/src/bindings.rs", kit!("sdk/src/bindings.rs")),
    ("sdk/src/builders.rs", kit!("sdk/src/builders.rs")),
];

/// Writes the folder, whole or not at all. Returns the name of the file that it builds.
pub fn write(folder: &Path, kind: Kind, seasonal: bool) -> Result<String> {
    let refuse = |cause: &str, remedy| Error::input(folder.display(), cause, remedy);
    let name = folder.file_name().and_then(|name| name.to_str());
    let name = name.filter(|name| {
        is_name(name)
            && name.starts_with(|c: char| c.is_ascii_alphabetic())
            && !TAKEN.contains(&name.replace('_', "-").as_str())
    });
    let name = name.ok_or_else(|| {
        refuse(
            "this cannot name a plugin",
            "start with a letter, and go on with letters, digits, `-` and `_`, as in night-tariff",
        )
    })?;
    let source = match kind {
        Kind::Cost if seasonal => kit!("examples/seasonal-tariff/src/lib.rs"),
        Kind::Cost => kit!("examples/energy-surcharge/src/lib.rs"),
        Kind::Policy => kit!("examples/storage-reserve/src/lib.rs"),
        Kind::Operator => kit!("examples/hedging-rule/src/lib.rs"),
    };
    let unwritable = |cause: std::io::Error| match cause.kind() {
        std::io::ErrorKind::AlreadyExists => refuse("it already exists", "choose another name"),
        _ => refuse(
            &format!("cannot write it: {cause}"),
            "choose a folder that you can write in",
        ),
    };
    fs::create_dir(folder).map_err(unwritable)?;
    let manifest = manifest(name);
    let own = [("Cargo.toml", manifest.as_str()), ("src/lib.rs", source)];
    let written = own.into_iter().chain(KIT).try_for_each(|(path, contents)| {
        let path = folder.join(path);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, contents)
    });
    if written.is_err() {
        let _ = fs::remove_dir_all(folder);
    }
    written.map_err(unwritable)?;
    Ok(name.replace('-', "_") + ".wasm")
}

fn manifest(name: &str) -> String {
    format!(
        r#"[package]
name = "{name}"
version = "0.1.0"
edition = "2024"
publish = false

[lib]
crate-type = ["cdylib"]

[dependencies]
acrefoot-plugin = {{ path = "sdk" }}

[profile.release]
codegen-units = 1
lto = true
panic = "abort"
strip = true

# It builds by itself, even inside another workspace's folder.
[workspace]
"#
    )
}
