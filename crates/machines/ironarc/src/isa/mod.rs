//! The instruction set: its one table, and instructions as bytes and as values.

mod decode;
mod display;
mod encode;
mod form;
mod operand;
mod syntax;
mod table;

pub use decode::{DecodeError, LONGEST_INSTRUCTION, decode};
pub use form::{Action, Arithmetic, Condition, ContextAction, FloatAction, Form, Role, Sizing};
pub use operand::{Operand, Register};
pub use syntax::size_name;
pub(crate) use syntax::size_named;
pub use table::FORMS;

use smalliron_core::Width;

/// The two generations of binary format, which differ in a few points of meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// `iexe1`, `ifb` and `raw`: strings are named by index, and `stackargs` works.
    Old,
    /// `iexe2` and `iexe3`.
    New,
}

/// One decoded instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// Its row of the table.
    pub form: &'static Form,
    /// Its size; QWORD where the form has none.
    pub width: Width,
    /// One for each of the form's roles, in order; the rest are `Literal(0)`.
    pub operands: [Operand; 3],
}
