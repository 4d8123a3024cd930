//! Instructions and operands in assembly syntax.

use std::fmt;

use super::{Instruction, Operand, Role, Sizing, size_name};

/// From here up a number takes 16 hex digits, which some sources read as a memory operand.
const SIXTEEN_HEX_DIGITS: u64 = 1 << 60;
/// A number this close to zero is more likely a count than a bit pattern.
const LARGEST_DECIMAL: u64 = 10_000_000;

impl Instruction {
    /// The instruction's text, with `names[i]`, where there is one, in place of operand `i`.
    pub(crate) fn with_names(&self, names: [Option<String>; 3]) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            f.write_str(self.form.mnemonic)?;
            if self.form.sizing != Sizing::None {
                write!(f, " {}", size_name(self.width))?;
            }
            for ((role, operand), name) in self.roles_and_operands().zip(&names) {
                match (name, role, operand) {
                    (Some(name), ..) => write!(f, " {name}")?,
                    (None, Role::OptionalDestination, Operand::Literal(0)) => {}
                    (None, Role::Address, Operand::Literal(address @ ..SIXTEEN_HEX_DIGITS)) => {
                        write!(f, " {address:#X}")?;
                    }
                    _ => write!(f, " {operand}")?,
                }
            }
            Ok(())
        })
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Through `pad`, so that a trace can line up its columns with `{instruction:40}`.
        f.pad(&self.with_names([None, None, None]).to_string())
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Operand::Memory(address) => write!(f, "mem:{address:#X}"),
            Operand::ThroughMemory(address) => write!(f, "*mem:{address:#X}"),
            Operand::Register(register) => f.write_str(register.name()),
            Operand::RegisterPlus(register, offset) => write!(f, "{}{offset:+}", register.name()),
            Operand::ThroughRegister(register) => write!(f, "*{}", register.name()),
            Operand::ThroughRegisterPlus(register, offset) => {
                write!(f, "*{}{offset:+}", register.name())
            }
            Operand::Literal(value) if value.cast_signed().unsigned_abs() <= LARGEST_DECIMAL => {
                write!(f, "{}", value.cast_signed())
            }
            Operand::Literal(value @ ..SIXTEEN_HEX_DIGITS) => write!(f, "{value:#X}"),
            Operand::Literal(value) => write!(f, "{value}"),
            Operand::String(index) => write!(f, "str:{index}"),
        }
    }
}
