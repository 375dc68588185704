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
        return embed(&[], None, &out);
    }
    // A package has no workspace round it, and carries copies built by scripts/package.
    if package.join("solver.wasm").exists() {
        let [solver, public] = ["solver.wasm", "public.wasm"].map(|name| {
            println!("cargo::rerun-if-changed={name}");
            fs::read(package.join(name)).expect("the component is read")
        });
        return embed(&solver, Some(&public), &out);
    }
    add_target();
    let workspace = &package.join("../..");
    if env::var("PROFILE").as_deref() == Ok("release") {
        let public = build(workspace, &out, "component", &["--no-default-features"]);
        embed(
            &build(workspace, &out, "component", &[]),
            Some(&public),
            &out,
        );
    } else {
        // A second build would slow every change to the core.
        embed(&build(workspace, &out, "component-dev", &[]), None, &out);
    }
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

/// With their digests, which would otherwise take a part of every run. The component that the host
/// runs stands in for a public one that was not built.
fn embed(solver: &[u8], public: Option<&[u8]>, out: &Path) {
    for (name, component) in [("SOLVER", solver), ("PUBLIC", public.unwrap_or(solver))] {
        let path = out.join(name.to_lowercase()).with_extension("wasm");
        fs::write(path, component).expect("OUT_DIR is writable");
        let digest = Sha256::digest(component);
        let digest: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        println!("cargo::rustc-env={name}_SHA256={digest}");
    }
}

/// `cargo install --git` reads no `rust-toolchain.toml`, so the target may well be missing. Both
/// build scripts have this, since each is packaged alone.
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

fn build(workspace: &Path, out: &Path, profile: &str, flags: &[&str]) -> Vec<u8> {
    for input in [
        "core/src",
        "core/Cargo.toml",
        "core/runtime",
        "core/component",
    ] {
        println!("cargo::rerun-if-changed=../../{input}");
    }
    // The outer build holds the lock on its own folder.
    let target_dir = out.join("component");
    let status = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .current_dir(workspace)
        .args(["build", "--package", "acrefoot-component"])
        .args(["--target", TARGET, "--profile", profile, "--target-dir"])
        .arg(&target_dir)
        .args(flags)
        .env("CARGO_ENCODED_RUSTFLAGS", "-Ctarget-feature=+simd128")
        .env_remove("RUSTFLAGS")
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .env_remove("CARGO_BUILD_TARGET")
        .status()
        .expect("cargo starts");
    assert!(status.success(), "the solver component did not build");
    let built = target_dir.join(TARGET).join(profile);
    fs::read(built.join("acrefoot_component.wasm")).expect("the component is read")
}
