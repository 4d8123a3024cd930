//! The machine-independent heart of Small Iron.
//!
//! A machine is described once, in two traits:
//!
//! - [`InstructionSet`] decodes an instruction and says what it means, in the primitive
//!   operations of [`Ops`]. The interpreter computes those operations; a [`Compiler`] gets them as
//!   a [`Recording`](record::Recording).
//! - [`Machine`] is the plain Rust around that: rare instructions, faults, devices.
//!
//! A [`Runner`] turns the description into something to run: [`Run::run`] takes fuel and a
//! [`Host`], and returns the [`Stop`] that ended it.

mod arithmetic;
mod code;
mod convention;
mod dynamic;
mod errand;
mod feedback;
mod files;
mod handler;
mod host;
mod inspect;
mod interpret;
mod io;
mod isa;
mod machine;
mod memory;
pub mod native;
mod ops;
mod pass;
mod post;
mod probes;
mod processor;
pub mod record;
mod run;
mod runner;
mod screen;
mod snapshot;
mod state;
mod stop;
mod width;
mod witness;

pub use arithmetic::{FloatOp, FloatUnary, IntOp, Precision};
pub use code::SharedCode;
pub use convention::{ArgumentStack, Convention};
pub use dynamic::{Dynamic, DynamicVariable, Entry, Part, Plain, Residence, Slot};
pub use errand::{Errand, Errands, Help, Helper};
pub use feedback::{Feedback, Way};
pub use files::{
    EntryKind, FileAction, FileError, FileReply, FileRequest, FolderEntry, Mount, MountKind,
};
pub use handler::{Handler, Specialised};
pub use host::{Console, Host, Input};
pub use inspect::{
    Area, Caller, CallerKind, Inspect, PlugError, RegisterKind, RegisterValue, StackItem,
};
pub use interpret::Interpreter;
pub use io::Io;
pub use isa::{Decoded, InstructionSet, Location};
pub use machine::{Machine, WithHelper};
pub use memory::{Memory, OutOfRange, Packed, RawMemory};
pub use native::{Compiler, Tiering};
pub use ops::{Ended, FaultCode, Ops, Reg, Space, Trap};
pub use post::{
    Letter, MOST_MESSAGE_BYTES, MOST_NAME_BYTES, PostError, PostReply, PostRequest, ProcessId,
    Recipient,
};
pub use probes::{Hit, Probes};
pub use processor::Processor;
pub use run::{Run, Statistics};
pub use runner::Runner;
pub use screen::{Cell, Grid, Rgb, Screen};
pub use snapshot::Snapshot;
pub use state::State;
pub use stop::{Fault, Limit, Limits, Stop, Visit};
pub use width::Width;
pub use witness::{Spot, Stretch, Witness};
