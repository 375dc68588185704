//! The `acrefoot` binary.

fn main() -> std::process::ExitCode {
    acrefoot::run()
}
