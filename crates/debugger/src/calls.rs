//! The calls that are under way.

use smalliron_vm::Vm;
use smalliron_vm::core::{Caller, CallerKind};

/// The present place, or one that is waiting for a call to return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Call {
    /// An address within the instruction that it has got to.
    pub inside: u64,
    /// The address at which it will go on.
    pub next: u64,
    /// What has made it wait. The innermost does not.
    pub left_by: Option<CallerKind>,
}

impl Call {
    /// All of them, innermost first.
    pub fn all(vm: &Vm) -> Vec<Call> {
        let waiting = |Caller { return_address, kind, .. }| Call {
            inside: return_address.saturating_sub((kind != CallerKind::Interrupt).into()),
            next: return_address,
            left_by: Some(kind),
        };
        let here = Call { inside: vm.here(), next: vm.here(), left_by: None };
        [here].into_iter().chain(vm.inspect().callers().into_iter().map(waiting)).collect()
    }

    /// The name of its function, or the nearest label before it.
    pub fn label<'a>(&self, vm: &'a Vm) -> Option<&'a str> {
        let offset = vm.inspect().image_offset(self.inside)?;
        Some(vm.program().debug_info().label_before(offset)?.0)
    }
}
