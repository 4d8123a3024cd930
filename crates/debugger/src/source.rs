//! Where a machine stands in the program's own files.

use std::path::Path;
use std::sync::Arc;

use smalliron_vm::core::Caller;
use smalliron_vm::source::{Location, SourceFile};
use smalliron_vm::{Program, Vm};

use crate::Error;

/// The statement at `address`, unless that is code of a language's own library.
pub fn own_statement(vm: &Vm, address: u64) -> Option<Location> {
    let (place, program) = (vm.source_of(address)?, vm.program());
    let mut files =
        program.source().into_iter().chain(program.included().iter().map(|it| &it.file));
    files.any(|file| Arc::ptr_eq(file, &place.file)).then_some(place)
}

/// The statement that is being run. In code without source, it is that of the innermost caller
/// that has one.
pub fn present_statement(vm: &Vm) -> Option<Location> {
    let of_caller = |caller: &Caller| own_statement(vm, caller.inside());
    own_statement(vm, vm.here()).or_else(|| vm.inspect().callers().iter().find_map(of_caller))
}

/// The statement that ends where the machine is, if what follows it is part of none.
pub(crate) fn statement_just_left(vm: &Vm) -> Option<Location> {
    own_statement(vm, vm.here().checked_sub(1)?).filter(|_| own_statement(vm, vm.here()).is_none())
}

/// Where a reader would say that the program begins.
pub fn opening_statement(vm: &Vm) -> Option<Location> {
    let (debug, main) = (vm.program().debug_info(), vm.program().source()?);
    let in_main = debug.statements().filter(|it| Arc::ptr_eq(&it.file, main));
    let entry = entry_offset(vm.program()).and_then(|offset| debug.place(offset));
    entry.or_else(|| Some(in_main.min_by_key(|it| it.span.start)?.place()))
}

/// Where the function that start-up code calls lies in the image.
pub(crate) fn entry_offset(program: &Program) -> Option<u64> {
    program.debug_info().label(program.language()?.entry_function()?)
}

/// One of the program's files, by the end of its path. No name means the one that is being run.
pub fn file_named(name: &str, vm: &Vm) -> Result<Arc<SourceFile>, Error> {
    let main = vm.program().source().ok_or(Error::NoSource)?;
    if name.is_empty() {
        return Ok(present_statement(vm).map_or_else(|| Arc::clone(main), |place| place.file));
    }
    let (files, asked) = (vm.program().files(), Path::new(name));
    let first = |is_meant: &dyn Fn(&Path) -> bool| {
        files.iter().find(|file| is_meant(Path::new(file.name()))).map(|&file| Arc::clone(file))
    };
    first(&|its| its == asked)
        .or_else(|| first(&|its| its.ends_with(asked) || asked.ends_with(its)))
        .or_else(|| first(&|its| its.file_name() == asked.file_name()))
        .ok_or_else(|| Error::OtherFile {
            asked: name.into(),
            known: files.iter().map(|file| file.name().into()).collect(),
        })
}

/// Reads `FILE:LINE` or `:LINE`, if that is what the text is.
pub fn line_named(text: &str, vm: &Vm) -> Result<Option<(Arc<SourceFile>, usize)>, Error> {
    let parts = text.rsplit_once(':').and_then(|(file, line)| Some((file, line.parse().ok()?)));
    parts.map(|(file, line)| Ok((file_named(file, vm)?, line))).transpose()
}

/// The start of the instruction that ends at `end`, if it is part of a statement.
pub(crate) fn instruction_before(end: u64, vm: &Vm) -> Option<u64> {
    last_instruction(vm.statement_start(end.checked_sub(1)?)?, end, vm)
}

/// Whether one of the instructions that the source became begins there.
pub fn begins_instruction(address: u64, vm: &Vm) -> bool {
    vm.statement_start(address)
        .is_some_and(|start| start == address || last_instruction(start, address, vm).is_some())
}

/// Walks from `start` to the instruction that ends at `end`, if one does.
pub(crate) fn last_instruction(mut start: u64, end: u64, vm: &Vm) -> Option<u64> {
    loop {
        match vm.inspect().disassemble(start)? {
            (_, next) if next == end => return Some(start),
            (_, next) if next > end || next <= start => return None,
            (_, next) => start = next,
        }
    }
}
