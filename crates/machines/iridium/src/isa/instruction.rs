//! Four bytes, read as an instruction.

use super::{Field, Form, REGISTERS};

/// An instruction whose opcode and registers exist.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    form: &'static Form,
    operands: [u8; 3],
}

/// Why four bytes are no instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// No instruction has this opcode.
    #[error("there is no instruction with opcode {0}")]
    IllegalOpcode(u8),
    /// No register has this number.
    #[error("there is no register ${0}")]
    BadRegister(u8),
}

impl Instruction {
    /// Reads an instruction.
    pub fn decode([opcode, operands @ ..]: [u8; 4]) -> Result<Instruction, DecodeError> {
        let form = Form::of(opcode).ok_or(DecodeError::IllegalOpcode(opcode))?;
        let instruction = Instruction { form, operands };
        match instruction.registers().iter().find(|&&number| number >= REGISTERS) {
            Some(&number) => Err(DecodeError::BadRegister(number)),
            None => Ok(instruction),
        }
    }

    /// Its row of the table.
    pub fn form(&self) -> &'static Form {
        self.form
    }

    /// The numbers of its registers.
    pub fn registers(&self) -> &[u8] {
        &self.operands[..self.form.fields.iter().filter(|field| field.is_register()).count()]
    }

    /// Its operand that is no register, if it has one.
    pub fn number(&self) -> Option<(Field, u16)> {
        let start = self.registers().len();
        let field = *self.form.fields.get(start)?;
        Some((field, u16::from_be_bytes(*self.operands[start..].first_chunk()?)))
    }

    /// The bytes at its end that mean nothing, up to the last that is not zero.
    pub fn filler(&self) -> &[u8] {
        let start = self.form.fields.iter().map(|field| field.bytes()).sum();
        let end = self.operands.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        self.operands.get(start..end).unwrap_or_default()
    }

    /// Its mnemonic and operands. `spell` may give a better text for the number, such as a label.
    pub fn text(&self, spell: impl FnOnce(Field, u16) -> Option<String>) -> String {
        let registers = self.registers().iter().map(|number| format!("${number}"));
        let number = self.number().map(|(field, number)| {
            spell(field, number).unwrap_or_else(|| match field {
                Field::Pooled => format!("(the float at data offset {number})"),
                _ => format!("#{number}"),
            })
        });
        registers.chain(number).fold(self.form.mnemonic.to_owned(), |text, it| text + " " + &it)
    }
}

/// The 16-bit number that stands for a float, if there is one.
pub fn short_float(value: f64) -> Option<u16> {
    let whole = value as u16;
    // Comparing bits keeps -0.0 apart from 0.
    (f64::from(whole).to_bits() == value.to_bits()).then_some(whole)
}

/// How a source writes a float, if it can.
pub fn float_literal(value: f64) -> Option<String> {
    let shortest = format!("#{value:?}");
    let has_point = shortest.contains('.');
    value.is_finite().then(|| if has_point { shortest } else { shortest.replace('e', ".0e") })
}
