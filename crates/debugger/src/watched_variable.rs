//! Watching a variable, whose register or memory serves others before and after its life.

use std::ops::Range;

use smalliron_vm::Vm;
use smalliron_vm::assembler::Type;

use crate::object::{Object, Site};
use crate::source::instruction_before;

/// A variable of a compiled language, or a part of one, where it lay when it was named.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WatchedVariable {
    pub(crate) name: String,
    pub(crate) site: Site,
    ty: Type,
    /// For a local: the offsets of the code that can name it, and the depth of its call.
    life: Option<(Range<u64>, u64)>,
    /// For a local in a register: the instruction that gives it its first value.
    birth: Option<u64>,
    /// Whether that only moves an argument in, which is no news.
    is_moved: bool,
}

impl WatchedVariable {
    pub(crate) fn new(name: &str, object: Object, vm: &Vm) -> WatchedVariable {
        // An argument starts where the caller put it, and may move to a register for good.
        let moved = object.scope.and_then(|scope| {
            let mut later = vm.program().debug_info().scopes().locals_at(scope.end);
            let (it, its) = later.find(|(it, its)| it.name == name && its.start == scope.end)?;
            let function = |at| vm.program().debug_info().scopes().function_at(at);
            let is_argument = function(scope.end).is_some_and(|(_, it)| it.start == scope.start);
            is_argument.then(|| Object::of(it, Some(its), vm))
        });
        let Object { site, ty, scope, .. } = moved.unwrap_or(object);
        let life = scope.map(|scope| (scope.clone(), vm.inspect().stack_depth()));
        let birth = scope.filter(|_| matches!(site, Site::Register(_))).and_then(|scope| {
            instruction_before(scope.start.wrapping_add(vm.inspect().image_base()), vm)
        });
        WatchedVariable {
            name: name.into(),
            site,
            ty: ty.clone(),
            life,
            birth,
            is_moved: moved.is_some(),
        }
    }

    /// Its value now, unless that is out of reach.
    pub fn show(&self, vm: &Vm) -> Option<String> {
        let is_there =
            if self.bytes().is_some() { self.is_alive(vm) } else { self.is_in_scope(vm) };
        is_there.then(|| Object::new(&self.ty, self.site, vm).show())
    }

    pub(crate) fn bytes(&self) -> Option<Range<u64>> {
        let Site::Memory(address) = self.site else { return None };
        Some(address..address.saturating_add(self.ty.size))
    }

    /// Whether its function is running or waits for a call, at the depth that it had.
    pub(crate) fn is_alive(&self, vm: &Vm) -> bool {
        let Some((scope, depth)) = &self.life else { return true };
        let machine = vm.inspect();
        let address = if machine.stack_depth() == *depth {
            Some(vm.pc())
        } else {
            machine.callers().iter().find(|it| it.depth == *depth).map(|it| it.return_address)
        };
        let function = vm.program().debug_info().scopes().function_at(scope.start);
        let offset = address.and_then(|address| machine.image_offset(address));
        function.zip(offset).is_some_and(|((_, code), offset)| code.contains(&offset))
    }

    /// Whether its register is its own, at this instruction and depth.
    pub(crate) fn is_in_scope(&self, vm: &Vm) -> bool {
        let Some((scope, depth)) = &self.life else { return true };
        // The scope's last instruction may write it, and leaves the machine just past the end.
        let is_within = |offset| (scope.start..=scope.end).contains(&offset);
        let is_named = vm.inspect().image_offset(vm.pc()).is_some_and(is_within);
        is_named && vm.inspect().stack_depth() == *depth || !self.is_moved && self.is_being_born(vm)
    }

    /// Whether the next instruction gives it its first value.
    pub(crate) fn is_being_born(&self, vm: &Vm) -> bool {
        let is_its_call = |(_, depth): &(_, u64)| vm.inspect().stack_depth() == *depth;
        self.birth == Some(vm.pc()) && self.life.as_ref().is_some_and(is_its_call)
    }

    /// Where its register may become its own without changing, and so has to be looked at: at its
    /// birth, and on return from a call that is under way.
    pub(crate) fn checkpoints(&self, vm: &Vm) -> Vec<u64> {
        let (Some((scope, depth)), Site::Register(_)) = (&self.life, self.site) else {
            return Vec::new();
        };
        let waiting = vm.inspect().callers().into_iter().find(|it| it.depth == *depth);
        let moved_in = self.is_moved.then(|| scope.start.wrapping_add(vm.inspect().image_base()));
        self.birth.into_iter().chain(moved_in).chain(waiting.map(|it| it.return_address)).collect()
    }
}
