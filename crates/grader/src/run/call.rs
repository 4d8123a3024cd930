//! Calling one routine.
//!
//! The call is the machine's own instruction, in a scrap of code outside the program. That and all
//! else that is set up here are a debugger's edits, so a recording replays them.

use std::ops::Range;
use std::sync::Arc;

use smalliron_debugger::Edit;
use smalliron_vm::Vm;
use smalliron_vm::assembler::{Home, Shape, Variable};
use smalliron_vm::core::{Convention, RegisterKind};
use smalliron_vm::source::SourceFile;

use super::scramble::Scrambler;
use super::stack::Stack;
use super::{End, Entered, Names, Run};
use crate::Failure;
use crate::suite::{Call, Format, Value};

/// How much of each free stretch is scrambled, from its start.
const SCRAMBLED_BYTES: u64 = 64 << 10;
/// The room on each side of the call's data, which keeps a routine that overruns from seeing zeros.
const GAP_BYTES: u64 = 64;

impl Run {
    pub(super) fn call(&mut self, call: &Call) -> Result<End, Failure> {
        let entry = self.entry()?;
        let (label, address) = Names::label(&self.vm, &call.label)?;
        let until = call.until.as_ref().map(|label| Names::label(&self.vm, label)).transpose()?;
        if let Some(end) = entry.map(|entry| self.go_to(entry)).filter(|end| *end != End::Arrived) {
            return Ok(end);
        }
        let convention = self.vm.inspect().convention();
        let convention = convention.ok_or_else(|| Failure::new("this machine cannot be called"))?;
        let stack = convention.stack.map(|layout| Stack::new(layout, &self.vm));

        self.furnish(call, &convention)?;
        self.push_arguments(call, stack, address)?;
        self.set_registers(call)?;
        let caller = self.aim(&convention, &label, address)?;
        let is_called = caller.is_some();
        self.entered = Some(Entered { registers: self.vm.registers(), stack, caller });
        if is_called {
            if let end @ (End::Stopped(_) | End::Overworked | End::Overgrown) = self.go_for(1) {
                return Ok(end);
            }
            // A call instruction may clear them.
            self.set_registers(call)?;
        }
        Ok(match until {
            Some((_, address)) => self.go_to(address),
            None => self.go_for(u64::MAX),
        })
    }

    /// Where a compiled program has set itself up, and its functions can be called.
    fn entry(&self) -> Result<Option<u64>, Failure> {
        let Some(language) = self.vm.program().language() else { return Ok(None) };
        let function = language.entry_function().ok_or_else(|| {
            Failure::new(format!("a function in {} cannot be called by label", language.name()))
                .with_detail("give the case `main`, and a `source` that imports that and calls it")
        })?;
        Ok(Some(Names::label(&self.vm, function)?.1))
    }

    fn write(&mut self, address: u64, bytes: Vec<u8>) -> Result<(), Failure> {
        let area = self.vm.inspect().areas().swap_remove(0).name;
        self.edit(Edit::Bytes { area, address, bytes })
    }

    /// Scrambles what means nothing, and fills in the call's memory.
    fn furnish(&mut self, call: &Call, convention: &Convention) -> Result<(), Failure> {
        let room = convention.free_memory.first().cloned().unwrap_or_default();
        let mut floor = room.end;
        for (name, contents) in &call.data {
            let start = floor.checked_sub(contents.bytes.len() as u64 + GAP_BYTES);
            floor = (start
                .map(|start| start & !7)
                .filter(|&start| start >= room.start + GAP_BYTES))
            .ok_or_else(|| Failure::new(format!("there is no room in memory for `{name}`")))?;
            self.names.data.insert(name.clone(), floor);
        }
        if call.scramble {
            let mut scrambler = Scrambler(call.seed.unwrap_or_default());
            for &name in &convention.loose_registers {
                self.edit(Edit::Register { name: name.into(), value: scrambler.word() })?;
            }
            let head = |free: &Range<u64>| free.start..free.end.min(free.start + SCRAMBLED_BYTES);
            let around_data = (floor < room.end).then(|| floor - GAP_BYTES..room.end);
            let stretches = convention.free_memory.iter().map(head).chain(around_data);
            for Range { start, end } in stretches.filter(|it| !it.is_empty()) {
                self.write(start, scrambler.bytes((end - start) as usize))?;
            }
        }
        for (name, contents) in &call.data {
            self.write(self.names.data[name], contents.bytes.clone())?;
        }
        for (address, contents) in &call.memory {
            self.write(self.names.address(&self.vm, address)?, contents.bytes.clone())?;
        }
        Ok(())
    }

    fn argument(&self, value: &Value, format: Format) -> Result<u64, Failure> {
        let misfit = || Failure::new(format!("{value} does not fit in {} bits", format.bits));
        self.names.bits(&self.vm, value, format)?.ok_or_else(misfit)
    }

    fn set_registers(&mut self, call: &Call) -> Result<(), Failure> {
        for (name, value) in &call.registers {
            let register = Names::register(&self.vm, name)?;
            let value = self.argument(value, Format::of(&register))?;
            // What the call does to the stack pointer must stand.
            let stack = self.vm.inspect().convention().and_then(|it| it.stack);
            if register.kind == RegisterKind::Pc
                || stack.is_some_and(|it| it.pointer == register.name)
            {
                return Err(Failure::new(format!("a call cannot be given `{name}`")));
            }
            if register.value != value {
                self.edit(Edit::Register { name: name.clone(), value })?;
            }
        }
        Ok(())
    }

    fn push_arguments(
        &mut self,
        call: &Call,
        stack: Option<Stack>,
        at: u64,
    ) -> Result<(), Failure> {
        let Some(stack) = stack else {
            let is_unused = call.stack.is_empty() && call.returns.is_none();
            return is_unused
                .then_some(())
                .ok_or_else(|| Failure::new("this machine has no stack"));
        };
        let formats = match parameters(&self.vm, at) {
            None => call.stack.iter().map(|it| it.format.unwrap_or(stack.word())).collect(),
            Some(declared) if declared.len() == call.stack.len() => {
                declared.into_iter().collect::<Option<Vec<_>>>().ok_or_else(|| {
                    Failure::new(format!("`{}` takes more than numbers and pointers", call.label))
                })?
            }
            Some(declared) => {
                let (label, has, given) = (&call.label, declared.len(), call.stack.len());
                let plural = if has == 1 { "" } else { "s" };
                return Err(Failure::new(format!(
                    "`{label}` has {has} parameter{plural}, not {given}"
                )));
            }
        };
        for (value, format) in call.stack.iter().zip(formats) {
            let bytes = format.to_bytes(self.argument(value, format)?);
            stack.push(&self.vm, bytes)?.into_iter().try_for_each(|edit| self.edit(edit))?;
        }
        Ok(())
    }

    /// Makes the next instruction a call of the routine, and gives that code's place. On a machine
    /// without calls, it is the routine's first.
    fn aim(
        &mut self,
        how: &Convention,
        label: &str,
        at: u64,
    ) -> Result<Option<Range<u64>>, Failure> {
        let Some(caller) = how.caller else {
            let pc = self.vm.registers().into_iter().find(|it| it.kind == RegisterKind::Pc);
            let name = pc.map_or("pc", |register| register.name).into();
            return self.edit(Edit::Register { name, value: at }).map(|()| None);
        };
        let start = self.vm.inspect().spare_code_address();
        let start = start.ok_or_else(|| Failure::new("the program leaves no room for a call"))?;
        let source = Arc::new(SourceFile::new("the call", &caller.replace("{}", label)));
        let code = self.vm.program().assemble_snippet(&source, start).map_err(|mistakes| {
            Failure::new(format!("`{label}` cannot be called")).with_detail(&mistakes.to_string())
        })?;
        let end = start + code.bytes.len() as u64;
        self.edit(Edit::Code(code.bytes)).map(|()| Some(start..end))
    }
}

/// How a compiled function takes each parameter; `None` for one that is no number or pointer.
fn parameters(vm: &Vm, address: u64) -> Option<Vec<Option<Format>>> {
    vm.program().language()?;
    let scopes = vm.program().debug_info().scopes();
    let in_scope = scopes.locals_at(vm.inspect().image_offset(address)?).map(|(local, _)| local);
    let format = |parameter: &Variable| {
        let ty = scopes.types().get(parameter.ty)?;
        let is_float = matches!(ty.shape, Shape::Float(_));
        let is_scalar = !matches!(ty.shape, Shape::Opaque | Shape::Array(..) | Shape::Struct(_));
        is_scalar.then_some(Format { bits: 8 * ty.size as u32, is_float })
    };
    // What the caller has pushed lies below the frame.
    Some(in_scope.filter(|it| matches!(it.home, Home::Memory(_, ..0))).map(format).collect())
}
