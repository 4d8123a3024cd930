//! The `iron` command.

mod cli;
mod commands;
mod failure;
mod files;
mod state;
mod stdio;

use std::process::ExitCode;

use crate::cli::{Cli, Command};

fn main() -> ExitCode {
    let outcome = match Cli::from_arguments().command {
        Command::Run(arguments) => commands::run::run(&arguments),
        Command::Build(arguments) => commands::build::build(&arguments),
        Command::Disasm(arguments) => commands::disasm::disasm(&arguments),
    };
    outcome.unwrap_or_else(|failure| failure.report()).into()
}
