//! Where a motion by statements may end.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use smalliron_vm::Vm;
use smalliron_vm::assembler::Statement;
use smalliron_vm::core::{Caller, CallerKind};

use crate::motion::Goal;
use crate::source::{entry_offset, instruction_before, own_statement, present_statement};
use crate::{Error, Place, Stride, dynamic};

pub(crate) fn goals(stride: Stride, vm: &Vm) -> Result<Vec<Goal>, Error> {
    vm.program().source().ok_or(Error::NoSource)?;
    let pieces = other_pieces(vm);
    let is_news = |at: u64| !pieces.contains(&at);
    let is_starting = || vm.program().language().is_some() && present_statement(vm).is_none();
    if matches!(stride, Stride::Into | Stride::Back) || stride == Stride::Over && is_starting() {
        return Ok(vec![Goal { place: statements(vm, is_news), depth: u64::MAX }]);
    }
    let (callers, depth) = (vm.inspect().callers(), vm.inspect().stack_depth());
    if stride == Stride::BackOver && is_starting() && dynamic::is_in_use(vm) {
        // The program has ended, and no function is open to say how deep its last statement was.
        return goals(Stride::Back, vm);
    }
    let is_open = in_open_function(&callers, vm);
    let mut goals = vec![Goal { place: statements(vm, |at| is_open(at) && is_news(at)), depth }];
    match callers.first() {
        Some(caller) => goals.extend(way_out(stride, caller, vm)),
        // To pass over the call of the entry function would be to pass over the whole program.
        None => goals.extend(entry_offset(vm.program()).and_then(|entry| {
            let (_, code) = vm.program().debug_info().scopes().function_at(entry)?;
            Some(Goal { place: statements(vm, |at| code.contains(&at)), depth: depth + 1 })
        })),
    }
    goals.extend(way_across(stride, &callers, vm));
    Ok(goals)
}

/// Where the present call is over: back in its caller, or at a handler of an exception that it raises.
pub(crate) fn goals_after_return(vm: &Vm) -> Result<Vec<Goal>, Error> {
    let callers = vm.inspect().callers();
    let back_in = |caller: &Caller| Goal {
        place: Place::at_address(caller.return_address),
        depth: caller.depth,
    };
    let nearest = callers.first().ok_or(Error::NoCaller)?;
    if !vm.program().debug_info().scopes().has_dynamic_names() {
        return Ok(vec![back_in(nearest)]);
    }
    // Such a language's library calls the program back, and is no place to stop.
    let caller = callers.iter().find(|it| has_source(it, vm)).unwrap_or(nearest);
    let place = statements(vm, in_open_function(&callers, vm));
    Ok(vec![back_in(caller), Goal { place, depth: caller.depth }])
}

fn has_source(caller: &Caller, vm: &Vm) -> bool {
    own_statement(vm, caller.inside()).is_some()
}

/// The offsets of the function that has code at `address`.
pub(crate) fn function_at(address: u64, vm: &Vm) -> Option<&Range<u64>> {
    let offset = vm.inspect().image_offset(address)?;
    Some(vm.program().debug_info().scopes().function_at(offset)?.1)
}

/// Tells whether an offset is in a function that has been called and has not returned. Leaving the
/// others without breakpoints lets them run at full speed.
fn in_open_function<'a>(callers: &[Caller], vm: &'a Vm) -> impl Fn(u64) -> bool + use<'a> {
    let open = callers.iter().map(|caller| caller.return_address).chain([vm.here()]);
    let mut open: Vec<_> = open.filter_map(|address| function_at(address, vm)).collect();
    open.sort_by_key(|code| code.start);
    open.dedup();
    move |at| open.is_empty() || open.iter().any(|code| code.contains(&at))
}

/// The starts of the rest of the present statement's code, if that lies in several pieces. The head
/// of a loop may, and a stop at each would seem to be no move at all.
fn other_pieces(vm: &Vm) -> Vec<u64> {
    let (Some(place), Some(code)) = (own_statement(vm, vm.here()), function_at(vm.here(), vm))
    else {
        return Vec::new();
    };
    let here = vm.here().wrapping_sub(vm.inspect().image_base());
    let pieces = vm.program().debug_info().statements().filter(|it| it.is_at(&place));
    let others = pieces.filter(|it| code.contains(&it.bytes.start) && !it.bytes.contains(&here));
    others.map(|it| it.bytes.start).collect()
}

/// The way between the top level and the closing function, which follow one another though neither
/// calls the other.
fn way_across(stride: Stride, callers: &[Caller], vm: &Vm) -> Option<Goal> {
    let name = vm.program().language()?.closing_function()?;
    if callers.iter().any(|caller| has_source(caller, vm)) {
        return None;
    }
    let labels = vm.program().debug_info().labels();
    let entries: Vec<_> = labels.filter(|&(label, _)| label == name).map(|it| it.1).collect();
    let is_at_entry = entries.contains(&vm.here().wrapping_sub(vm.inspect().image_base()));
    let is_wanted = |at| if stride == Stride::Over { entries.contains(&at) } else { is_at_entry };
    Some(Goal { place: statements(vm, is_wanted), depth: vm.inspect().stack_depth() })
}

/// The starts of those statements in the program's own files whose offsets are wanted.
pub(crate) fn statements(vm: &Vm, is_wanted: impl Fn(u64) -> bool) -> Place {
    let files: HashSet<_> = vm.program().files().into_iter().map(Arc::as_ptr).collect();
    let is_own = |it: &&Statement| files.contains(&Arc::as_ptr(&it.file));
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
