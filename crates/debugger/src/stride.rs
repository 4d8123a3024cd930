//! Where a motion by statements may end.

use std::sync::Arc;

use smalliron_vm::Vm;
use smalliron_vm::assembler::Statement;
use smalliron_vm::core::{Caller, CallerKind};

use crate::motion::Goal;
use crate::source::{entry_offset, instruction_before, own_statement, present_statement};
use crate::{Error, Place, Stride};

pub(crate) fn goals(stride: Stride, vm: &Vm) -> Result<Vec<Goal>, Error> {
    vm.program().source().ok_or(Error::NoSource)?;
    let is_starting = || vm.program().language().is_some() && present_statement(vm).is_none();
    if matches!(stride, Stride::Into | Stride::Back) || stride == Stride::Over && is_starting() {
        return Ok(vec![Goal { place: statements(vm, |_| true), depth: u64::MAX }]);
    }
    let (machine, scopes) = (vm.inspect(), vm.program().debug_info().scopes());
    let (callers, depth) = (machine.callers(), machine.stack_depth());
    let function_at = |address| Some(scopes.function_at(machine.image_offset(address)?)?.1);
    let open = callers.iter().map(|caller| caller.return_address).chain([vm.here()]);
    let mut open: Vec<_> = open.filter_map(function_at).collect();
    open.sort_by_key(|code| code.start);
    open.dedup();
    // Leaving the other functions without breakpoints lets them run at full speed.
    let is_open = |at: u64| open.is_empty() || open.iter().any(|code| code.contains(&at));
    let mut goals = vec![Goal { place: statements(vm, is_open), depth }];
    match callers.first() {
        Some(caller) => goals.extend(way_out(stride, caller, vm)),
        // To pass over the call of the entry function would be to pass over the whole program.
        None => goals.extend(entry_offset(vm.program()).and_then(|entry| {
            let (_, code) = scopes.function_at(entry)?;
            Some(Goal { place: statements(vm, |at| code.contains(&at)), depth: depth + 1 })
        })),
    }
    Ok(goals)
}

/// The starts of those statements in the program's own files whose offsets are wanted.
fn statements(vm: &Vm, is_wanted: impl Fn(u64) -> bool) -> Place {
    let files = vm.program().files();
    let is_own = |it: &&Statement| files.iter().any(|file| Arc::ptr_eq(file, &it.file));
    let offsets = vm.program().debug_info().statements().filter(is_own).map(|it| it.bytes.start);
    let base = vm.inspect().image_base();
    let addresses = offsets.filter(|&at| is_wanted(at)).map(|at| at.wrapping_add(base));
    Place::in_program(addresses.collect())
}

/// The caller's side of the present call. Without a stop there, `f(1) + f(2)` would lead from the
/// end of one call straight into the other, which is just as deep.
fn way_out(stride: Stride, caller: &Caller, vm: &Vm) -> Option<Goal> {
    let after = Some(caller.return_address).filter(|_| caller.kind == CallerKind::Call)?;
    let address = if stride == Stride::Over { after } else { instruction_before(after, vm)? };
    own_statement(vm, address)?;
    Some(Goal { place: Place::in_program(vec![address]), depth: caller.depth })
}
