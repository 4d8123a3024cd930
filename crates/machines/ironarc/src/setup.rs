//! IronArc's options.

use smalliron_assembler::{OptionError, OptionSpec, Options, Stage, parse_number, parse_size};
use smalliron_core::Mount;

use crate::asm::AssembleOptions;
use crate::devices::choice::{ChoiceError, DeviceChoice};
use crate::machine::schedule::{Change, Schedule};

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
    option(
        "device",
        "NAME[=ARG]",
        Stage::Run,
        "attach storage=FILE, storage=mem:SIZE, timer, keyboard[=TEXT], monitor, process, \
         folder=DIR or writable-folder=DIR",
    ),
    option("attach-at", "STEPS:NAME[=ARG]", Stage::Run, "attach a device after that many steps"),
    option("detach-at", "STEPS:NAME", Stage::Run, "detach a device after that many steps"),
];

/// The options, parsed.
#[derive(Clone, Debug)]
pub struct Setup {
    pub assemble: AssembleOptions,
    pub memory: u64,
    pub load_address: u64,
    pub stack_address: Option<u64>,
    pub devices: Vec<DeviceChoice>,
    pub schedule: Schedule,
}

impl Setup {
    pub fn parse(options: &Options) -> Result<Setup, OptionError> {
        let memory = options.get("memory", |text| match parse_size(text) {
            Ok(size) if size > MOST_MEMORY => Err("IronArc has at most 4G of memory".into()),
            size => size.map_err(|error| error.to_string()),
        })?;
        let load_address = options.get("load-address", parse_number)?.unwrap_or(0);
        let attach = |what: &str| DeviceChoice::parse(what).map(Change::Attach);
        let detach = |what: &str| DeviceChoice::parse_name(what).map(Change::Detach);
        let mut changes = options.all("attach-at", |text| timed(text, attach))?;
        changes.extend(options.all("detach-at", |text| timed(text, detach))?);
        Ok(Setup {
            assemble: AssembleOptions {
                format: options.get("format", str::parse)?,
                origin: options.get("origin", parse_number)?.unwrap_or(load_address),
            },
            memory: memory.unwrap_or(DEFAULT_MEMORY),
            load_address,
            stack_address: options.get("stack-address", parse_number)?,
            devices: options.all("device", DeviceChoice::parse)?,
            schedule: Schedule::new(changes),
        })
    }

    /// The host's files and folders that the devices need, now or later in the run.
    pub fn mounts(&self) -> Vec<Mount> {
        self.devices.iter().chain(self.schedule.devices()).filter_map(DeviceChoice::mount).collect()
    }
}

/// Reads `STEPS:WHAT`.
fn timed(
    text: &str,
    change: fn(&str) -> Result<Change, ChoiceError>,
) -> Result<(u64, Change), ChoiceError> {
    let (steps, what) = text.split_once(':').ok_or(ChoiceError::NoSteps)?;
    let steps = parse_number(steps).ok().filter(|&steps| steps > 0).ok_or(ChoiceError::NoSteps)?;
    Ok((steps, change(what)?))
}
