//! A build script. Each future starts with fresh memory, and clearing Rust's usual 1 MiB of stack
//! would take longer than solving the future. Raise this if the plugin needs more.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family.contains("wasm")) {
        println!("cargo::rustc-link-arg=-zstack-size=65536");
    }
}
