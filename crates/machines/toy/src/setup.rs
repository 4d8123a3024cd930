//! Toy Assembly's options.

use std::time::Duration;

use smalliron_assembler::{OptionError, OptionSpec, Options, Stage, parse_number, parse_size};

use crate::asm::AssembleOptions;

const DEFAULT_STACK_SIZE: u16 = 512;

pub const OPTIONS: &[OptionSpec] = &[
    OptionSpec {
        name: "debug-info",
        value_name: None,
        stage: Stage::File,
        help: "write the names of labels into the ROM",
    },
    OptionSpec {
        name: "stack-size",
        value_name: Some("SIZE"),
        stage: Stage::Run,
        help: "bytes of stack, up to 65535 (default 512)",
    },
    OptionSpec {
        name: "nop-delay",
        value_name: Some("MS"),
        stage: Stage::Run,
        help: "milliseconds that each NOP waits (default 0)",
    },
];

/// The options, parsed.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub assemble: AssembleOptions,
    pub stack_size: u16,
    pub nop_delay: Duration,
}

impl Setup {
    pub fn parse(options: &Options) -> Result<Setup, OptionError> {
        let stack_size = options.get("stack-size", |text| {
            let size = parse_size(text).map_err(|error| error.to_string())?;
            u16::try_from(size).map_err(|_| format!("the stack has at most {} bytes", u16::MAX))
        })?;
        Ok(Setup {
            assemble: AssembleOptions { debug_info: options.has("debug-info") },
            stack_size: stack_size.unwrap_or(DEFAULT_STACK_SIZE),
            nop_delay: Duration::from_millis(options.get("nop-delay", parse_number)?.unwrap_or(0)),
        })
    }
}
