//! The command line: parsing, printing and exit codes.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Mutex;

use clap::Parser;

use crate::commands::Command;
use crate::error::{Error, Result};
use crate::files;
use crate::lock::lock;
use crate::report::format::escape_page;

/// Tells a water agency what to pump, buy, bank and draw this year, at least cost and a chosen risk
#[derive(Parser)]
#[command(name = "acrefoot", version, max_term_width = 100)]
#[command(after_help = "New here? `acrefoot init` writes a working model to start from.")]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(refusal) if refusal.use_stderr() => {
            tell(refusal.to_string().trim_end());
            return ExitCode::from(2);
        }
        Err(help) => help.exit(),
    };
    // Without the handler Ctrl-C still stops the run, and only a hidden draft stays behind.
    let _ = ctrlc::set_handler(|| {
        tell(&format!("\n{}", Error::Interrupted));
        files::abandon_and_exit(Error::Interrupted.exit_code())
    });
    match cli.command.run().and_then(|output| print(&output)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tell(&format!("error: {error}"));
            ExitCode::from(error.exit_code())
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

/// Writes a line to stderr, escaped. Unlike `eprintln!`, it survives a closed pipe.
pub(crate) fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "{}", escape_page(message));
}

/// Warns on stderr, once however often a command reopens its model.
pub(crate) fn warn(warning: &str) {
    static GIVEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut given = lock(&GIVEN);
    if given.insert(warning.to_owned()) {
        tell(&format!("warning: {warning}"));
    }
}
