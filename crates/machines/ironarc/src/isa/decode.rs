use smalliron_core::Width;

use super::{Family, Form, Instruction, Operand, Register, Role, Sizing};

/// The most bytes that one instruction takes: opcode, flags and three 8-byte operands.
pub const LONGEST_INSTRUCTION: usize = 27;

/// Why some bytes are not an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// The bytes end in the middle of it.
    #[error("the instruction is cut short")]
    Truncated,
    /// The table has no such opcode.
    #[error("there is no opcode {0:#06x}")]
    Opcode(u16),
    /// A register number is above 13.
    #[error("there is no register number {0}")]
    Register(u8),
    /// An operand of kind 3 outside the old formats.
    #[error("only the old formats have string-index operands")]
    StringIndex,
}

/// Decodes the instruction at the start of `bytes`, and says how many bytes it takes.
pub fn decode(bytes: &[u8], family: Family) -> Result<(Instruction, usize), DecodeError> {
    let mut reader = Reader { rest: bytes };
    let opcode = reader.number(Width::W16)? as u16;
    let form = Form::with_opcode(opcode).ok_or(DecodeError::Opcode(opcode))?;
    let flags = if form.has_flags_byte() { reader.number(Width::W8)? } else { 0 };
    let width = match form.sizing {
        Sizing::None => Width::W64,
        Sizing::Any | Sizing::Float => Width::ALL[flags as usize >> 6],
    };
    let mut operands = [Operand::Literal(0); 3];
    for (index, &role) in form.roles.iter().enumerate() {
        let kind = if role.is_bare() { 2 } else { flags >> form.kind_shift(index) & 3 };
        operands[index] = reader.operand(kind, role, width, family)?;
    }
    Ok((Instruction { form, width, operands }, bytes.len() - reader.rest.len()))
}

struct Reader<'a> {
    rest: &'a [u8],
}

impl Reader<'_> {
    fn number(&mut self, width: Width) -> Result<u64, DecodeError> {
        let bytes = self.rest.split_off(..width.bytes() as usize).ok_or(DecodeError::Truncated)?;
        Ok(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    fn operand(
        &mut self,
        kind: u64,
        role: Role,
        size: Width,
        family: Family,
    ) -> Result<Operand, DecodeError> {
        match kind {
            0 => self.memory(),
            1 => self.register(),
            2 => self.number(role.literal_width(size)).map(Operand::Literal),
            _ if family == Family::Old => Ok(Operand::String(self.number(Width::W32)? as u32)),
            _ => Err(DecodeError::StringIndex),
        }
    }

    fn memory(&mut self) -> Result<Operand, DecodeError> {
        let bits = self.number(Width::W64)?;
        let address = bits & !Operand::INDIRECT_MEMORY;
        Ok(if bits == address { Operand::Memory(address) } else { Operand::ThroughMemory(address) })
    }

    fn register(&mut self) -> Result<Operand, DecodeError> {
        let bits = self.number(Width::W8)? as u8;
        let number = bits & !(Operand::INDIRECT_REGISTER | Operand::HAS_OFFSET);
        let &register =
            Register::ALL.get(usize::from(number)).ok_or(DecodeError::Register(number))?;
        let offset = match bits & Operand::HAS_OFFSET {
            0 => None,
            _ => Some((self.number(Width::W32)? as u32).cast_signed()),
        };
        Ok(match (bits & Operand::INDIRECT_REGISTER != 0, offset) {
            (false, None) => Operand::Register(register),
            (false, Some(offset)) => Operand::RegisterPlus(register, offset),
            (true, None) => Operand::ThroughRegister(register),
            (true, Some(offset)) => Operand::ThroughRegisterPlus(register, offset),
        })
    }
}
