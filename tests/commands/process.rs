//! Behaving well in a terminal and in a pipeline.

use std::process::Stdio;

use super::*;

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = support::command();
    let output = command
        .args(["plan", CASTAIC])
        .stdout(writer)
        .output()
        .unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
}

#[test]
fn there_is_no_progress_bar_without_a_terminal() {
    let run = support::run(&line("risk", CASTAIC, "--operate replan --samples 200000"));
    assert_eq!((run.code, run.stderr.as_str()), (0, ""));
}

#[test]
fn errors_carry_no_control_characters() {
    for args in [
        &["plan", "\u{1b}[2Jmissing.toml"][..],
        &["plan", CASTAIC, "--trace", "\u{1b}[2J=1"],
        &["plan", CASTAIC, "--demand-scale", "\u{9b}2J"],
    ] {
        let run = support::run(args);
        assert_eq!(run.code, 2);
        assert!(
            !run.stderr.contains(['\u{1b}', '\u{9b}']),
            "{:?}",
            run.stderr
        );
    }
}

/// Sends each signal to a run that is writing a file, after a shell's `setup`. Returns how it ended.
#[cfg(unix)]
fn signalled(setup: &str, signals: &[&str]) -> std::process::ExitStatus {
    let scratch = Scratch::new();
    let flags = format!(
        "--samples 5000000 --threads 1 --members {}",
        scratch.path("out.csv")
    );
    let mut command = support::after_shell(setup);
    command.args(line("risk", CASTAIC, &flags));
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let files = || std::fs::read_dir(scratch.path("")).unwrap().count();
    while files() == 0 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    for signal in signals {
        let mut kill = std::process::Command::new("sh");
        kill.args(["-c", &format!("kill -{signal} {}", child.id())]);
        assert!(kill.status().unwrap().success());
    }
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.stdout.len(), files()), (0, 0), "{signals:?}");
    output.status
}

#[cfg(unix)]
#[test]
fn a_signal_ends_the_run_and_leaves_no_file() {
    use std::os::unix::process::ExitStatusExt;

    assert_eq!(signalled(":", &["INT"]).code(), Some(130));
    assert_eq!(signalled(":", &["TERM"]).signal(), Some(15));
    // As under `nohup`.
    assert_eq!(
        signalled("trap '' HUP", &["HUP", "TERM"]).signal(),
        Some(15)
    );
    // If these tests are run under `nohup`, the second signal ends it.
    assert!(matches!(
        signalled(":", &["HUP", "TERM"]).signal(),
        Some(1 | 15)
    ));
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_cannot_fit_in_memory_is_refused_before_it_starts() {
    let mut command = support::after_shell("ulimit -v 1500000");
    let flags = "--samples 100000000 --threads 1 --engine native";
    let output = command.args(line("risk", CASTAIC, flags)).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2), "{said}");
    assert!(said.contains("3,200 MB of memory"), "{said}");
}
