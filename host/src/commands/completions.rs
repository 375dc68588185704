//! `acrefoot completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::Cli;
use crate::error::Result;

#[derive(clap::Args)]
#[command(after_help = "For bash, add to ~/.bashrc:  source <(acrefoot completions bash)")]
pub struct Args {
    /// The shell to complete in
    shell: Shell,
}

pub fn run(args: &Args) -> Result<String> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "acrefoot", &mut script);
    Ok(String::from_utf8_lossy(&script).into_owned())
}
