//! Iridium: a register machine with 4-byte instructions, a growing heap and a stack of words.
//!
//! The table in [`isa`] feeds the assembler ([`asm`]), the disassembler ([`disasm`]) and the
//! meaning from which both engines come. [`bytecode`] is the file, and [`Iridium`] the running
//! computer. Dynamic languages work on [`values`], with the help of a [`runtime`].

pub mod asm;
pub mod bytecode;
pub mod disasm;
mod error;
pub mod isa;
mod layout;
mod machine;
mod meaning;
mod reference;
pub mod runtime;
mod toolchain;
pub mod values;

pub use machine::Iridium;
pub use meaning::IridiumIsa;
pub use toolchain::IridiumToolchain;
