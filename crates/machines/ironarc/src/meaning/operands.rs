//! Reading and writing operands.
//!
//! The three usual kinds are types of their own, which specialised handlers use directly. Any
//! [`Operand`] works too, by finding out what it is.

use smalliron_core::{Ended, Ops, Reg, Width};

use super::{Step, flags};
use crate::ErrorCode;
use crate::isa::{Operand, Register};
use crate::layout::named;

pub(crate) trait Argument: Copy {
    /// Whether it is a literal or a string, and so nothing that could be written.
    #[inline(always)]
    fn is_constant(self) -> bool {
        self.literal().is_some()
    }

    /// The number, if it is a literal.
    #[inline(always)]
    fn literal(self) -> Option<u64> {
        None
    }

    /// Its value, zero-extended from `width`.
    fn value<O: Ops>(self, step: &mut Step<O>, width: Width) -> Result<O::Value, Ended>;

    /// Writes a value that has no bits above `width`.
    fn assign<O: Ops>(self, step: &mut Step<O>, width: Width, value: O::Value)
    -> Result<(), Ended>;

    /// The address that it stands for.
    #[inline(always)]
    fn address<O: Ops>(self, step: &mut Step<O>) -> Result<O::Value, Ended> {
        self.value(step, Width::W64)
    }
}

/// Any register but `eip`, `eflags` and `ecc`.
#[derive(Clone, Copy)]
pub(super) struct Plain(pub Reg);

/// The memory at such a register plus an offset.
#[derive(Clone, Copy)]
pub(super) struct Through(pub Reg, pub u64);

#[derive(Clone, Copy)]
pub(super) struct Literal(pub u64);

pub(super) fn is_plain(register: Register) -> bool {
    !matches!(register, Register::Eip | Register::Eflags | Register::Ecc)
}

impl Argument for Plain {
    #[inline(always)]
    fn value<O: Ops>(self, step: &mut Step<O>, width: Width) -> Result<O::Value, Ended> {
        Ok(step.ops.truncate(width, step.plain(self.0)))
    }

    #[inline(always)]
    fn assign<O: Ops>(self, step: &mut Step<O>, _: Width, value: O::Value) -> Result<(), Ended> {
        // In this order, `pop esp` leaves what it popped.
        step.settle_stack();
        step.ops.set(self.0, value);
        Ok(())
    }
}

impl Argument for Through {
    #[inline(always)]
    fn value<O: Ops>(self, step: &mut Step<O>, width: Width) -> Result<O::Value, Ended> {
        step.load(width, step.ops.add(step.plain(self.0), self.1))
    }

    #[inline(always)]
    fn assign<O: Ops>(
        self,
        step: &mut Step<O>,
        width: Width,
        value: O::Value,
    ) -> Result<(), Ended> {
        step.store(width, step.ops.add(step.plain(self.0), self.1), value)
    }
}

impl Argument for Literal {
    #[inline(always)]
    fn literal(self) -> Option<u64> {
        Some(self.0)
    }

    #[inline(always)]
    fn value<O: Ops>(self, step: &mut Step<O>, width: Width) -> Result<O::Value, Ended> {
        Ok(step.ops.truncate(width, self.0))
    }

    #[inline(always)]
    fn assign<O: Ops>(self, step: &mut Step<O>, _: Width, _: O::Value) -> Result<(), Ended> {
        Err(step.ops.trap(ErrorCode::INVALID_ADDRESS_TYPE, self.0))
    }
}

impl Argument for &Operand {
    #[inline(always)]
    fn is_constant(self) -> bool {
        matches!(self, Operand::Literal(_) | Operand::String(_))
    }

    fn literal(self) -> Option<u64> {
        if let Operand::Literal(number) = *self { Some(number) } else { None }
    }

    fn value<O: Ops>(self, step: &mut Step<O>, width: Width) -> Result<O::Value, Ended> {
        match *self {
            Operand::Literal(number) => Literal(number).value(step, width),
            Operand::String(index) => match step.isa.strings.get(index as usize) {
                Some(&address) => Literal(address).value(step, width),
                None => Err(step.ops.trap(ErrorCode::STRING_INDEX_OUT_OF_RANGE, u64::from(index))),
            },
            Operand::Register(register) | Operand::RegisterPlus(register, 0) => {
                Ok(step.ops.truncate(width, read(step, register)))
            }
            _ => locate(step, self).and_then(|address| step.load(width, address)),
        }
    }

    fn assign<O: Ops>(
        self,
        step: &mut Step<O>,
        width: Width,
        value: O::Value,
    ) -> Result<(), Ended> {
        let (Operand::Register(register) | Operand::RegisterPlus(register, 0)) = *self else {
            return locate(step, self).and_then(|address| step.store(width, address, value));
        };
        match register {
            Register::Eip => step.ops.jump(value),
            Register::Eflags => flags::write(step.ops, value),
            Register::Ecc => return Err(step.ops.trap(ErrorCode::REGISTER_READ_ONLY, value)),
            plain => Plain(named(plain)).assign(step, width, value)?,
        }
        Ok(())
    }

    /// As an address, `mem:` has one level of indirection less than as a value.
    fn address<O: Ops>(self, step: &mut Step<O>) -> Result<O::Value, Ended> {
        match *self {
            Operand::Memory(_) | Operand::ThroughMemory(_) => locate(step, self),
            Operand::RegisterPlus(register, offset) => Ok(displaced(step, register, offset)),
            _ => self.value(step, Width::W64),
        }
    }
}

fn read<O: Ops>(step: &Step<O>, register: Register) -> O::Value {
    match register {
        Register::Eip => step.next.into(),
        Register::Eflags => flags::read(step.ops),
        other => step.plain(named(other)),
    }
}

fn displaced<O: Ops>(step: &Step<O>, register: Register, offset: i32) -> O::Value {
    step.ops.add(read(step, register), i64::from(offset).cast_unsigned())
}

/// The address of the memory that an operand names.
fn locate<O: Ops>(step: &mut Step<O>, operand: &Operand) -> Result<O::Value, Ended> {
    match *operand {
        Operand::Memory(address) => Ok(address.into()),
        Operand::ThroughMemory(address) => step.load(Width::W64, address.into()),
        Operand::ThroughRegister(register) => Ok(read(step, register)),
        Operand::ThroughRegisterPlus(register, offset) => Ok(displaced(step, register, offset)),
        _ => Err(step.ops.trap(ErrorCode::INVALID_ADDRESS_TYPE, 0)),
    }
}
