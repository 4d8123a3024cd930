//! All that can be worked out about an instruction before it runs.

use smalliron_core::{Ended, Ops, Reg, Trap};

use crate::bytecode::Bytecode;
use crate::error::Cause;
use crate::isa::{DecodeError, Field, Form, Instruction};
use crate::layout::{float, integer};

/// What a shift count of zero stands for.
const DEFAULT_SHIFT: u8 = 16;

/// An instruction, with its operands as the meaning wants them.
#[derive(Clone, Copy, Debug)]
pub struct Prepared {
    pub(crate) form: &'static Form,
    pub(crate) registers: [Reg; 3],
    /// What its number stands for: itself, a shift count, or the bits of a float.
    pub(crate) number: u64,
    number_is_target: bool,
}

impl Prepared {
    pub(super) fn at(bytecode: &Bytecode, pc: u64) -> Result<Prepared, Trap> {
        let bytes = bytecode.fetch(pc).ok_or(Trap::new(Cause::BadJump, pc))?;
        let instruction = Instruction::decode(bytes).map_err(|error| match error {
            DecodeError::IllegalOpcode(opcode) => Trap::new(Cause::IllegalOpcode, opcode.into()),
            DecodeError::BadRegister(number) => Trap::new(Cause::BadRegister, number.into()),
        })?;
        let form = instruction.form();
        let mut registers = [integer(0); 3];
        for (index, &number) in instruction.registers().iter().enumerate() {
            let is_float = form.fields[index] == Field::Float;
            registers[index] = if is_float { float(number) } else { integer(number) };
        }
        let number = match instruction.number() {
            Some((field, number)) => value_of(bytecode, pc, field, number)?,
            None => 0,
        };
        Ok(Prepared { form, registers, number, number_is_target: bytecode.is_target(number) })
    }

    /// Traps unless the instruction's number can be jumped to.
    #[inline(always)]
    pub(super) fn check_number_as_target(&self, ops: &mut impl Ops) -> Result<(), Ended> {
        if self.number_is_target { Ok(()) } else { Err(ops.trap(Cause::BadJump, self.number)) }
    }
}

fn value_of(bytecode: &Bytecode, pc: u64, field: Field, number: u16) -> Result<u64, Trap> {
    if let (Field::Pooled, Some(own)) = (field, bytecode.own_constant(pc, number)) {
        return Ok(own.to_bits());
    }
    Ok(match field {
        Field::Text | Field::Pooled if bytecode.missing_data().is_some() => {
            return Err(Trap::new(Cause::MissingData, number.into()));
        }
        Field::Pooled => {
            let missing = Trap::new(Cause::MissingConstant, number.into());
            bytecode.constant(number).ok_or(missing)?.to_bits()
        }
        Field::Whole => f64::from(number).to_bits(),
        Field::Count => {
            let count = number.to_be_bytes().into_iter().find(|&byte| byte != 0);
            (count.unwrap_or(DEFAULT_SHIFT) % 32).into()
        }
        _ => number.into(),
    })
}
