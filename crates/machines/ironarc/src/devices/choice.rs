//! The built-in devices, as options ask for them.

use smalliron_assembler::{QuantityError, parse_size};
use smalliron_core::Mount;
use smalliron_source::closest;

use super::bus::split_index;
use super::{Debugger, Device, Folder, Keyboard, Monitor, Process, Storage, Terminal, Timer};

const MOST_STORAGE_IN_MEMORY: u64 = 1 << 32;

/// What may stand before the `=`, aliases apart.
const NAMES: [&str; 9] = [
    "terminal",
    "debugger",
    "storage",
    "timer",
    "keyboard",
    "monitor",
    "process",
    "folder",
    "writable-folder",
];

/// A device that can be asked for by name. Each machine makes its own from this.
#[derive(Clone, Debug)]
pub(crate) enum DeviceChoice {
    Terminal,
    Debugger,
    StorageInMemory(u64),
    StorageInFile(String),
    Timer,
    Keyboard(Option<String>),
    Monitor,
    Process,
    Folder(String),
    WritableFolder(String),
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ChoiceError {
    #[error("there is no such device; did you mean `{0}`?")]
    Misspelled(&'static str),
    #[error("there is no such device; the devices are {}", NAMES.join(", "))]
    Unknown,
    #[error("System is always attached")]
    System,
    #[error("`{0}` takes no argument")]
    Argument(&'static str),
    #[error("write `storage=FILE` or `storage=mem:SIZE`")]
    NoStorage,
    #[error("write `{0}=DIR`")]
    NoFolder(&'static str),
    #[error("a storage in memory has at most 4G")]
    TooLarge,
    #[error(transparent)]
    Quantity(#[from] QuantityError),
    #[error("a device to detach has only a name, such as `timer` or `storage@4`")]
    NotOnlyAName,
    #[error("expected a number of steps from 1 up, a colon and a device, such as `1000:timer`")]
    NoSteps,
}

impl DeviceChoice {
    /// Reads `NAME[=ARG]`.
    pub fn parse(text: &str) -> Result<DeviceChoice, ChoiceError> {
        let (name, argument) = text.split_once('=').map_or((text, None), |(a, b)| (a, Some(b)));
        Ok(match (listed_name(name)?, argument) {
            ("terminal", None) => Self::Terminal,
            ("debugger", None) => Self::Debugger,
            ("timer", None) => Self::Timer,
            ("monitor", None) => Self::Monitor,
            ("process", None) => Self::Process,
            ("keyboard", text) => Self::Keyboard(text.map(String::from)),
            ("storage", None | Some("")) => return Err(ChoiceError::NoStorage),
            ("storage", Some(place)) => match place.strip_prefix("mem:").map(parse_size) {
                None => Self::StorageInFile(place.into()),
                Some(Ok(size)) if size > MOST_STORAGE_IN_MEMORY => {
                    return Err(ChoiceError::TooLarge);
                }
                Some(size) => Self::StorageInMemory(size?),
            },
            (name @ ("folder" | "writable-folder"), None | Some("")) => {
                return Err(ChoiceError::NoFolder(name));
            }
            ("folder", Some(path)) => Self::Folder(path.into()),
            ("writable-folder", Some(path)) => Self::WritableFolder(path.into()),
            (name, _) => return Err(ChoiceError::Argument(name)),
        })
    }

    /// Reads the name of a device to detach, and gives it as a program would write it.
    pub fn parse_name(text: &str) -> Result<String, ChoiceError> {
        if text.contains('=') {
            return Err(ChoiceError::NotOnlyAName);
        }
        let (name, index) = split_index(text.as_bytes());
        let name = listed_name(&text[..name.len()])?.trim_start_matches("writable-");
        match (name, index) {
            (_, None) => Ok(name.into()),
            ("storage" | "folder", Some(index)) => Ok(format!("{name}@{index}")),
            (_, Some(_)) => Err(ChoiceError::NotOnlyAName),
        }
    }

    /// What to put after `--device` to get the device that programs know by that name.
    pub fn flag_for(name: &[u8]) -> Option<&'static str> {
        match listed_name(str::from_utf8(name).ok()?).ok()? {
            "storage" => Some("storage=FILE"),
            "folder" => Some("folder=DIR"),
            "writable-folder" => None,
            name => Some(name),
        }
    }

    pub fn make(&self) -> Box<dyn Device> {
        match self {
            Self::Terminal => Box::new(Terminal::default()),
            Self::Debugger => Box::new(Debugger),
            Self::StorageInMemory(size) => Box::new(Storage::in_memory(*size)),
            Self::StorageInFile(path) => Box::new(Storage::in_file(path)),
            Self::Timer => Box::new(Timer::default()),
            Self::Keyboard(None) => Box::new(Keyboard::default()),
            Self::Keyboard(Some(text)) => Box::new(Keyboard::typing(text)),
            Self::Monitor => Box::new(Monitor),
            Self::Process => Box::new(Process),
            Self::Folder(path) => Box::new(Folder::read_only(path)),
            Self::WritableFolder(path) => Box::new(Folder::writable(path)),
        }
    }

    pub fn mount(&self) -> Option<Mount> {
        self.make().mount().cloned()
    }
}

/// The one of [`NAMES`] that a name or an alias stands for.
fn listed_name(name: &str) -> Result<&'static str, ChoiceError> {
    let with_aliases = [Terminal::default().info(), Debugger.info(), Storage::in_memory(0).info()];
    let aliased = with_aliases.into_iter().find(|info| info.answers_to(name.as_bytes()));
    let name = aliased.map_or(name, |info| info.name).to_ascii_lowercase();
    NAMES.into_iter().find(|listed| *listed == name).ok_or_else(|| match &*name {
        "system" => ChoiceError::System,
        _ => closest(&name, NAMES).map_or(ChoiceError::Unknown, ChoiceError::Misspelled),
    })
}
