//! Builds the solver component, and finds the plugin kit. The crate embeds both.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use sha2::{Digest, Sha256};

const TARGET: &str = "wasm32-wasip2";

fn main() {
    let package = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets it"));
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    find_kit(&package, &out);
    // Lints run nothing, so they need no component.
    if cfg!(clippy) {
        return embed(&[], &out);
    }
    // A package has no workspace round it, and carries a copy built by scripts/package.
    let packaged = package.join("solver.wasm");
    let component = if packaged.exists() {
        println!("cargo::rerun-if-changed=solver.wasm");
        packaged
    } else {
        add_target();
        build(&package.join("../.."), &out)
    };
    embed(&fs::read(component).expect("the component is read"), &out);
}

/// The plugin interface, the SDK and the examples. scripts/package puts a copy in `kit`, where the
/// SDK's manifest has another name, since cargo leaves out a folder that holds one.
fn find_kit(package: &Path, out: &Path) {
    let (kit, manifest) = match package.join("kit") {
        kit if kit.exists() => (kit, "sdk/Cargo.toml.in"),
        _ => (package.join("../../plugins"), "sdk/Cargo.toml"),
    };
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-env=KIT={}", kit.display());
    println!(
        "cargo::rustc-env=SDK_MANIFEST={}",
        kit.join(manifest).display()
    );
    // The macro takes only a literal path.
    for (wit, world, file) in [
        ("wit/plugin.wit", "questions", "bindings.rs"),
        ("wit/1.1/steps.wit", "seasonal-plugin", "bindings_1_1.rs"),
    ] {
        let wit = kit.join(wit);
        let bindings =
            format!("wasmtime::component::bindgen!({{ path: {wit:?}, world: {world:?} }});");
        fs::write(out.join(file), bindings).expect("OUT_DIR is writable");
    }
}

/// With its digest, which would otherwise take a part of every run.
fn embed(component: &[u8], out: &Path) {
    fs::write(out.join("solver.wasm"), component).expect("OUT_DIR is writable");
    let digest = Sha256::digest(component);
    let digest: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    println!("cargo::rustc-env=SOLVER_SHA256={digest}");
}

/// `cargo install --git` reads no `rust-toolchain.toml`, so the target may well be missing.
fn add_target() {
    let rustc = env::var_os("RUSTC").unwrap_or("rustc".into());
    let installed = Command::new(rustc)
        .args(["--print", "target-libdir", "--target", TARGET])
        .output()
        .is_ok_and(|output| Path::new(String::from_utf8_lossy(&output.stdout).trim()).exists());
    if !installed {
        let added = Command::new("rustup")
            .args(["target", "add", TARGET])
            .status();
        assert!(
            added.is_ok_and(|status| status.success()),
            "Acrefoot needs Rust's {TARGET} target: run `rustup target add {TARGET}`"
        );
    }
}

fn build(workspace: &Path, out: &Path) -> PathBuf {
    for input in ["core/src", "core/Cargo.toml", "core/component"] {
        println!("cargo::rerun-if-changed=../../{input}");
    }
    let profile = match env::var("PROFILE").as_deref() {
        Ok("release") => "component",
        _ => "component-dev",
    };
    // The outer build holds the lock on its own folder.
    let target_dir = out.join("component");
    let status = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .current_dir(workspace)
        .args(["build", "--package", "acrefoot-component"])
        .args(["--target", TARGET, "--profile", profile, "--target-dir"])
        .arg(&target_dir)
        .env("CARGO_ENCODED_RUSTFLAGS", "-Ctarget-feature=+simd128")
        .env_remove("RUSTFLAGS")
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .env_remove("CARGO_BUILD_TARGET")
        .status()
        .expect("cargo starts");
    assert!(status.success(), "the solver component did not build");
    target_dir
        .join(TARGET)
        .join(profile)
        .join("acrefoot_component.wasm")
}
