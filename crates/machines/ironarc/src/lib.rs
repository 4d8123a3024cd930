//! IronArc: a 64-bit machine with contexts, devices and interrupts.

pub mod asm;
pub mod disasm;
pub mod format;
pub mod isa;
