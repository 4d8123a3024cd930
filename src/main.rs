//! The `iron` command.

mod cli;
mod cluster_flags;
mod commands;
mod dap;
mod failure;
mod files;
mod framing;
mod lsp;
mod open;
mod pace;
mod phrases;
mod profile;
mod reload;
mod screenshot;
mod shell;
mod ssh;
mod state;
mod terminal;
mod trace;
mod workbench;

use std::process::ExitCode;

use crate::cli::{Cli, Command};

fn main() -> ExitCode {
    files::survive_size_limit();
    let outcome = match Cli::from_arguments().command {
        Command::New(arguments) => commands::new::new(&arguments),
        Command::Run(arguments) => commands::run::run(&arguments),
        Command::Build(arguments) => commands::build::build(&arguments),
        Command::Disasm(arguments) => commands::disasm::disasm(&arguments),
        Command::Debug(arguments) => commands::debug::debug(&arguments),
        Command::Shell(arguments) => commands::shell::shell(&arguments),
        Command::Serve(arguments) => commands::serve::serve(&arguments),
        Command::Test(arguments) => commands::test::test(arguments),
        Command::Lsp(arguments) => commands::lsp::lsp(&arguments),
        Command::Dap(arguments) => commands::dap::dap(&arguments),
        Command::Completions(arguments) => commands::completions::completions(&arguments),
        Command::ManPages(arguments) => commands::man_pages::man_pages(&arguments),
    };
    outcome.unwrap_or_else(|failure| failure.report()).into()
}
