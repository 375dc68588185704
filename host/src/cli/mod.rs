//! The command line: parsing, printing and exit codes.

mod commands;
mod flags;
pub(crate) mod output;
mod pace;
pub(crate) mod risk_files;
mod signals;
mod terminal;
mod typed;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use acrefoot_study::text::escape_page;
use clap::{CommandFactory, Parser};

use crate::{Error, Result};
use commands::Command;
use terminal::tell;

/// Tells a water agency what to pump, buy, bank and draw this year, at least cost and a chosen risk
#[derive(Parser)]
#[command(name = "acrefoot", version, max_term_width = 100)]
#[command(after_help = "New here? `acrefoot init` writes a working model to start from.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    run_with(std::env::args_os().collect()).into()
}

/// The same for these arguments, the program's name first, and returns the exit code. It takes over
/// the process's signals and may end it, so call it once, as a program's whole work.
pub fn run_with(arguments: Vec<OsString>) -> u8 {
    let cli = match Cli::try_parse_from(typed::ARGUMENTS.get_or_init(|| arguments)) {
        Ok(cli) => cli,
        Err(refusal) if refusal.use_stderr() => {
            tell(refusal.to_string().trim_end());
            return 2;
        }
        Err(help) => help.exit(),
    };
    signals::remove_drafts_on_exit();
    let output = terminal::with_progress(|| cli.command.run(Cli::command));
    match output.and_then(|output| print(&output)) {
        Ok(()) => 0,
        Err(error) => {
            tell(&format!("error: {error}"));
            error.exit_code()
        }
    }
}

fn print(output: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(escape_page(output).as_bytes());
    match written.and_then(|()| stdout.flush()) {
        // A reader such as `head` may leave once it has seen enough.
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Internal(format!("cannot print the result: {cause}")))
        }
        _ => Ok(()),
    }
}
