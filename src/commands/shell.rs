use std::path::PathBuf;

use smalliron_node::{Node, Settings};
use smalliron_vm::{Reach, machine_named, read_file};

use crate::cli::{EngineChoice, MachineChoice};
use crate::failure::{Exit, Failure};
use crate::shell::{Console, Setup, Shell};

#[derive(clap::Args)]
pub struct Arguments {
    /// A source, binary or recording to load
    file: Option<PathBuf>,
    /// Give the program this file as all its input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    #[command(flatten)]
    engine: EngineChoice,
    #[command(flatten)]
    choice: MachineChoice<true>,
}

pub fn shell(arguments: &Arguments) -> Result<Exit, Failure> {
    let Arguments { file, input, engine, choice } = arguments;
    let setup = Setup {
        machine: choice.machine.as_deref().map(machine_named).transpose()?,
        options: choice.options().to_vec(),
        engine: (*engine).into(),
        input: input.as_deref().map(read_file).transpose()?.map(|(_, bytes)| bytes),
        node: Node::start(Settings::default())?,
        reach: Reach::Anywhere,
    };
    let session = setup.first_session(file.as_deref())?;
    Shell::new(&mut Console::open(), setup, session, file.clone()).run()?;
    Ok(Exit::Success)
}
