//! Flags that are refused, and help.

use super::*;

#[test]
fn bad_flags_exit_2_with_a_remedy() {
    let cases = [
        ("plan", "--reliability 95 --method annual", "write 0.95"),
        ("plan", "--reliability 99.5% --method annual", "write 0.995"),
        ("plan", "--reliability 1 --method annual", "below 1"),
        ("plan", "--reliability NaN --method annual", "finite"),
        ("plan", "--reliability 0.9", "--method"),
        ("plan", "--method joint", "--reliability"),
        ("plan", "--demand-scale -1", "above 0"),
        ("plan", "--demand-scale 1:2:0.5", "sweep"),
        ("plan", "--trace swp", "NAME=V1"),
        ("plan", "--trace spw=1,2,3,4,5", "`swp`"),
        ("plan", "--trace swp=1,2", "2 values for 5 years"),
        ("plan", "--trace swp=1,2,-3,4,5", "2011"),
        ("plan", "--trace swp=1,2,3,inf,5", "2012"),
        ("plan", "--trace swp=1 --trace swp=2", "twice"),
        (
            "plan",
            "--trace swp=1 --reliability 0.9 --method joint",
            "cannot be used",
        ),
        ("risk", "--samples 0", "from 1 to 100,000,000"),
        ("risk", "--samples 1e12", "from 1 to 100,000,000"),
        ("risk", "--threads 0", "from 1 to"),
        ("risk", "--operate fixed", "--reliability"),
        ("risk", "--operate plugin", "--plugin"),
        (
            "risk",
            "--reliability 0.9 --method joint",
            "--operate replan",
        ),
        ("sweep", "", "FROM:TO:STEP"),
        ("sweep", "--demand-scale 1:2", "FROM:TO:STEP"),
        ("sweep", "--demand-scale 1:2:0", "never leads"),
        ("sweep", "--demand-scale 2:1:0.1", "never leads"),
        ("sweep", "--demand-scale 1:2:1e-9", "at most 1,000"),
        (
            "sweep",
            "--demand-scale 1:2:1 --set saugus.max=1:2:1",
            "more than one",
        ),
        ("sweep", "--set saugus.max=25000:0:-5000", "saugus"),
        ("sweep", "--set saugas.max=25000:30000:5000", "`saugus`"),
        ("advise", "--max-risk 5", "write 0.05"),
        ("advise", "--max-risk 0", "0.05"),
    ];
    for (command, flags, remedy) in cases {
        support::refused(&line(command, CASTAIC, flags), 2, &[remedy]);
    }
}

#[test]
fn every_model_command_takes_the_common_flags() {
    for command in ["plan", "risk", "sweep", "compare", "advise", "export"] {
        let help = support::text(&[command, "--help"]);
        assert_says(
            &help,
            &[
                "--format",
                "--demand-scale",
                "--plugin",
                "--engine",
                "--set",
            ],
        );
    }
}

#[test]
fn completions_know_commands_and_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert_says(
            &support::text(&["completions", shell]),
            &["advise", "max-risk"],
        );
    }
}
