use smalliron_vm::source::{Diagnostics, quoted};

use crate::ExpressionError;

/// Why a session will not do something. It is then as it was before.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error(transparent)]
    Program(#[from] smalliron_vm::Error),
    #[error(transparent)]
    Expression(#[from] ExpressionError),
    #[error(transparent)]
    Assembly(#[from] Diagnostics),
    #[error("the program has no source, so it has no lines; use an address")]
    NoSource,
    #[error("the program's source is {}, not {}", .known.iter().map(|it| quoted(it)).collect::<Vec<_>>().join(" with "), quoted(.asked))]
    OtherFile { asked: String, known: Vec<String> },
    #[error("there is no code at or after line {0}")]
    NoCodeAtLine(usize),
    #[error("there is no breakpoint or watchpoint {0}")]
    NoSuchStopper(u32),
    #[error("there is no register {}", quoted(.0))]
    NoSuchRegister(String),
    #[error("`{0}` cannot be watched; to stop at an address, set a breakpoint")]
    CannotWatch(String),
    #[error("`{0}` has to be watched anew, where it is in scope")]
    StaleWatch(String),
    #[error("`{name}` cannot be set to {value:#x}")]
    CannotSet { name: String, value: u64 },
    #[error("{value} does not fit the {bits} bits of {target}")]
    DoesNotFit { value: String, bits: u32, target: String },
    #[error("the {length}-byte range at {address:#x} is not within {area}")]
    OutOfRange { area: String, address: u64, length: u64 },
    #[error("a watchpoint covers from 1 to {0} bytes")]
    WatchLength(u64),
    #[error("there is no call to return from")]
    NoCaller,
    #[error("the program has not stopped at an error that it can go on after")]
    CannotResume,
    #[error(transparent)]
    Device(smalliron_vm::core::PlugError),
    #[error("a device cannot use the host's files here")]
    NoFilesForDevice,
    #[error("there is no instruction at {0:#x} to replace")]
    NoInstruction(u64),
    #[error("the instruction at {address:#x} has {old} bytes, and the new one has {new}")]
    PatchLength { address: u64, old: u64, new: u64 },
    #[error("the machine has no room left for typed code")]
    NoRoom,
    #[error("{0} cannot be typed into this machine")]
    CannotType(&'static str),
    #[error("no language has been chosen for typed lines")]
    NoTypedLanguage,
    #[error("{} cannot be changed in place", quoted(.0))]
    Immutable(String),
    #[error("{} is not a value that the program has, nor a number that it can hold", quoted(.0))]
    CannotMake(String),
    #[error("{} cannot be watched: that takes a variable, and the source of the program", quoted(.0))]
    NothingToPoll(String),
}
