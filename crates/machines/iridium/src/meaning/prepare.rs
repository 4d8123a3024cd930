//! All that can be worked out about an instruction before it runs.

use smalliron_core::{Ended, Ops, Reg, Trap};

use super::IridiumIsa;
use crate::bytecode::Bytecode;
use crate::error::Cause;
use crate::isa::{Action, DecodeError, Field, Form, INSTRUCTION_BYTES, Instruction, ValueAction};
use crate::layout::{float, integer};

/// What a shift count of zero stands for.
const DEFAULT_SHIFT: u8 = 16;

/// An instruction, with its operands as the meaning wants them.
#[derive(Clone, Copy, Debug)]
pub struct Prepared {
    pub(crate) form: &'static Form,
    pub(crate) registers: [Reg; 3],
    /// The same operands as they are written, which is how value registers are named.
    pub(crate) bytes: [u8; 3],
    /// What its number stands for: itself, a shift count, the bits of a float, or a service.
    pub(crate) number: u64,
    pub(crate) second: u32,
    /// How many words of code come before it.
    pub(super) index: u32,
    /// Whether the runtime can do it without the host.
    pub(super) is_errand: bool,
    number_is_target: bool,
}

impl Prepared {
    pub(super) fn at(isa: &IridiumIsa, pc: u64) -> Result<Prepared, Trap> {
        let bytecode = &isa.bytecode;
        let bytes = bytecode.fetch(pc).ok_or(Trap::new(Cause::BadJump, pc))?;
        let instruction = Instruction::decode(bytes).map_err(|error| match error {
            DecodeError::IllegalOpcode(opcode) => Trap::new(Cause::IllegalOpcode, opcode.into()),
            DecodeError::BadRegister(number) => Trap::new(Cause::BadRegister, number.into()),
            DecodeError::CutShort => Trap::new(Cause::CutShort, pc),
        })?;
        let (form, mut registers, mut bytes) = (instruction.form(), [integer(0); 3], [0; 3]);
        let mut numbers = Vec::new();
        // `vstart` asks the host whether the process has been spawned.
        let mut is_errand = matches!(form.action, Action::Value(it) if it != ValueAction::Start);
        for (index, (field, bits)) in instruction.operands().enumerate() {
            if field.bytes() == 1 {
                bytes[index] = bits as u8;
                registers[index] =
                    if field == Field::Float { float(bits as u8) } else { integer(bits as u8) };
            } else if form.action == Action::Value(ValueAction::Service) {
                let (number, needs_host) = service(isa, bits)?;
                numbers.push(number.into());
                is_errand = !needs_host;
            } else {
                numbers.push(if field.is_long() {
                    bits
                } else {
                    value_of(bytecode, pc, field, bits as u16)?
                });
            }
        }
        let [number, second] = [0, 1].map(|index| numbers.get(index).copied().unwrap_or(0));
        let index = ((pc - bytecode.code_start()) / INSTRUCTION_BYTES) as u32;
        let number_is_target = bytecode.is_target(number);
        Ok(Prepared {
            form,
            registers,
            bytes,
            number,
            second: second as u32,
            index,
            is_errand,
            number_is_target,
        })
    }

    /// Traps unless the instruction's number can be jumped to.
    #[inline(always)]
    pub(super) fn check_number_as_target(&self, ops: &mut impl Ops) -> Result<(), Ended> {
        if self.number_is_target { Ok(()) } else { Err(ops.trap(Cause::BadJump, self.number)) }
    }
}

fn service(isa: &IridiumIsa, name_offset: u64) -> Result<(u32, bool), Trap> {
    let runtime = isa.setup.runtime.ok_or(Trap::new(Cause::NoRuntime, 0))?;
    let service = isa.bytecode.far_string(name_offset).and_then(|name| runtime.service(name));
    service.ok_or(Trap::new(Cause::UnknownService, name_offset))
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
