//! The arguments that several commands take.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Args, FromArgMatches};
use smalliron_vm::assembler::{OptionSpec, Stage};
use smalliron_vm::{Engine, Loader, MACHINES, Program, machine_named};

use crate::failure::{Failure, say};

#[derive(Args, Clone, Copy)]
pub struct EngineChoice {
    /// `auto` interprets, and compiles what gets hot; `jit` compiles all that it can
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum EngineName {
    Auto,
    Interp,
    Jit,
}

impl From<EngineName> for Engine {
    fn from(name: EngineName) -> Engine {
        match name {
            EngineName::Auto => Engine::Auto,
            EngineName::Interp => Engine::Interpreter,
            EngineName::Jit => Engine::Jit,
        }
    }
}

impl From<EngineChoice> for Engine {
    fn from(choice: EngineChoice) -> Engine {
        choice.engine.into()
    }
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
