//! B32's options.

use smalliron_assembler::{OptionError, OptionSpec, Options, Stage, parse_number};

use crate::screen;

pub const OPTIONS: &[OptionSpec] = &[
    OptionSpec {
        name: "origin",
        value_name: Some("ADDRESS"),
        stage: Stage::File,
        help: "where the program is loaded (default: its .org, or 0x1000)",
    },
    OptionSpec {
        name: "device",
        value_name: Some("NAME[=ARG]"),
        stage: Stage::Run,
        help: "screen=ADDRESS adds a second screen",
    },
];

/// The options, parsed.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub origin: Option<u16>,
    pub second_screen: Option<u16>,
}

#[derive(Debug, thiserror::Error)]
pub enum BadDevice {
    #[error("BadDevice: B32's only device is a second screen, as in `screen=0xB000`")]
    Unknown,
    #[error("BadDevice: the screen needs an address, in decimal or as in `screen=0xB000`")]
    NoAddress,
    #[error(
        "BadDevice: the second screen must fit in memory beside the first, so its address is \
         0 to 0x9060 or 0xAFA0 to 0xF060"
    )]
    Misplaced,
    #[error("BadDevice: B32 has at most two screens")]
    Third,
    #[error("BadDevice: typed code lies where that screen would")]
    OverTypedCode,
    #[error("only a second `screen` can be detached, if there is one")]
    NotDetachable,
}

impl Setup {
    pub fn parse(options: &Options) -> Result<Setup, OptionError> {
        let origin = options.get("origin", |text| {
            let address = parse_number(text).map_err(|error| error.to_string())?;
            u16::try_from(address).map_err(|_| "B32's last address is 0xFFFF".to_owned())
        })?;
        let mut has_second = false;
        let second_screen = options.get("device", |text| {
            let base = screen_base(text)?;
            if std::mem::replace(&mut has_second, true) { Err(BadDevice::Third) } else { Ok(base) }
        })?;
        Ok(Setup { origin, second_screen })
    }
}

pub fn screen_base(device: &str) -> Result<u16, BadDevice> {
    let ("screen", address) = device.split_once('=').unwrap_or((device, "")) else {
        return Err(BadDevice::Unknown);
    };
    let address = parse_number(address).map_err(|_| BadDevice::NoAddress)?;
    let has_room = |base: &u16| {
        base.checked_add(screen::BYTES - 1).is_some()
            && base.abs_diff(screen::FIRST_BASE) >= screen::BYTES
    };
    u16::try_from(address).ok().filter(has_room).ok_or(BadDevice::Misplaced)
}
