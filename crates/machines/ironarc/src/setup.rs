//! IronArc's options.

use smalliron_assembler::{OptionError, OptionSpec, Options, Stage, parse_number, parse_size};

use crate::asm::AssembleOptions;
use crate::devices::{Debugger, Device, Terminal, Timer};

/// The size of context 0 unless told otherwise.
const DEFAULT_MEMORY: u64 = 1 << 20;
const MOST_MEMORY: u64 = 1 << 32;

const fn option(
    name: &'static str,
    value: &'static str,
    stage: Stage,
    help: &'static str,
) -> OptionSpec {
    OptionSpec { name, value_name: Some(value), stage, help }
}

pub const OPTIONS: &[OptionSpec] = &[
    option("format", "FORMAT", Stage::File, "iexe3 (default), iexe2, iexe1, ifb or raw"),
    option("origin", "ADDRESS", Stage::File, "the load address that strings are built for"),
    option("memory", "SIZE", Stage::Run, "bytes of memory, up to 4G (default 1M)"),
    option("load-address", "ADDRESS", Stage::Run, "where the image goes (default 0)"),
    option("stack-address", "ADDRESS", Stage::Run, "the first esp (default: after the image)"),
    option("device", "NAME[=ARG]", Stage::Run, "attach a device: timer"),
];

/// The options, parsed.
#[derive(Clone, Debug)]
pub struct Setup {
    pub assemble: AssembleOptions,
    pub memory: u64,
    pub load_address: u64,
    pub stack_address: Option<u64>,
    pub devices: Vec<DeviceChoice>,
}

impl Setup {
    pub fn parse(options: &Options) -> Result<Setup, OptionError> {
        let memory = options.get("memory", |text| match parse_size(text) {
            Ok(size) if size > MOST_MEMORY => Err("IronArc has at most 4G of memory".into()),
            size => size.map_err(|error| error.to_string()),
        })?;
        let load_address = options.get("load-address", parse_number)?.unwrap_or(0);
        Ok(Setup {
            assemble: AssembleOptions {
                format: options.get("format", str::parse)?,
                origin: options.get("origin", parse_number)?.unwrap_or(load_address),
            },
            memory: memory.unwrap_or(DEFAULT_MEMORY),
            load_address,
            stack_address: options.get("stack-address", parse_number)?,
            devices: options.all("device", DeviceChoice::parse)?,
        })
    }
}

/// A device that can be asked for by name.
#[derive(Clone, Copy, Debug)]
pub enum DeviceChoice {
    Terminal,
    Debugger,
    Timer,
}

impl DeviceChoice {
    const ALL: [DeviceChoice; 3] = [Self::Terminal, Self::Debugger, Self::Timer];

    fn parse(text: &str) -> Result<DeviceChoice, String> {
        let (name, argument) = text.split_once('=').map_or((text, None), |(a, b)| (a, Some(b)));
        let found = Self::ALL.into_iter().find(|it| it.make().info().answers_to(name.as_bytes()));
        match (found, argument) {
            (Some(choice), None) => Ok(choice),
            (Some(_), Some(_)) => Err(format!("`{name}` takes no argument")),
            (None, _) => Err("the devices are terminal, debugger and timer".into()),
        }
    }

    /// What to put after `--device` to get the device that programs know by that name.
    pub fn flag_for(name: &[u8]) -> Option<String> {
        let mut infos = Self::ALL.into_iter().map(|choice| choice.make().info());
        infos.find(|info| info.answers_to(name)).map(|info| info.name.to_lowercase())
    }

    pub fn make(self) -> Box<dyn Device> {
        match self {
            Self::Terminal => Box::new(Terminal::default()),
            Self::Debugger => Box::new(Debugger),
            Self::Timer => Box::new(Timer::default()),
        }
    }
}
