//! One instruction in progress: its registers, memory and stack.

use smalliron_core::{Ended, Ops, Reg, Width};

use super::IronArcIsa;
use crate::ErrorCode;
use crate::layout::{EBP, ESP, MEMORY};

pub(crate) struct Step<'a, O: Ops> {
    pub isa: &'a IronArcIsa,
    pub ops: &'a mut O,
    /// What `eip` reads as.
    pub next: u64,
    /// Where pops have left `esp`. The register changes only once nothing more can fault.
    popped_to: Option<O::Value>,
}

impl<'a, O: Ops> Step<'a, O> {
    #[inline(always)]
    pub fn new(isa: &'a IronArcIsa, ops: &'a mut O, next: u64) -> Self {
        Step { isa, ops, next, popped_to: None }
    }

    /// Reads a register that is no more than a number in the register file.
    #[inline(always)]
    pub(super) fn plain(&self, register: Reg) -> O::Value {
        self.popped_to.filter(|_| register == ESP).unwrap_or_else(|| self.ops.get(register))
    }

    #[inline(always)]
    pub(super) fn load(&mut self, width: Width, address: O::Value) -> Result<O::Value, Ended> {
        self.ops.load(MEMORY, width, address, ErrorCode::ADDRESS_OUT_OF_RANGE)
    }

    #[inline(always)]
    pub(super) fn store(
        &mut self,
        width: Width,
        address: O::Value,
        value: O::Value,
    ) -> Result<(), Ended> {
        self.ops.store(MEMORY, width, address, value, ErrorCode::ADDRESS_OUT_OF_RANGE)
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
        let esp = self.plain(ESP);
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
