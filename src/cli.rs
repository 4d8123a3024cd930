//! The commands, and the arguments that they share.

use std::ffi::OsString;
use std::path::{self, Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use smalliron_vm::assembler::{OptionSpec, Stage};
use smalliron_vm::{Loader, MACHINES, Program, machine_named};

use crate::commands::{
    build, completions, dap, debug, disasm, lsp, man_pages, new, run, serve, shell, test,
};
use crate::failure::{Failure, say};

/// Builds, runs, debugs and grades programs for small teaching computers.
#[derive(Parser)]
#[command(name = "iron", version)]
#[command(after_help = "`iron FILE` is short for `iron run FILE`, and `iron` for `iron shell`.")]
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
            Some(first) if implies_run(first) => arguments.insert(1, "run".into()),
            Some(_) => {}
        }
        // A complaint quotes the arguments, and may end up in a log.
        Cli::try_parse_from(&arguments).unwrap_or_else(|complaint| {
            Cli::try_parse_from(arguments.iter().map(without_login))
                .err()
                .unwrap_or(complaint)
                .exit()
        })
    }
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

/// The program to work on.
#[derive(Args)]
pub struct Subject<const RUNS: bool> {
    /// The program
    pub file: PathBuf,
    #[command(flatten)]
    choice: MachineChoice<RUNS>,
}

/// Which machine, and its options. With `RUNS`, those for setting it up are among them.
#[derive(Args)]
pub struct MachineChoice<const RUNS: bool> {
    /// The machine, where the file leaves it in doubt
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = machine_names())]
    pub machine: Option<String>,
    #[command(flatten)]
    options: MachineOptions<RUNS>,
}

impl<const RUNS: bool> MachineChoice<RUNS> {
    pub fn options(&self) -> &[(&'static str, String)] {
        &self.options.0
    }

    pub fn loader(&self) -> Result<Loader, Failure> {
        let mut loader = Loader::new();
        if let Some(name) = &self.machine {
            loader = loader.machine(machine_named(name)?);
        }
        Ok(self.options.0.iter().fold(loader, |loader, (name, value)| loader.option(name, value)))
    }
}

fn machine_names() -> PossibleValuesParser {
    PossibleValuesParser::new(MACHINES.iter().map(|machine| machine.about().name))
}

impl<const RUNS: bool> Subject<RUNS> {
    /// Opens the file with `read`, and shows any warnings.
    pub fn open(
        &self,
        read: impl FnOnce(&Loader, &Path) -> Result<Program, smalliron_vm::Error>,
    ) -> Result<Program, Failure> {
        let program = read(&self.choice.loader()?, &self.file)?;
        if let Some(warnings) = crate::open::warnings(&program, crate::failure::wants_colour()) {
            say(|_| warnings);
        }
        let is_assembly = program.source().is_some() && program.language().is_none();
        if is_assembly && program.debug_info().statements().next().is_none() {
            say(|_| format!("warning: {} has no instructions; was it saved?", self.file.display()));
        }
        Ok(program)
    }
}

/// The flags that the machines declare, as names and values.
struct MachineOptions<const RUNS: bool>(Vec<(&'static str, String)>);

impl<const RUNS: bool> MachineOptions<RUNS> {
    /// Each flag once, with a line of help from every machine that takes it.
    fn declared() -> Vec<(OptionSpec, Vec<String>)> {
        let mut flags: Vec<(OptionSpec, Vec<String>)> = Vec::new();
        for about in MACHINES.iter().map(|machine| machine.about()) {
            for option in about.options.iter().filter(|it| RUNS || it.stage == Stage::File) {
                let help = format!("{}: {}", about.title, option.help);
                match flags.iter_mut().find(|(known, _)| known.name == option.name) {
                    Some((_, lines)) => lines.push(help),
                    None => flags.push((*option, vec![help])),
                }
            }
        }
        flags
    }
}

impl<const RUNS: bool> Args for MachineOptions<RUNS> {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(Self::declared().into_iter().map(|(option, help)| {
            let flag = Arg::new(option.name).long(option.name).action(ArgAction::Append);
            let flag = flag.help(help.join("\n")).help_heading("Machine options");
            match option.value_name {
                Some(value_name) => flag.value_name(value_name),
                None => flag.num_args(0).default_missing_value(""),
            }
        }))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl<const RUNS: bool> FromArgMatches for MachineOptions<RUNS> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = Self::declared().into_iter().flat_map(|(option, _)| {
            let values = matches.get_many::<String>(option.name).into_iter().flatten();
            values.map(move |value| (option.name, value.clone()))
        });
        Ok(MachineOptions(given.collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
