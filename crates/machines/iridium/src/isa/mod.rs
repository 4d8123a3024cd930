//! The instructions: one table, and the four bytes that each row becomes.
//!
//! A new instruction is a row in [`EXTENSIONS`] and, unless an [`Action`] already says what it does, a
//! new action with its arm in the meaning. The assembler, disassembler and manual follow the row.

mod extensions;
mod form;
mod instruction;
mod table;
mod value_action;

pub use extensions::EXTENSIONS;
pub use form::{Action, Field, Form, Order, Target, Written};
pub use instruction::float_literal;
pub(crate) use instruction::short_float;
pub use instruction::{DecodeError, Instruction};
pub use table::FORMS;
pub(crate) use table::{ALIASES, opcode};
pub use value_action::{Operator, Relation, ValueAction};

/// How many integer registers there are, and how many float registers.
pub const REGISTERS: u8 = 32;
/// The size of a word, and of every instruction but the extensions that have long operands.
pub const INSTRUCTION_BYTES: u64 = 4;
