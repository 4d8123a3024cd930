//! IronArc: a 64-bit machine with contexts, devices and interrupts.
//!
//! The table in [`isa`] feeds the assembler ([`asm`]), the disassembler ([`disasm`]) and the
//! meaning from which both engines come. [`IronArc`] is the running computer, and [`devices`] has
//! what can be plugged into it.

pub mod asm;
pub mod devices;
pub mod disasm;
mod error;
pub mod format;
pub mod isa;
mod layout;
mod machine;
mod meaning;
mod reference;
mod setup;
mod toolchain;

pub use error::ErrorCode;
pub use machine::{AttachError, IronArc};
pub use meaning::IronArcIsa;
pub use toolchain::{DoesNotFit, IronArcToolchain};
