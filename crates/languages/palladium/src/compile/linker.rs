//! What all functions share: cells, labels, faults, and the list of what is still to be compiled.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smalliron_source::{Diagnostic, Diagnostics, Location, Span};

use super::instruction::{Cell, Label};
use super::modules::{PRELUDE, Program};
use super::numbering::Numbering;
use crate::syntax::{ExprKind, Function, Statement, StatementKind};

/// A function whose code is still to be made.
pub struct Wanted<'a> {
    pub module: usize,
    pub function: &'a Function,
    pub label: Label,
    /// Its `def` line.
    pub head: Span,
    /// As Python qualifies it, such as `outer.<locals>.Inner.method`.
    pub path: String,
}

pub struct Linker<'a, 'n> {
    pub program: &'a Program,
    pub numbering: &'n mut Numbering,
    pub diagnostics: Diagnostics,
    pub labels: Vec<Rc<str>>,
    pub wanted: VecDeque<Wanted<'a>>,
    /// The prelude's definitions by name.
    pub prelude: FxHashMap<&'a str, &'a Statement>,
    /// The strings and the globals that have got their cells, for the start-up code to fill.
    pub new_texts: Vec<(Rc<str>, Cell)>,
    pub new_globals: VecDeque<(usize, Rc<str>, Cell)>,
    /// Whether the program is typed into a shell, which shows the values of expressions.
    pub is_typed: bool,
}

impl<'a, 'n> Linker<'a, 'n> {
    pub fn new(program: &'a Program, numbering: &'n mut Numbering) -> Self {
        let definition = |statement: &'a Statement| {
            let name = match &statement.kind {
                StatementKind::Def(function) => &function.name.text,
                StatementKind::Class { name, .. } => &name.text,
                StatementKind::Assign(targets, _) => {
                    if let ExprKind::Name(name) = &*targets[0].kind {
                        name
                    } else {
                        return None;
                    }
                }
                _ => return None,
            };
            Some((&**name, statement))
        };
        let prelude = program.modules[PRELUDE].body.iter().filter_map(definition).collect();
        let (diagnostics, labels, wanted, new_texts, new_globals) = Default::default();
        let mut linker = Linker {
            program,
            numbering,
            diagnostics,
            labels,
            wanted,
            prelude,
            new_texts,
            new_globals,
            is_typed: false,
        };
        for flaw in program.modules.iter().filter_map(|module| module.flaw.as_ref()) {
            linker.diagnostics.push(flaw.fault.clone());
        }
        for (index, module) in program.modules.iter().enumerate() {
            module
                .scopes
                .faults
                .iter()
                .for_each(|(span, message)| linker.refuse(index, *span, message.clone(), None));
        }
        linker
    }

    pub fn refuse(
        &mut self,
        module: usize,
        span: Span,
        message: impl Into<String>,
        help: Option<&str>,
    ) {
        self.report(module, span, |at| {
            Diagnostic::error(at, message).with_any_help(help.map(Into::into))
        });
    }

    pub fn report(
        &mut self,
        module: usize,
        span: Span,
        describe: impl FnOnce(Location) -> Diagnostic,
    ) {
        let module = &self.program.modules[module];
        if module.flaw.as_ref().is_none_or(|flaw| span.end <= flaw.intact) {
            self.diagnostics.push_error_with(Location::new(&module.file, span), describe);
        }
    }

    pub fn label(&mut self, purpose: &str) -> Label {
        self.labels.push(purpose.into());
        Label(self.labels.len() - 1)
    }

    fn other_cell(&mut self) -> Cell {
        self.numbering.others += 1;
        Cell::Other(self.numbering.others - 1)
    }

    fn add_text(&mut self, text: &str, cell: Cell) -> Cell {
        self.numbering.add_text(text, cell);
        self.new_texts.push((text.into(), cell));
        cell
    }

    /// The cell that holds a string.
    pub fn text(&mut self, text: &str) -> Cell {
        self.numbering.text(text).unwrap_or_else(|| {
            let cell = self.other_cell();
            self.add_text(text, cell)
        })
    }

    /// The same for the name of an attribute.
    pub fn attribute(&mut self, name: &str) -> Cell {
        if let Some(cell @ Cell::Name(_)) = self.numbering.text(name) {
            return cell;
        }
        self.numbering.names += 1;
        self.add_text(name, Cell::Name(self.numbering.names - 1))
    }

    pub fn global(&mut self, module: usize, name: &str) -> Cell {
        let module_name = &*self.program.modules[module].name;
        if let Some(cell) = self.numbering.global(module_name, name) {
            return cell;
        }
        let cell = self.other_cell();
        self.numbering.add_global(module_name, name, cell);
        self.new_globals.push_back((module, name.into(), cell));
        cell
    }

    /// Whether code in that module can see the prelude's definition of a name.
    pub fn sees_built_in(&self, module: usize, name: &str) -> bool {
        self.prelude.contains_key(name)
            && (self.program.modules[module].is_built_in || !name.starts_with('_'))
    }

    /// Whether a global of that module can only be the prelude's.
    pub fn is_built_in(&self, module: usize, name: &str) -> bool {
        let own = &self.program.modules[module];
        let is_own =
            || own.scopes.globals.contains(name) || self.numbering.has_global(&own.name, name);
        self.sees_built_in(module, name) && (module == PRELUDE || !is_own())
    }
}
