//! The command line.

mod shared;

use std::ffi::OsString;
use std::path::{self, Path};

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};
use smalliron_grader::Suite;
use smalliron_vm::source::characters::plain_spelling;
use smalliron_vm::source::closest;

pub use self::shared::{EngineChoice, EngineName, MachineChoice, Subject};
use crate::commands::{
    build, completions, dap, debug, disasm, lsp, man_pages, new, run, serve, shell, test,
};

/// What other tools call a command.
const OTHER_NAMES: [(&str, &str); 6] = [
    ("assemble", "build"),
    ("compile", "build"),
    ("grade", "test"),
    ("init", "new"),
    ("repl", "shell"),
    ("step", "debug"),
];

/// Builds, runs, debugs and grades programs for small teaching computers.
#[derive(Parser)]
#[command(name = "iron", version)]
#[command(
    after_help = "`iron FILE` is short for `iron run FILE`, or for `iron test FILE` with a suite, and `iron` for `iron shell`."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a starter program with its tests, or all the examples
    New(new::Arguments),
    /// Run a binary, or build a source in memory and run it
    Run(run::Arguments),
    /// Assemble or compile a source into a binary
    Build(build::Arguments),
    /// Print a source that builds to the same binary
    Disasm(disasm::Arguments),
    /// Step through programs, forwards and backwards, in a full-screen workbench
    Debug(debug::Arguments),
    /// Run lines of assembly as they are typed, and debug with commands
    Shell(shell::Arguments),
    /// Run test suites, and grade programs with them
    Test(test::Arguments),
    /// Run a node: many supervised programs, and the shell over SSH
    Serve(serve::Arguments),
    /// Be an editor's language server, on stdin and stdout
    Lsp(lsp::Arguments),
    /// Be an editor's debug adapter, on stdin and stdout
    Dap(dap::Arguments),
    /// Print the script that lets a shell complete commands and flags
    Completions(completions::Arguments),
    /// Write a man page for each command
    ManPages(man_pages::Arguments),
}

impl Cli {
    pub fn from_arguments() -> Cli {
        // On Windows, it is up to a program to expand `*`.
        let mut arguments: Vec<OsString> = wild::args_os().collect();
        match arguments.get(1) {
            None => arguments.push("shell".into()),
            Some(first) if Suite::has_suffix(Path::new(first)) => {
                arguments.insert(1, "test".into());
            }
            Some(first) if implies_run(first) => arguments.insert(1, "run".into()),
            Some(_) => {}
        }
        // A complaint quotes the arguments, and may end up in a log.
        Cli::try_parse_from(&arguments).unwrap_or_else(|complaint| {
            let fit_for_logs = Cli::try_parse_from(arguments.iter().map(without_login)).err();
            with_advice(fit_for_logs.unwrap_or(complaint), &arguments).exit()
        })
    }
}

/// Names what was meant, where clap's own guess would be none or a worse one.
fn with_advice(mut complaint: clap::Error, arguments: &[OsString]) -> clap::Error {
    let (cli, word) = (Cli::command(), arguments[1].to_string_lossy());
    let advice = match (complaint.kind(), cli.find_subcommand(&*word)) {
        (ErrorKind::InvalidSubcommand, None) => {
            let known = OTHER_NAMES.iter().find(|(other, _)| *other == word).map(|it| it.1);
            let meant =
                known.or_else(|| closest(&word, cli.get_subcommands().map(|it| it.get_name())));
            meant.map(|name| (ContextKind::SuggestedSubcommand, name.to_owned()))
        }
        (ErrorKind::UnknownArgument, Some(command)) => {
            let meant =
                arguments.iter().find_map(|it| flag_with_wrong_dashes(it.to_str()?, command));
            meant.map(|flag| (ContextKind::SuggestedArg, flag))
        }
        _ => None,
    };
    if let Some((kind, meant)) = advice {
        complaint.remove(ContextKind::Suggested);
        complaint.insert(kind, ContextValue::String(meant));
    }
    complaint
}

/// The flag that an argument would be with two plain dashes. Word processors join them into one.
fn flag_with_wrong_dashes(argument: &str, command: &clap::Command) -> Option<String> {
    let is_dash = |it: char| it == '-' || plain_spelling(it).is_some_and(|it| it.starts_with('-'));
    let name = argument.strip_prefix(is_dash)?.trim_start_matches(is_dash);
    let flag = format!("--{name}");
    (flag != argument && command.get_arguments().any(|it| it.get_long() == Some(name)))
        .then_some(flag)
}

fn without_login(argument: &OsString) -> OsString {
    let text = argument.to_string_lossy();
    match text.split_once("://").and_then(|(scheme, rest)| Some((scheme, rest.rsplit_once('@')?.1)))
    {
        Some((scheme, host)) => format!("{scheme}://...@{host}").into(),
        None => argument.clone(),
    }
}

/// Whether the first argument is a file or one of `run`'s flags. A bare word that names no file is
/// more likely a mistyped command.
fn implies_run(first: &OsString) -> bool {
    let word = first.to_string_lossy();
    let is_own = ["help", "-h", "--help", "-V", "--version"].contains(&&*word);
    let is_command = Cli::command().find_subcommand(first).is_some();
    let is_bare = !word.contains(['.', '-']) && !word.contains(path::is_separator);
    !is_own && !is_command && (!is_bare || Path::new(first).exists())
}
