//! Reading and writing operands, and the stack.

use smalliron_core::{Ended, Ops, Width};

use super::{IronArcIsa, flags};
use crate::ErrorCode;
use crate::isa::{Operand, Register};
use crate::layout::{EBP, ESP, MEMORY, named};

/// One instruction in progress.
pub(crate) struct Step<'a, O: Ops> {
    pub isa: &'a IronArcIsa,
    pub ops: &'a mut O,
    /// What `eip` reads as.
    pub next: u64,
    /// Where pops have left `esp`. The register changes only once nothing more can fault.
    popped_to: Option<O::Value>,
}

/// A destination that has been worked out.
pub(super) enum Target<V> {
    Register(Register),
    Memory(V),
}

/// Whether a register is no more than a number in the register file.
#[inline(always)]
pub(super) fn is_plain(register: Register) -> bool {
    !matches!(register, Register::Eip | Register::Eflags | Register::Ecc)
}

impl<'a, O: Ops> Step<'a, O> {
    #[inline(always)]
    pub fn new(isa: &'a IronArcIsa, ops: &'a mut O, next: u64) -> Self {
        Step { isa, ops, next, popped_to: None }
    }

    #[inline(always)]
    fn register(&self, register: Register) -> O::Value {
        match (register, self.popped_to) {
            (Register::Esp, Some(esp)) => esp,
            _ if is_plain(register) => self.ops.get(named(register)),
            (Register::Eip, _) => self.next.into(),
            (Register::Eflags, _) => flags::read(self.ops),
            _ => self.ops.get(named(register)),
        }
    }

    #[inline(always)]
    fn displaced(&self, register: Register, offset: i32) -> O::Value {
        self.ops.add(self.register(register), i64::from(offset).cast_unsigned())
    }

    #[inline(always)]
    pub(super) fn load(&mut self, width: Width, address: O::Value) -> Result<O::Value, Ended> {
        self.ops.load(MEMORY, width, address, ErrorCode::ADDRESS_OUT_OF_RANGE)
    }

    fn string(&mut self, index: u32) -> Result<O::Value, Ended> {
        match self.isa.strings.get(index as usize) {
            Some(&address) => Ok(address.into()),
            None => Err(self.ops.trap(ErrorCode::STRING_INDEX_OUT_OF_RANGE, u64::from(index))),
        }
    }

    /// The register or memory that an operand names.
    #[inline(always)]
    fn locate(&mut self, operand: Operand) -> Result<Target<O::Value>, Ended> {
        Ok(match operand {
            Operand::Register(register) | Operand::RegisterPlus(register, 0) => {
                Target::Register(register)
            }
            Operand::ThroughRegister(register) => Target::Memory(self.register(register)),
            Operand::ThroughRegisterPlus(register, offset) => {
                Target::Memory(self.displaced(register, offset))
            }
            Operand::Memory(address) => Target::Memory(address.into()),
            Operand::ThroughMemory(address) => {
                Target::Memory(self.load(Width::W64, address.into())?)
            }
            Operand::RegisterPlus(..) | Operand::Literal(_) | Operand::String(_) => {
                return Err(self.ops.trap(ErrorCode::INVALID_ADDRESS_TYPE, 0u64));
            }
        })
    }

    /// An operand as a value, zero-extended from `width`.
    #[inline(always)]
    pub fn value(&mut self, operand: Operand, width: Width) -> Result<O::Value, Ended> {
        let whole = match operand {
            Operand::Literal(number) => number.into(),
            Operand::String(index) => self.string(index)?,
            _ => match self.locate(operand)? {
                Target::Register(register) => self.register(register),
                Target::Memory(address) => return self.load(width, address),
            },
        };
        Ok(self.ops.truncate(width, whole))
    }

    /// An operand as an address: `mem:` has one level of indirection less than as a value.
    #[inline(always)]
    pub fn address(&mut self, operand: Operand) -> Result<O::Value, Ended> {
        match operand {
            Operand::Literal(address) | Operand::Memory(address) => Ok(address.into()),
            Operand::ThroughMemory(address) => self.load(Width::W64, address.into()),
            Operand::RegisterPlus(register, offset) => Ok(self.displaced(register, offset)),
            _ => self.value(operand, Width::W64),
        }
    }

    /// Writes a value, which has no bits above `width`, to an operand.
    #[inline(always)]
    pub(super) fn assign(
        &mut self,
        operand: Operand,
        width: Width,
        value: O::Value,
    ) -> Result<(), Ended> {
        let target = self.locate(operand)?;
        self.write(target, width, value)
    }

    #[inline(always)]
    pub(super) fn write(
        &mut self,
        target: Target<O::Value>,
        width: Width,
        value: O::Value,
    ) -> Result<(), Ended> {
        match target {
            Target::Memory(address) => {
                self.ops.store(MEMORY, width, address, value, ErrorCode::ADDRESS_OUT_OF_RANGE)?;
            }
            Target::Register(register) if is_plain(register) => {
                // `pop esp` leaves what it popped.
                self.settle_stack();
                self.ops.set(named(register), value);
            }
            Target::Register(Register::Eip) => self.ops.jump(value),
            Target::Register(Register::Eflags) => flags::write(self.ops, value),
            Target::Register(_) => return Err(self.ops.trap(ErrorCode::REGISTER_READ_ONLY, value)),
        }
        Ok(())
    }

    /// Pops values, and gives them in the order in which they were pushed. The instruction must go
    /// on to [`push`](Self::push) or [`settle_stack`](Self::settle_stack).
    #[inline(always)]
    pub(super) fn pop<const N: usize>(&mut self, width: Width) -> Result<[O::Value; N], Ended> {
        let (esp, total) = (self.ops.get(ESP), N as u64 * width.bytes());
        let bottom = self.ops.sub(esp, total);
        self.ops.trap_if(self.ops.lt(esp, total), ErrorCode::STACK_UNDERFLOW, total)?;
        let below_frame = self.ops.lt(bottom, self.ops.get(EBP));
        self.ops.trap_if(below_frame, ErrorCode::STACK_UNDERFLOW, total)?;
        let mut values = [bottom; N];
        for (index, value) in values.iter_mut().enumerate().rev() {
            *value = self.load(width, self.ops.add(bottom, index as u64 * width.bytes()))?;
        }
        self.popped_to = Some(bottom);
        Ok(values)
    }

    #[inline(always)]
    pub fn push(&mut self, width: Width, value: O::Value) -> Result<(), Ended> {
        let esp = self.register(Register::Esp);
        self.ops.store(MEMORY, width, esp, value, ErrorCode::STACK_OVERFLOW)?;
        self.ops.set(ESP, self.ops.add(esp, width.bytes()));
        Ok(())
    }

    /// Makes the pops so far final.
    #[inline(always)]
    pub(super) fn settle_stack(&mut self) {
        if let Some(esp) = self.popped_to.take() {
            self.ops.set(ESP, esp);
        }
    }
}
