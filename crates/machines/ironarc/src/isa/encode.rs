use std::ops::Range;

use smalliron_core::Width;

use super::{Action, Instruction, Operand, Role, Sizing};

impl Instruction {
    /// The operands that the form has, each after its role.
    pub(crate) fn roles_and_operands(&self) -> impl Iterator<Item = (Role, Operand)> + use<> {
        self.form.roles.iter().copied().zip(self.operands)
    }

    /// Appends the instruction's bytes: the inverse of [`decode`](super::decode).
    pub fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.form.opcode.to_le_bytes());
        if self.form.has_flags_byte() {
            out.push(self.flags());
        }
        for (role, operand) in self.roles_and_operands() {
            let (bits, length) = operand.bits_and_length(role.literal_width(self.width));
            out.extend(&bits.to_le_bytes()[..length]);
        }
    }

    /// Where operand `index` lies among the instruction's bytes.
    pub(crate) fn operand_bytes(&self, index: usize) -> Range<usize> {
        let first = 2 + usize::from(self.form.has_flags_byte());
        self.roles_and_operands().take(index + 1).fold(first..first, |previous, (role, operand)| {
            let (_, length) = operand.bits_and_length(role.literal_width(self.width));
            previous.end..previous.end + length
        })
    }

    fn flags(&self) -> u8 {
        // `movln` has no size, yet existing binaries all say QWORD there.
        let has_size = self.form.sizing != Sizing::None || self.form.action == Action::MoveBytes;
        let size = if has_size { (self.width as u8) << 6 } else { 0 };
        self.roles_and_operands().enumerate().fold(size, |flags, (index, (_, operand))| {
            flags | operand.kind() << self.form.kind_shift(index)
        })
    }
}

impl Operand {
    fn kind(self) -> u8 {
        match self {
            Operand::Memory(_) | Operand::ThroughMemory(_) => 0,
            Operand::Register(_)
            | Operand::RegisterPlus(..)
            | Operand::ThroughRegister(_)
            | Operand::ThroughRegisterPlus(..) => 1,
            Operand::Literal(_) => 2,
            Operand::String(_) => 3,
        }
    }

    /// The encoding as a little-endian number, and how many bytes of it count.
    fn bits_and_length(self, literal_width: Width) -> (u64, usize) {
        let with_offset = |first: u8, offset: i32| {
            (u64::from(first | Self::HAS_OFFSET) | u64::from(offset.cast_unsigned()) << 8, 5)
        };
        match self {
            Operand::Memory(address) => (address, 8),
            Operand::ThroughMemory(address) => (address | Self::INDIRECT_MEMORY, 8),
            Operand::Register(register) => (register as u64, 1),
            Operand::RegisterPlus(register, offset) => with_offset(register as u8, offset),
            Operand::ThroughRegister(register) => {
                (u64::from(register as u8 | Self::INDIRECT_REGISTER), 1)
            }
            Operand::ThroughRegisterPlus(register, offset) => {
                with_offset(register as u8 | Self::INDIRECT_REGISTER, offset)
            }
            Operand::Literal(value) => (value, literal_width.bytes() as usize),
            Operand::String(index) => (index.into(), 4),
        }
    }
}
