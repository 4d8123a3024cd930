//! Why a run stops, and the limits that can stop it.

use std::borrow::Cow;
use std::time::Duration;

use crate::Hit;

/// Why a run returned. After anything but `Halted` and `Faulted`, running again carries on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The program ended by its own choice.
    Halted,
    /// The program did something wrong, and did not handle it.
    Faulted(Box<Fault>),
    /// It has run exactly as many instructions as it was given fuel for.
    OutOfFuel,
    /// The next instruction wants input that the host does not have yet.
    NeedsInput,
    /// The program asked for a debugger.
    Breakpoint,
    /// One of a debugger's [`Probes`](crate::Probes) was hit.
    Probe(Hit),
    /// The program has finished drawing a picture on one of its screens.
    Frame,
    /// The host asked for a pause.
    Paused,
    /// A limit was reached.
    Limit(Limit),
}

impl Stop {
    /// What has happened, in a few words. Of a fault, its message.
    pub fn describe(&self) -> &str {
        match self {
            Stop::Faulted(fault) => &fault.message,
            Stop::Halted => "the program has halted",
            Stop::NeedsInput => "the program was waiting for input",
            Stop::Breakpoint => "the program asked for a debugger",
            Stop::Limit(Limit::Steps) => "the program reached its limit of steps",
            Stop::Limit(Limit::Time) => "the program reached its limit of time",
            Stop::Limit(Limit::Output) => "the program reached its limit of output",
            Stop::Limit(_) => "the program needs more memory than the host can spare",
            _ => "the program was interrupted",
        }
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Faulted(Box::new(fault))
    }
}

/// An error that stopped a machine.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name}: {message}")]
pub struct Fault {
    /// Its name in the machine's manual, or the one that the program gave it.
    pub name: Cow<'static, str>,
    /// Its number, on a machine that numbers its errors.
    pub code: Option<u32>,
    /// What happened, with the values to blame.
    pub message: String,
    /// The calls that led to it, outermost first, if the program's language keeps track of them.
    pub traceback: Vec<Visit>,
}

impl Fault {
    /// A fault that has no number.
    pub fn new(name: impl Into<Cow<'static, str>>, message: impl Into<String>) -> Fault {
        Fault { name: name.into(), code: None, message: message.into(), traceback: Vec::new() }
    }
}

/// Where one call had got to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Visit {
    /// The function.
    pub function: String,
    /// Its file, as the program knows it.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// An address within the instruction.
    pub address: u64,
}

/// Which limit was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::steps`]
    Steps,
    /// [`Limits::time`]
    Time,
    /// [`Limits::output`]
    Output,
    /// The host could not, or would not, spare more memory.
    HostMemory,
}

/// Bounds on a machine's whole life, however many runs it is split into. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    /// The most instructions.
    pub steps: Option<u64>,
    /// The most time by the clock on the wall, from the start of the first run.
    pub time: Option<Duration>,
    /// The most bytes of output. A write that goes past this is cut off there.
    pub output: Option<u64>,
}
