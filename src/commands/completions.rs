use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::Cli;
use crate::failure::{Exit, Failure};
use crate::files;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

pub fn completions(Arguments { shell }: &Arguments) -> Result<Exit, Failure> {
    // The generator panics if a write fails, so it is not given the standard output.
    let mut script = Vec::new();
    clap_complete::generate(*shell, &mut Cli::command(), env!("CARGO_BIN_NAME"), &mut script);
    files::print(&script)?;
    Ok(Exit::Success)
}
