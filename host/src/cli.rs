//! The command line: parsing, printing and exit codes.

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;

/// Tells a water agency what to pump, buy, bank and draw this year, at least cost and a chosen risk
#[derive(Parser)]
#[command(name = "acrefoot", version)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(output) => {
            print!("{output}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(error.exit_code())
        }
    }
}
