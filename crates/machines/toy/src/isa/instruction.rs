//! One instruction, as bytes and as text.

use std::fmt;

use super::{Action, FORMS, Form, Operand, RECORD};

/// What follows a record's opcode if the record is a label's. There is no other kind.
const LABEL_RECORD: u8 = 0;

/// A form, and its number if it has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// Which instruction.
    pub form: &'static Form,
    /// Its literal, byte or address; for a record, the length of the name.
    pub number: u32,
}

/// Why some bytes are not an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecodeError {
    /// No instruction has that opcode.
    Opcode,
    /// A record is of an unknown kind, or is never closed.
    Record,
}

impl Instruction {
    /// Reads the instruction at `address`. The file is followed by zeros, and an operand wraps
    /// round to its start.
    pub fn decode(file: &[u8], address: u16) -> Result<Instruction, DecodeError> {
        let byte = |offset| file.get(usize::from(address.wrapping_add(offset))).map_or(0, |&it| it);
        if byte(0) == RECORD.opcode {
            let Some([_, LABEL_RECORD, rest @ ..]) = file.get(address.into()..) else {
                return Err(DecodeError::Record);
            };
            let length =
                rest.iter().position(|&it| it == RECORD.opcode).ok_or(DecodeError::Record)?;
            return Ok(Instruction { form: RECORD, number: length as u32 });
        }
        let form = FORMS.get(usize::from(byte(0))).ok_or(DecodeError::Opcode)?;
        let offsets = 1..=form.operand_bytes() as u16;
        let number = offsets.rfold(0, |high, offset| high << 8 | u32::from(byte(offset)));
        Ok(Instruction { form, number })
    }

    /// The instruction at `offset`, if there is one that lies wholly in the file.
    pub(crate) fn within(file: &[u8], offset: usize) -> Option<Instruction> {
        let instruction = Instruction::decode(file, offset.try_into().ok()?).ok()?;
        (offset + instruction.length() <= file.len()).then_some(instruction)
    }

    /// How many bytes it takes.
    pub fn length(self) -> usize {
        if self.is_record() { self.number as usize + 3 } else { 1 + self.form.operand_bytes() }
    }

    /// Whether it is a label record.
    pub fn is_record(self) -> bool {
        self.form.opcode == RECORD.opcode
    }

    /// The bytes of an instruction that is not a record. A number that is too wide loses its top.
    pub(crate) fn encode(self) -> impl ExactSizeIterator<Item = u8> {
        let [a, b, c, d] = self.number.to_le_bytes();
        [self.form.opcode, a, b, c, d].into_iter().take(self.length())
    }

    /// The bytes of the record for a label.
    pub(crate) fn encode_record(name: &str) -> Vec<u8> {
        [&[RECORD.opcode, LABEL_RECORD], name.as_bytes(), &[RECORD.opcode]].concat()
    }

    /// The ROM address that it may jump to.
    pub(crate) fn target(self) -> Option<usize> {
        let jumps = matches!(self.form.action, Action::Jump | Action::Branch(..) | Action::Call);
        jumps.then_some(self.number as usize)
    }

    /// Its text, with `label` in place of its address if there is one.
    pub(crate) fn text(self, label: Option<&str>) -> String {
        self.form.spell(|operand| match operand {
            Operand::Register(_) => operand.placeholder().into(),
            Operand::Literal | Operand::Byte => format!("{:#X}", self.number),
            Operand::Address => label.map_or_else(|| format!("${:#06X}", self.number), Into::into),
        })
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text(None))
    }
}
