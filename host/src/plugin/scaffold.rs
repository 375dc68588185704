//! A new plugin's folder, which holds its own copy of the SDK.
//!
//! The files under `kit/` are links into `plugins/`, since a package can only hold its own files.

use std::fs;
use std::path::Path;

use super::loaded::is_name;
use crate::error::{Error, Result};
use crate::sandbox::Kind;

/// The names of the packages that a plugin is built with.
const TAKEN: [&str; 6] = [
    "acrefoot-plugin",
    "wit-bindgen",
    "std",
    "core",
    "alloc",
    "build",
];

const KIT: [(&str, &str); 8] = [
    (".gitignore", "/target\n"),
    (
        ".cargo/config.toml",
        "[build]\ntarget = \"wasm32-wasip2\"\n",
    ),
    ("build.rs", include_str!("../../kit/small_stack.rs")),
    ("wit/plugin.wit", include_str!("../../kit/plugin.wit")),
    ("sdk/Cargo.toml", include_str!("../../kit/sdk.toml")),
    ("sdk/src/lib.rs", include_str!("../../kit/sdk_lib.rs")),
    (
        "sdk/src/bindings.rs",
        include_str!("../../kit/sdk_bindings.rs"),
    ),
    (
        "sdk/src/builders.rs",
        include_str!("../../kit/sdk_builders.rs"),
    ),
];

/// Writes the folder, whole or not at all. Returns the name of the file that it builds.
pub fn write(folder: &Path, kind: Kind) -> Result<String> {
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
        Kind::Cost => include_str!("../../kit/cost.rs"),
        Kind::Policy => include_str!("../../kit/policy.rs"),
        Kind::Operator => include_str!("../../kit/operator.rs"),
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
