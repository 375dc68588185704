//! Every way to misbehave ends in exit 3, with the file and the cause, and nothing on stdout.

use std::fs;

use super::{TOWN, plugin, with};
use crate::support::{self, Scratch};

const SHELL: &str = include_str!("../../fixtures/plugins/misbehaving/shell.wat");

fn shell(imports: &str, fields: &str, version: &str) -> Vec<u8> {
    let text = SHELL.replace("IMPORTS", imports).replace("FIELDS", fields);
    wat::parse_str(text.replace("VERSION", version)).unwrap()
}

#[track_caller]
fn refused_file(bytes: &[u8], flags: &[&str], cause: &str) {
    let scratch = Scratch::new();
    let file = scratch.write("odd.wasm", bytes);
    let command = [&["plan", TOWN, "--plugin", &file], flags].concat();
    support::refused(&command, 3, &["odd.wasm", cause]);
}

#[track_caller]
fn refused_modes(fixture: &str, modes: &[(&str, &str)]) {
    for (mode, cause) in modes {
        let line = with(
            &["plan", TOWN],
            &format!("examples/{fixture}"),
            &[&format!("mode={mode}")],
        );
        line.refused(3, &[&format!("{fixture}.wasm"), cause]);
    }
}

#[test]
fn an_endless_loop_runs_out_of_fuel_whatever_it_does() {
    let loops = ["loop", "loop-logging", "loop-filling"];
    refused_modes("bad_cost", &loops.map(|mode| (mode, "out of fuel")));
    for mode in ["mode=loop-asking", "mode=loop-printing"] {
        let line = with(
            &["plan", TOWN, "--plugin-fuel=50"],
            "examples/bad_cost",
            &[mode],
        );
        line.refused(3, &["out of fuel after 50 million"]);
    }
    let on_start = "(func $spin (loop br 0)) (start $spin)";
    refused_file(
        &shell("", on_start, "1.0.0"),
        &["--plugin-fuel=50"],
        "out of fuel",
    );
}

#[test]
fn a_plugin_can_only_compute() {
    refused_modes(
        "bad_cost",
        &[
            ("sleep", "tried to sleep"),
            ("file", "tried to open a file"),
            ("exit", "tried to exit"),
            ("position", "only an operator"),
        ],
    );
    for import in [
        "wasi:sockets/tcp@0.2.0",
        "wasi:http/types@0.2.0",
        "acrefoot:plugin/cost@1.0.0",
    ] {
        let bytes = shell(&format!(r#"(import "{import}" (instance))"#), "", "1.0.0");
        refused_file(
            &bytes,
            &[],
            &format!("imports `{import}`, which the sandbox forbids"),
        );
    }
}

#[test]
fn the_clock_is_frozen_the_seed_is_constant_and_the_environment_is_empty() {
    let line = with(&["plan", TOWN], "examples/bad_cost", &["mode=surroundings"]);
    let said = support::run(&line.words()).stderr;
    assert!(said.contains("clock Ok(0ns), 0 variables"), "{said}");
    assert_eq!(said, support::run(&line.words()).stderr);
}

#[test]
fn memory_stack_tables_and_output_are_bounded() {
    refused_modes(
        "bad_cost",
        &[
            ("memory", "64 MiB (--plugin-memory)"),
            ("recursion", "512 KiB (--plugin-stack)"),
            ("huge", "1024 KiB (--plugin-output)"),
            ("many", "2000 prices"),
        ],
    );
    // Each is within the limit by itself.
    refused_file(
        &shell("", "(memory 600) (memory 600)", "1.0.0"),
        &[],
        "--plugin-memory",
    );
    let tables = "(table 60000 funcref) (table 60000 funcref)";
    refused_file(&shell("", tables, "1.0.0"), &[], "--plugin-tables");
    let deepest = ["risk", TOWN, "--plugin-stack=1024"];
    with(
        &deepest,
        "spot_price",
        &["flow=wells", "allocation=river", "full=1"],
    )
    .and("examples/bad_cost", &["mode=recursion"])
    .refused(3, &["1024 KiB"]);
}

#[cfg(unix)]
#[test]
fn the_deepest_recursion_fits_a_main_stack_of_one_mib() {
    let bad = plugin("examples/bad_cost");
    let flags = [
        "--plugin",
        &bad,
        "--plugin-param=mode=recursion",
        "--plugin-stack=1024",
    ];
    let output = support::after_shell("ulimit -s 1024")
        .args(["plan", TOWN])
        .args(flags)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(3), "{output:?}");
}

#[test]
fn the_user_can_move_a_limit_and_a_model_file_cannot() {
    with(&["plan", TOWN], "examples/bad_cost", &["mode=80-mib"]).refused(3, &["--plugin-memory"]);
    let raised = with(
        &["plan", TOWN, "--plugin-memory=100"],
        "examples/bad_cost",
        &["mode=80-mib"],
    );
    assert_eq!(raised.json()["status"], "met");

    let scratch = Scratch::new();
    let town = fs::read_to_string(support::root().join(TOWN)).unwrap();
    let table = format!(
        "[[plugin]]\npath = '{}'\nmemory = 100",
        plugin("energy_surcharge")
    );
    support::refused(
        &["plan", &scratch.write("town.toml", town + &table)],
        2,
        &["memory"],
    );
}

#[test]
fn file_size_and_compile_time_are_bounded() {
    refused_file(
        &vec![0; 2 << 20],
        &["--plugin-file-size=1"],
        "larger than 1 MiB",
    );
    // Cranelift takes many seconds over a million branches.
    let mut module = b"\0asm\x01\0\0\0\x01\x05\x01\x60\x01\x7f\0\x03\x02\x01\0".to_vec();
    let sized = |mut bytes: Vec<u8>| {
        let size = (0..5).map(|at| (bytes.len() >> (7 * at)) as u8 & 0x7f | u8::from(at < 4) << 7);
        let mut sized: Vec<_> = size.collect();
        sized.append(&mut bytes);
        sized
    };
    let body = [
        &[0][..],
        &b"\x03\x40\x20\0\x0d\0\x0b".repeat(1_000_000),
        &[0x0b],
    ]
    .concat();
    module.push(0x0a);
    module.extend(sized([vec![1], sized(body)].concat()));
    let component = [b"\0asm\x0d\0\x01\0\x01".to_vec(), sized(module)].concat();
    refused_file(
        &component,
        &["--plugin-compile-time=1"],
        "longer to compile",
    );
}

#[test]
fn a_file_that_is_no_plugin_is_refused_for_what_it_is() {
    let whole = fs::read(plugin("energy_surcharge")).unwrap();
    refused_file(b"", &[], "empty");
    refused_file(b"price = 5\n", &[], "not a WebAssembly file");
    refused_file(&whole[..6], &[], "cut off");
    refused_file(&whole[..whole.len() / 2], &[], "cut off");
    refused_file(
        &wat::parse_str("(module)").unwrap(),
        &[],
        "core WebAssembly module",
    );
    refused_file(
        &wat::parse_str("(component)").unwrap(),
        &[],
        "not an Acrefoot plugin",
    );
    refused_file(&shell("", "", "2.0.0"), &[], "version 2.0.0");
    refused_file(
        &shell("", "", "1.0.0"),
        &[],
        "does not match the plugin interface",
    );
    refused_file(
        &shell("", "(func $trap unreachable) (start $trap)", "1.0.0"),
        &[],
        "trap",
    );
    for missing in ["no-such.wasm", "fixtures"] {
        support::refused(
            &["plan", TOWN, "--plugin", missing],
            2,
            &[missing, "cannot read"],
        );
    }
}

#[test]
fn a_price_that_makes_no_sense_is_refused() {
    refused_modes(
        "bad_cost",
        &[
            ("nan", "a price of NaN"),
            ("infinite", "a price of inf"),
            ("enormous", "a price of 1e300"),
            ("negative", "a price of -999950"),
            ("falling", "falls from 9 to 5"),
            ("unordered", "must rise"),
            ("unfinished", "no price above 10"),
            ("no-tiers", "0 tiers"),
            ("unknown-flow", "did you mean `wells`"),
            ("unknown-parameter", "unknown parameter `rate`"),
            ("after-the-end", "after the model ends in 2032"),
            ("last-year", "before the model starts"),
        ],
    );
}

#[test]
fn a_rule_that_makes_no_sense_is_refused() {
    refused_modes(
        "bad_policy",
        &[
            ("unknown-flow", "did you mean `bank.withdraw`"),
            ("unknown-bank", "unknown bank `wells`"),
            ("nan-bound", "a min of NaN"),
            ("crossed", "a min of 20 and a max of 10"),
            ("nan-coefficient", "coefficient of NaN"),
            ("enormous", "coefficient of 1e200"),
            ("no-terms", "no terms"),
            ("bad-name", "plain text"),
            ("many", "2000 rules"),
        ],
    );
}

#[test]
fn what_a_plugin_says_reaches_the_user_bounded_and_escaped() {
    for (mode, code, words) in [
        (
            "mode=panic",
            3,
            &[
                "in 2030 it panicked at",
                "cost.rs",
                "the tariff table is",
                "[31mmissing",
            ][..],
        ),
        ("mode=error", 3, &["in 2030", "no tariff for"]),
        (
            "mode=chatty",
            0,
            &["bad_cost.wasm says: line 0", "no more than 50 lines"],
        ),
    ] {
        let run = support::run(&with(&["plan", TOWN], "examples/bad_cost", &[mode]).words());
        assert_eq!(run.code, code, "{}", run.stderr);
        assert!(
            words.iter().all(|word| run.stderr.contains(word)),
            "{}",
            run.stderr
        );
        assert!(run.stderr.lines().count() <= 51);
        for line in run.stderr.lines() {
            assert!(
                line.contains("bad_cost.wasm") && line.len() < 1000,
                "{line}"
            );
            assert!(!line.chars().any(char::is_control), "{line:?}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_solver_and_a_plugin_run_in_little_address_space() {
    let line = with(&["plan", TOWN], "energy_surcharge", &[]);
    let output = std::process::Command::new("sh")
        .args([
            "-c",
            r#"ulimit -v 2000000 && exec "$@""#,
            "sh",
            env!("CARGO_BIN_EXE_acrefoot"),
        ])
        .args(line.words())
        .current_dir(support::root())
        .envs(
            support::command()
                .get_envs()
                .filter_map(|(name, value)| Some((name, value?))),
        )
        .env("RAYON_NUM_THREADS", "2")
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert_eq!(printed, support::text(&line.words()), "{output:?}");
}
