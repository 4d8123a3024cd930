use super::{ENTRY_FIELD, Format, TABLE_FIELD, VERSION_FIELD};
use crate::isa::DecodeError;

/// A name that no format has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no format {0:?}; the formats are {all}", all = Format::ALL.map(Format::name).join(", "))]
pub struct UnknownFormat(pub String);

/// Why a file cannot be loaded. Offsets count from the start of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum FormatError {
    #[error("the file is empty")]
    Empty,
    #[error("HeaderInvalid: the file ends at byte {length}, inside its {needed}-byte header")]
    ShortHeader { length: usize, needed: usize },
    #[error(
        "HeaderInvalid: the version at byte {VERSION_FIELD} is {major}.{minor}, \
         and the latest known is 3.0"
    )]
    Version { major: u16, minor: u16 },
    #[error(
        "HeaderInvalid: the entry at byte {ENTRY_FIELD} is {entry}, but code can only start \
         after the {header}-byte header and before the file ends at byte {length}"
    )]
    Entry { entry: u64, header: usize, length: usize },
    #[error(
        "HeaderInvalid: the string table's offset at byte {TABLE_FIELD} is {table}, \
         but the file ends at byte {length}"
    )]
    TableOffset { table: u64, length: usize },
    #[error(
        "HeaderInvalid: the string table at byte {table} counts {count} strings, \
         but the file has room for the offsets of {room}"
    )]
    TableCount { table: usize, count: u32, room: usize },
    #[error("HeaderInvalid: an ifb file starts, at byte 0, with an instruction count of 1 or more")]
    IfbCount,
    #[error("the ifb file has no instruction at byte {offset}: {cause}")]
    IfbInstruction { offset: usize, cause: DecodeError },
    #[error("the ifb file's strings run past its end, from byte {offset}")]
    IfbStrings { offset: usize },
    #[error("the ifb file goes on after its strings, which end at byte {offset}")]
    IfbExcess { offset: usize },
    #[error(
        "HeaderInvalid: the file does not start with `IEXE`, and is neither an ifb file \
         nor raw code (at byte {offset}, {cause})"
    )]
    NotABinary { offset: usize, cause: DecodeError },
    #[error("HeaderInvalid: the file is not {wanted}, as it has no `IEXE` at byte 0")]
    NoHeader { wanted: Format },
    #[error(
        "HeaderInvalid: the file is not {wanted}; its version at byte {VERSION_FIELD} says {found}"
    )]
    OtherFormat { wanted: Format, found: Format },
}
