//! B32: a 16-bit machine with a text screen, no stack, no input and no load from memory.
//!
//! The table in [`isa`] feeds the assembler ([`asm`]), the disassembler ([`disasm`]) and the
//! meaning from which both engines come. [`B32`] is the running computer.

pub mod asm;
pub mod disasm;
pub mod format;
pub mod isa;
mod machine;
mod meaning;
mod reference;
mod screen;
mod setup;
mod toolchain;

pub use machine::B32;
pub use meaning::B32Isa;
pub use toolchain::B32Toolchain;

/// How many addresses there are.
const MEMORY_BYTES: usize = 1 << 16;
