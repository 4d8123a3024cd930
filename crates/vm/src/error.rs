use smalliron_assembler::{OptionError, Refusal};
use smalliron_source::characters::printable;
use smalliron_source::{Diagnostics, ReadError};

use crate::{MACHINES, MOST_FILE_BYTES};

/// Why a program cannot be built or started.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file cannot be read.
    #[error("cannot read {}: {cause}", printable(file))]
    Read {
        /// Its name.
        file: String,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// The file has more than [`MOST_FILE_BYTES`].
    #[error("{} is larger than the limit of {MOST_FILE_BYTES} bytes", printable(.0))]
    TooLarge(String),
    /// The source is not text in any known encoding.
    #[error(transparent)]
    Encoding(#[from] ReadError),
    /// The source has mistakes.
    #[error(transparent)]
    Source(Diagnostics),
    /// The binary is malformed, or does not fit the machine.
    #[error("{}: {cause}", printable(file))]
    Binary {
        /// Its name.
        file: String,
        /// The machine's own error, such as [`FormatError`](crate::ironarc::format::FormatError).
        cause: Box<dyn std::error::Error + Send + Sync>,
    },
    /// An option's value is wrong.
    #[error(transparent)]
    Option(OptionError),
    /// The machine has no such option.
    #[error("--{option} does not apply to {machine}")]
    ForeignOption {
        /// The option's name.
        option: String,
        /// The machine's.
        machine: &'static str,
    },
    /// A source was wanted.
    #[error("{}: this is a binary already", printable(.0))]
    NotASource(String),
    /// The file is no assembly, and has a suffix such as Python's.
    #[error("{} is not assembly; to compile it, end its name in .{suffix}", printable(file))]
    Misnamed {
        /// Its name.
        file: String,
        /// That of the language that was most likely meant.
        suffix: &'static str,
    },
    /// The source's language is not for the machine that was asked for.
    #[error("{} can only be compiled for {machine}", printable(file))]
    OtherMachine {
        /// Its name.
        file: String,
        /// The machine that it is for.
        machine: &'static str,
    },
    /// No machine has that name.
    #[error("there is no machine `{}`; the machines are {}", printable(.0), all_machines())]
    UnknownMachine(String),
    /// The file could be for several machines.
    #[error(
        "cannot tell which machine {} is for; choose {} with --machine",
        printable(file),
        candidates.join(" or ")
    )]
    Ambiguous {
        /// Its name.
        file: String,
        /// The machines' names.
        candidates: Vec<&'static str>,
    },
}

impl Error {
    pub(crate) fn refused(file: &str, refusal: Refusal) -> Error {
        match refusal {
            Refusal::Source(diagnostics) => Error::Source(diagnostics),
            Refusal::Option(error) => Error::Option(error),
            Refusal::Binary(cause) => Error::Binary { file: file.into(), cause },
        }
    }
}

fn all_machines() -> String {
    MACHINES.iter().map(|machine| machine.about().name).collect::<Vec<_>>().join(", ")
}
