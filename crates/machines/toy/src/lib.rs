//! Toy Assembly: an accumulator machine in the style of the 6502, with 32-bit registers, code in a
//! ROM, and a macro assembler.
//!
//! The table in [`isa`] feeds the assembler ([`asm`]), the disassembler and the meaning from which
//! both engines come. [`Toy`] is the running computer.

pub mod asm;
mod disasm;
pub mod isa;
mod layout;
mod machine;
mod meaning;
mod reference;
mod rom;
mod setup;
mod toolchain;

pub use machine::Toy;
pub use meaning::ToyIsa;
pub use rom::LoadError;
pub use toolchain::ToyToolchain;
