//! The five binary formats.
//!
//! ```text
//! iexe3, iexe2  "IEXE" version assembler entry       | globals | code | strings
//! iexe1         "IEXE" version assembler entry table | globals | code | count offsets strings
//! ifb           instruction-count                              | code | count strings
//! raw                                                            code
//! ```
//!
//! A string is a 32-bit length and that many bytes. All numbers are little-endian.

mod error;
mod load;
mod write;

use std::fmt;
use std::str::FromStr;

pub use error::{FormatError, UnknownFormat};
pub use load::Executable;
pub(crate) use load::{string_at, table_offset};
pub(crate) use write::Contents;

use crate::isa::Family;

/// The first bytes of a file with a header.
pub const MAGIC: &[u8; 4] = b"IEXE";
/// The most bytes of globals that a source may ask for.
pub const MAX_GLOBALS: usize = 1 << 28;

// Where the header's fields lie.
const VERSION_FIELD: usize = 4;
pub(crate) const ASSEMBLER_FIELD: usize = 8;
pub(crate) const ENTRY_FIELD: usize = 12;
const TABLE_FIELD: usize = 20;

/// The bytes of a string's length, or of a count.
pub(crate) const COUNT_BYTES: usize = 4;

/// A layout of binary file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Version 3.0, the default.
    Iexe3,
    /// The same layout under an earlier version number.
    Iexe2,
    /// Versions 1.x, with a table of strings.
    Iexe1,
    /// The flat binary: counted instructions, then counted strings.
    Ifb,
    /// Code and nothing else.
    Raw,
}

impl Format {
    /// Every format, newest first.
    pub const ALL: [Format; 5] =
        [Format::Iexe3, Format::Iexe2, Format::Iexe1, Format::Ifb, Format::Raw];

    /// Its name after `--format` and `.format`.
    pub const fn name(self) -> &'static str {
        match self {
            Format::Iexe3 => "iexe3",
            Format::Iexe2 => "iexe2",
            Format::Iexe1 => "iexe1",
            Format::Ifb => "ifb",
            Format::Raw => "raw",
        }
    }

    /// The generation that it belongs to.
    pub const fn family(self) -> Family {
        match self {
            Format::Iexe3 | Format::Iexe2 => Family::New,
            Format::Iexe1 | Format::Ifb | Format::Raw => Family::Old,
        }
    }

    /// The size of the `IEXE` header; 0 if there is none, and so no globals either.
    pub(crate) const fn header_size(self) -> usize {
        match self {
            Format::Iexe3 | Format::Iexe2 => 20,
            Format::Iexe1 => 28,
            Format::Ifb | Format::Raw => 0,
        }
    }

    /// How many bytes at the start of the file are not loaded.
    pub(crate) const fn image_start(self) -> usize {
        if matches!(self, Format::Ifb) { COUNT_BYTES } else { 0 }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Format, UnknownFormat> {
        let found = Format::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| UnknownFormat(name.to_owned()))
    }
}
