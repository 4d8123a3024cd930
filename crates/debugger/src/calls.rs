//! The calls that are under way.

use smalliron_vm::core::{Caller, Dynamic, DynamicVariable};
use smalliron_vm::{RegisterValue, Vm};

/// The present place, or one that is waiting for a call to return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Call {
    /// An address within the instruction that it has got to.
    pub inside: u64,
    /// The address at which it will go on.
    pub next: u64,
    /// How it waits. The innermost does not.
    pub waiting: Option<Caller>,
}

impl Call {
    /// The present place.
    pub fn innermost(vm: &Vm) -> Call {
        Call { inside: vm.here(), next: vm.here(), waiting: None }
    }

    /// All of them, innermost first.
    pub fn all(vm: &Vm) -> Vec<Call> {
        let waiting = |caller: Caller| Call {
            inside: caller.inside(),
            next: caller.return_address,
            waiting: Some(caller),
        };
        [Call::innermost(vm)]
            .into_iter()
            .chain(vm.inspect().callers().into_iter().map(waiting))
            .collect()
    }

    /// The registers, with those that it has had saved as it will get them back.
    pub(crate) fn registers(&self, vm: &Vm) -> Vec<RegisterValue> {
        let mut registers = vm.registers();
        for register in &mut registers {
            register.value = self.saved(register.name, vm).unwrap_or(register.value);
        }
        registers
    }

    pub(crate) fn saved(&self, register: &str, vm: &Vm) -> Option<u64> {
        vm.inspect().saved_register(self.waiting.as_ref()?, register)
    }

    pub(crate) fn dynamic_variables(&self, runtime: &dyn Dynamic) -> Vec<DynamicVariable> {
        self.waiting.map_or_else(|| runtime.variables(), |it| runtime.variables_at(it.depth))
    }

    /// The name of its function, or the nearest label before it.
    pub fn label<'a>(&self, vm: &'a Vm) -> Option<&'a str> {
        let offset = vm.inspect().image_offset(self.inside)?;
        Some(vm.program().debug_info().label_before(offset)?.0)
    }
}
