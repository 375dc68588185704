//! With the feature `page`: builds the page's engine, and puts its front end into one file.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const TARGET: &str = "wasm32-unknown-unknown";
/// As scripts/package has them. A browser gives no threads, so the one stack must be as large as
/// the library's own.
const FLAGS: [&str; 2] = [
    "-Ctarget-feature=+simd128",
    "-Clink-arg=-zstack-size=8388608",
];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_PAGE").is_none() {
        return;
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    // A package has no workspace round it, and carries the copies made by scripts/package.
    let packaged = Path::new("page");
    let (front, engine) = if packaged.exists() {
        (packaged, read(&packaged.join("engine.wasm")))
    } else if cfg!(clippy) {
        (Path::new("web/front"), Vec::new())
    } else {
        (Path::new("web/front"), read(&build(&out)))
    };
    fs::write(out.join("engine.wasm"), engine).expect("OUT_DIR is writable");
    fs::write(out.join("page.html"), page(front)).expect("OUT_DIR is writable");
}

fn read(path: &Path) -> Vec<u8> {
    fs::read(path).unwrap_or_else(|cause| panic!("cannot read {}: {cause}", path.display()))
}

/// `index.html` with its style and scripts. The command fills in the engine and the model.
fn page(front: &Path) -> String {
    println!("cargo::rerun-if-changed={}", front.display());
    let text = |name: &str| String::from_utf8(read(&front.join(name))).expect("it is UTF-8");
    let files = fs::read_dir(front).expect("the front end is there");
    let mut names: Vec<_> = files.flatten().map(|file| file.file_name()).collect();
    names.sort();
    let names = names
        .iter()
        .filter_map(|it| it.to_str()?.strip_suffix(".js"));
    // An import map lets each module stay a module, inside the one file.
    let modules = names.filter(|&name| name != "worker").map(|name| {
        let source = format!("{}//# sourceURL={name}.js", text(&format!("{name}.js")));
        format!("\"#{name}\": \"data:text/javascript,{}\"", encoded(&source))
    });
    let modules = format!(
        "{{\"imports\": {{\n{}\n}}}}",
        Vec::from_iter(modules).join(",\n")
    );
    text("index.html")
        .replace("{{style}}", &text("style.css"))
        .replace("{{worker}}", &text("worker.js"))
        .replace("{{modules}}", &modules)
}

fn encoded(source: &str) -> String {
    source.bytes().fold(String::new(), |mut url, byte| {
        match byte.is_ascii_alphanumeric() || b" .,;:=()[]_-+*/".contains(&byte) {
            true => url.push(byte.into()),
            false => write!(url, "%{byte:02X}").expect("a string grows"),
        }
        url
    })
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

fn build(out: &Path) -> PathBuf {
    add_target();
    for package in [
        "../core",
        "../core/runtime",
        ".",
        "study",
        "analysis",
        "render",
        "web",
    ] {
        println!("cargo::rerun-if-changed={package}/src");
        println!("cargo::rerun-if-changed={package}/Cargo.toml");
    }
    for examples in ["templates", "../fixtures/tutorial"] {
        println!("cargo::rerun-if-changed={examples}");
    }
    let profile = match env::var("PROFILE").as_deref() {
        Ok("release") => "page",
        _ => "page-dev",
    };
    // The outer build holds the lock on its own folder.
    let target_dir = out.join("page");
    let status = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["build", "--package", "acrefoot-web"])
        .args(["--target", TARGET, "--profile", profile, "--target-dir"])
        .arg(&target_dir)
        .env("CARGO_ENCODED_RUSTFLAGS", FLAGS.join("\x1f"))
        // The engine's own copy of this package must not build an engine in its turn.
        .env_remove("CARGO_FEATURE_PAGE")
        .env_remove("RUSTFLAGS")
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .env_remove("CARGO_BUILD_TARGET")
        .status()
        .expect("cargo starts");
    assert!(status.success(), "the page's engine did not build");
    target_dir
        .join(TARGET)
        .join(profile)
        .join("acrefoot_web.wasm")
}
