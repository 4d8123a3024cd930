use std::io::{self, IsTerminal};
use std::path::PathBuf;

use smalliron_vm::assembler::parse_number;

use crate::cli::{EngineChoice, MachineChoice};
use crate::failure::{Exit, Failure};
use crate::files;
use crate::pace::parse_frequency;
use crate::terminal::modes;
use crate::workbench::{self, Speed, Workbench};

#[derive(clap::Args)]
pub struct Arguments {
    /// Sources, binaries or recordings, each in a tab of its own
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    engine: EngineChoice,
    /// Begin at a speed of this many instructions a second, such as 500 or 2M
    #[arg(long, value_name = "HZ", value_parser = parse_frequency)]
    clock: Option<f64>,
    /// Begin at a speed that waits this long before each instruction
    #[arg(long, value_name = "MS", value_parser = parse_number, conflicts_with = "clock")]
    delay: Option<u64>,
    /// Print the keys and what they do
    #[arg(long, exclusive = true)]
    keys: bool,
    #[command(flatten)]
    choice: MachineChoice<true>,
}

pub fn debug(arguments: &Arguments) -> Result<Exit, Failure> {
    if arguments.keys {
        return files::print(workbench::key_list().as_bytes()).map(|()| Exit::Success);
    }
    if !io::stdin().is_terminal() || !modes::can_draw() {
        return Err(Failure::NoTerminal);
    }
    let speed = arguments.clock.map_or(Speed::Delay(arguments.delay.unwrap_or(0)), Speed::Clock);
    let (loader, engine) = (arguments.choice.loader()?, arguments.engine.into());
    let bench = Workbench::open(&arguments.files, &loader, engine, speed)?;
    workbench::run(bench).map_err(Failure::Terminal)
}
