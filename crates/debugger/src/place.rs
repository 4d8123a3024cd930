//! Places in the code, as people name them.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use smalliron_vm::Vm;
use smalliron_vm::assembler::Statement;
use smalliron_vm::source::SourceFile;

use crate::{Error, Expression};

/// Where to stop: a label, any other expression for an address, `FILE:LINE` or `:LINE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    text: String,
    /// In rising order. There are several if it is a line of a macro.
    pub addresses: Vec<u64>,
    /// The line of the main source, if it was named by one. It is the first with code at or after that.
    pub line: Option<usize>,
    /// Whether it means a piece of the program, rather than whatever is at an address.
    is_named: bool,
}

impl Place {
    /// Finds a place in the program that the machine runs.
    pub fn find(text: &str, vm: &Vm) -> Result<Place, Error> {
        let text = text.trim();
        let by_line =
            text.rsplit_once(':').and_then(|(file, line)| Some((file, line.parse().ok()?)));
        let Some((file, line)) = by_line else {
            let label = label_address(vm, text);
            let address = match label {
                Some(address) => address,
                None => Expression::parse(text, vm)?.evaluate(vm)?.as_unsigned()?,
            };
            return Ok(Place {
                text: text.into(),
                addresses: vec![address],
                line: None,
                is_named: label.is_some(),
            });
        };
        let main = vm.program().source().ok_or(Error::NoSource)?;
        let mut files = [main].into_iter().chain(vm.program().included().iter().map(|it| &it.file));
        let is_meant = |its: &&Arc<SourceFile>| {
            let name = Path::new(its.name());
            name.ends_with(file) || Path::new(file).ends_with(name)
        };
        let unknown = || Error::OtherFile { asked: file.into(), known: main.name().into() };
        let same_name =
            Some(main).filter(|it| Path::new(it.name()).file_name() == Path::new(file).file_name());
        Place::in_file(files.find(is_meant).or(same_name).ok_or_else(unknown)?.name(), line, vm)
    }

    /// The first code at or after a line of the program's main source.
    pub fn at_line(line: usize, vm: &Vm) -> Result<Place, Error> {
        Place::in_file(vm.program().name(), line, vm)
    }

    fn in_file(name: &str, line: usize, vm: &Vm) -> Result<Place, Error> {
        let line_of = |statement: &Statement| statement.file.line_and_column(statement.span).0;
        let statements =
            || vm.program().debug_info().statements().filter(|it| it.file.name() == name);
        let found = statements().map(line_of).filter(|&its| its >= line).min();
        let found = found.ok_or(Error::NoCodeAtLine(line))?;
        // Of several instructions that stand on one line, only the first counts.
        let on_line = || statements().filter(|statement| line_of(statement) == found);
        let first = on_line().map(|statement| statement.span.start).min();
        let starts = on_line().filter(|it| Some(it.span.start) == first).map(|it| it.bytes.start);
        let addresses =
            starts.map(|offset| offset.wrapping_add(vm.inspect().image_base())).collect();
        Ok(Place {
            text: format!("{name}:{found}"),
            addresses,
            line: Some(found).filter(|_| name == vm.program().name()),
            is_named: true,
        })
    }

    /// The starts of the statements in the user's own files, and the deepest that the stack may be
    /// at one. Unless `anywhere`, only the calls that are open now count.
    pub(crate) fn of_statements(vm: &Vm, anywhere: bool) -> Result<(Place, u64), Error> {
        let (program, machine) = (vm.program(), vm.inspect());
        let (debug, main) = (program.debug_info(), program.source().ok_or(Error::NoSource)?);
        let function_at =
            |address| Some(debug.scopes().function_at(machine.image_offset(address)?)?.1);
        let callers = if anywhere { Vec::new() } else { machine.callers() };
        let open = callers.iter().map(|caller| caller.return_address).chain([vm.pc()]);
        let mut open: Vec<_> = open.filter_map(function_at).collect();
        open.sort_by_key(|code| code.start);
        open.dedup();
        // Leaving the other functions without breakpoints lets them run at full speed.
        let is_open =
            |at: u64| anywhere || open.is_empty() || open.iter().any(|code| code.contains(&at));
        let is_users = |file: &Arc<SourceFile>| {
            Arc::ptr_eq(file, main)
                || program.included().iter().any(|it| Arc::ptr_eq(&it.file, file))
        };
        let statements =
            debug.statements().filter(|it| is_open(it.bytes.start) && is_users(&it.file));
        let addresses =
            statements.map(|it| it.bytes.start.wrapping_add(machine.image_base())).collect();
        let place = Place { text: "a statement".into(), addresses, line: None, is_named: true };
        Ok((place, if anywhere { u64::MAX } else { machine.stack_depth() }))
    }

    /// One address.
    pub fn at_address(address: u64) -> Place {
        Place {
            text: format!("{address:#x}"),
            addresses: vec![address],
            line: None,
            is_named: false,
        }
    }

    /// Whether the machine is there. Another context may have other code at the same address, so
    /// only a place that was given as a number is reached in any.
    pub(crate) fn is_reached(&self, vm: &Vm) -> bool {
        let is_in_program = || vm.inspect().image_offset(vm.pc()).is_some();
        self.addresses.binary_search(&vm.pc()).is_ok() && (!self.is_named || is_in_program())
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A label's address. Letter case is ignored if no label matches exactly.
pub(crate) fn label_address(vm: &Vm, name: &str) -> Option<u64> {
    let debug = vm.program().debug_info();
    let any_case = || debug.labels().find(|(label, _)| label.eq_ignore_ascii_case(name));
    let offset = debug.label(name).or_else(|| Some(any_case()?.1))?;
    Some(offset.wrapping_add(vm.inspect().image_base()))
}
