//! `acrefoot completions`.

use clap_complete::Shell;

use crate::Result;

#[derive(clap::Args)]
#[command(after_help = "For bash, add to ~/.bashrc:  source <(acrefoot completions bash)")]
pub struct Args {
    /// The shell to complete in
    shell: Shell,
}

pub fn run(args: Args, mut command: clap::Command) -> Result<String> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "acrefoot", &mut script);
    Ok(String::from_utf8_lossy(&script).into_owned())
}
