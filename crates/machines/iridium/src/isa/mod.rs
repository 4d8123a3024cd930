//! The instructions: one table, and the four bytes that each row becomes.
//!
//! A new instruction is a row in [`FORMS`] and, unless an [`Action`] already says what it does, a
//! new action with its arm in the meaning. The assembler, disassembler and manual follow the row.

mod form;
mod instruction;
mod table;

pub use form::{Action, Field, Form, Order, Target};
pub use instruction::{DecodeError, Instruction};
pub(crate) use instruction::{float_literal, short_float};
pub use table::FORMS;
pub(crate) use table::{ALIASES, opcode};

/// How many integer registers there are, and how many float registers.
pub const REGISTERS: u8 = 32;
/// The size of every instruction.
pub const INSTRUCTION_BYTES: u64 = 4;
