//! Places in the code, as people name them.

use std::collections::HashSet;
use std::{fmt, ptr};

use smalliron_vm::Vm;
use smalliron_vm::assembler::DebugInfo;

use crate::source::line_named;
use crate::{Error, Expression};

/// Where to stop: a label, any other expression for an address, `FILE:LINE` or `:LINE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    text: String,
    /// In rising order. There are several if it is a line of a macro.
    pub addresses: Vec<u64>,
    /// The file and line, if it was named by one. That is the first with code at or after it.
    pub line: Option<(String, usize)>,
    /// Whether it means a piece of the program, rather than whatever is at an address.
    is_named: bool,
}

impl Place {
    /// Finds a place in the program that the machine runs.
    pub fn find(text: &str, vm: &Vm) -> Result<Place, Error> {
        let text = text.trim();
        let Some((file, line)) = line_named(text, vm)? else {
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
        Place::at_line(file.name(), line, vm)
    }

    /// The first code at or after a line of the file that has just that name. A line that uses a
    /// macro, or includes a file, has the first code that this yields.
    pub fn at_line(name: &str, line: usize, vm: &Vm) -> Result<Place, Error> {
        let mut sites = sites(vm.program().debug_info(), name);
        // To go on to an `.include` would be to land in some routine of another file.
        sites.retain(|site| site.line == line || site.line > line && !site.is_include);
        // Of several instructions that stand on one line, only the first counts.
        let first = sites.iter().min_by_key(|site| site.start).ok_or(Error::NoCodeAtLine(line))?;
        let found = first.line;
        let mut starts: Vec<_> =
            sites.iter().filter(|site| site.start == first.start).map(|site| site.offset).collect();
        starts.dedup();
        let addresses = starts
            .into_iter()
            .map(|offset| offset.wrapping_add(vm.inspect().image_base()))
            .collect();
        Ok(Place {
            text: format!("{name}:{found}"),
            addresses,
            line: Some((name.into(), found)),
            is_named: true,
        })
    }

    /// Any of these addresses, which rise, while it holds the program's own code.
    pub(crate) fn in_program(addresses: Vec<u64>) -> Place {
        Place { text: "a statement".into(), addresses, line: None, is_named: true }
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

/// Some text that became code, and where that code begins.
struct Site {
    line: usize,
    /// Where the text starts in its file.
    start: usize,
    offset: u64,
    is_include: bool,
}

/// The statements and the uses in the file of that name, by rising offset.
fn sites(debug: &DebugInfo, name: &str) -> Vec<Site> {
    let (mut sites, mut begun) = (Vec::new(), HashSet::new());
    for statement in debug.statements() {
        let uses = debug.uses_of(statement).take_while(|&it| begun.insert(ptr::from_ref(it)));
        let uses = uses.map(|it| (it.place.clone(), it.macro_name().is_none()));
        for (place, is_include) in [(statement.place(), false)].into_iter().chain(uses) {
            if place.file.name() == name {
                let (line, start, offset) = (place.line(), place.span.start, statement.bytes.start);
                sites.push(Site { line, start, offset, is_include });
            }
        }
    }
    sites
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
