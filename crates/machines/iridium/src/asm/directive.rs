//! The directives.

use super::explain::{self, Misfit};
use super::program::{ANY_WORD, Program};
use super::token::{Operand, Statement, Value};
use crate::bytecode::HEADER_BYTES;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Directive {
    /// `.data` or `.code`, which are only for the reader.
    Section,
    Asciiz,
    Integer,
    Bytes,
    Inst,
    Header,
}

/// Each directive's name, and how its operands are written.
pub const DIRECTIVES: [(&str, Directive, &str); 7] = [
    ("data", Directive::Section, ""),
    ("code", Directive::Section, ""),
    ("asciiz", Directive::Asciiz, " 'text'"),
    ("integer", Directive::Integer, " #n"),
    ("bytes", Directive::Bytes, " #n #n ..."),
    ("inst", Directive::Inst, " #n"),
    ("header", Directive::Header, " #n #n ..."),
];

impl Directive {
    pub fn named(name: &str) -> Option<Directive> {
        DIRECTIVES.iter().find(|row| row.0.eq_ignore_ascii_case(name)).map(|row| row.1)
    }

    /// Adds the statement to the program.
    pub fn assemble(self, statement: &Statement, program: &mut Program) -> Result<(), Misfit> {
        let span = statement.span();
        self.fit(&statement.operands).inspect_err(|_| {
            // Its labels must not pass on to the next item, and hide that that has none.
            if !matches!(self, Directive::Section | Directive::Header) {
                program.add_data(&[], span);
            }
        })?;
        let mut bytes = Vec::new();
        for Operand { value, span } in &statement.operands {
            let mut number = |number, range| program.in_range(number, range, *span) as u32;
            match (self, value) {
                (_, Value::Text(text)) => bytes.extend(text.iter().chain([&0])),
                (Self::Integer, &Value::Integer(n)) => {
                    bytes.extend(number(n, ANY_WORD).to_le_bytes())
                }
                (Self::Inst, &Value::Integer(n)) => bytes.extend(number(n, ANY_WORD).to_be_bytes()),
                (_, &Value::Integer(n)) => bytes.push(number(n, 0..=u8::MAX.into()) as u8),
                _ => unreachable!("directives take only strings and integers"),
            }
        }
        match self {
            Self::Section => {}
            Self::Asciiz | Self::Integer if !program.has_waiting_label() => {
                if !statement.is_spoiled {
                    program.warn(statement.head, explain::unlabelled);
                }
            }
            Self::Asciiz | Self::Integer | Self::Bytes => program.add_data(&bytes, span),
            Self::Inst => program.add_code(&bytes, span),
            Self::Header => program.add_header(bytes, span),
        }
        Ok(())
    }

    fn fit(self, operands: &[Operand]) -> Result<(), Misfit> {
        let (least, most) = match self {
            Self::Section => (0, 0),
            Self::Asciiz | Self::Integer | Self::Inst => (1, 1),
            Self::Bytes => (1, usize::MAX),
            Self::Header => (1, HEADER_BYTES),
        };
        for (index, operand) in operands.iter().enumerate() {
            match (self, &operand.value) {
                _ if index >= most => return Err(Misfit::Extra(index)),
                (Self::Asciiz, Value::Text(_)) => {}
                (Self::Asciiz, _) => return Err(Misfit::Kind(index, "a string")),
                (_, Value::Integer(_)) => {}
                _ => return Err(Misfit::Kind(index, "a whole number")),
            }
        }
        if operands.len() < least { Err(Misfit::Missing) } else { Ok(()) }
    }
}
