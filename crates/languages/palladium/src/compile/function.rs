//! The state of compiling one function, and the way into it.
//!
//! ```text
//! $0 the function | parameters | other variables | captured ones | temporaries ->
//! ```
//!
//! Temporaries form a stack. A call or a `vnext` overwrites all that lies above its register.

use rustc_hash::{FxHashMap, FxHashSet};
use smalliron_iridium::values::{Tag, Value, function};
use smalliron_source::Span;

use super::instruction::Operand::{self, Byte, Word};
use super::instruction::{Cell, Chunk, Label, Line, Register, emit};
use super::linker::{Linker, Wanted};
use super::modules::{MAIN, Module, PRELUDE};
use super::scopes::{ScopeId, Scopes, TOP, VariableId};
use super::tries::Enclosure;
use super::variables::Home;
use crate::contract::{FunctionInfo, Shape};
use crate::syntax::{Function, Statement, StatementKind};

pub const MOST_REGISTERS: usize = 255;
/// Any more variables live in a list.
const MOST_IN_REGISTERS: usize = 128;

pub struct Generator<'a, 'n, 'l> {
    pub linker: &'l mut Linker<'a, 'n>,
    pub module: usize,
    pub scope: ScopeId,
    /// What qualifies the names that are defined here.
    pub path: String,
    pub lines: Vec<Line>,
    /// The statement that instructions now belong to.
    pub origin: Option<Span>,
    pub homes: FxHashMap<VariableId, Home>,
    /// The variables that are sure to be bound here, and the same in the order that they became so.
    pub bound: (FxHashSet<VariableId>, Vec<VariableId>),
    /// The loops and `try` statements around this place, outermost first.
    pub enclosures: Vec<Enclosure<'a>>,
    pub is_init: bool,
    first_temporary: usize,
    next_register: usize,
    most_registers: usize,
}

impl<'a, 'n, 'l> Generator<'a, 'n, 'l> {
    pub fn new(linker: &'l mut Linker<'a, 'n>, module: usize) -> Self {
        let (path, lines, homes, bound, enclosures) = Default::default();
        Generator {
            linker,
            module,
            scope: TOP,
            path,
            lines,
            origin: None,
            homes,
            bound,
            enclosures,
            is_init: false,
            first_temporary: 1,
            next_register: 1,
            most_registers: 1,
        }
    }

    pub fn source(&self) -> &'a Module {
        &self.linker.program.modules[self.module]
    }

    pub fn scopes(&self) -> &'a Scopes {
        &self.source().scopes
    }

    pub fn refuse(&mut self, span: Span, message: impl Into<String>, help: Option<&str>) {
        self.linker.refuse(self.module, span, message, help);
    }

    /// A function with no variables, whose code `body` makes.
    pub fn routine(mut self, name: &str, label: Label, body: impl FnOnce(&mut Self)) -> Chunk {
        self.place(label);
        emit!(self, "venter", Byte(1), Byte(0), Byte(0), Operand::Info);
        body(&mut self);
        self.return_none();
        self.finish(FunctionInfo { name: name.into(), ..FunctionInfo::default() })
    }

    pub fn function(mut self, wanted: Wanted<'a>) -> Chunk {
        let Function { name, positional, rest, keyword_only, keywords, body } = wanted.function;
        let scopes = self.scopes();
        (self.scope, self.origin) = (scopes.of(wanted.function), Some(wanted.head));
        self.is_init = &*name.text == "__init__" && scopes.is_method(self.scope);
        let shape = Shape {
            positional: positional.len(),
            has_rest: rest.is_some(),
            keyword_only: keyword_only.len(),
            has_keywords: keywords.is_some(),
            module: 0,
        };
        self.path = wanted.path + ".<locals>.";
        self.place(wanted.label);
        let variables = self.prologue(shape.parameters());
        let is_wanted = |it: &Statement| matches!(&it.kind, StatementKind::Def(def) if std::ptr::eq(&**def, wanted.function));
        if self.module == MAIN && &*name.text == "main" && self.source().body.iter().any(is_wanted)
        {
            let entered = self.linker.global(MAIN, "<entered>");
            emit!(self, "vset", Register(0), entered);
        }
        self.block(body);
        self.origin = None;
        self.return_none();
        let written = if name.text.starts_with('<') {
            &name.text
        } else {
            self.source().file.slice(name.span)
        };
        self.finish(FunctionInfo {
            name: written.into(),
            shape,
            variables,
            ..FunctionInfo::default()
        })
    }

    /// Gives each variable its home, and returns the names of those in registers.
    fn prologue(&mut self, parameters: usize) -> Vec<String> {
        let (scopes, mut names) = (self.scopes(), Vec::new());
        let scope = &scopes.scopes[self.scope];
        let (near, far) =
            scope.variables.split_at(scope.variables.len().min(MOST_IN_REGISTERS.max(parameters)));
        emit!(
            self,
            "venter",
            Byte(1 + parameters),
            Byte(near.len() - parameters),
            Byte(0),
            Operand::Info
        );
        for &variable in near.iter().chain(&scope.captures) {
            let register = self.temporary();
            self.homes.insert(variable, Home::Register(register));
            let variable = &scopes.variables[variable];
            names.push(if variable.name.starts_with('<') {
                "-".into()
            } else {
                variable.name.to_string()
            });
        }
        near[..parameters].iter().for_each(|&parameter| self.note_bound(parameter));
        for (field, register) in (function::CAPTURES..).zip(1 + near.len()..=names.len()) {
            emit!(self, "vfield", Register(register), Register(0), Word(field as i64));
        }
        for (index, _) in
            near.iter().enumerate().filter(|(_, it)| scopes.variables[**it].is_captured)
        {
            self.put_in_box(Register(1 + index));
        }
        if !far.is_empty() {
            self.house_far(far);
        }
        self.first_temporary = self.next_register;
        names
    }

    fn house_far(&mut self, variables: &[VariableId]) {
        let list = self.temporary();
        self.scoped(|it| {
            let other = it.temporary();
            it.atom(other, Value::UNBOUND);
            emit!(it, "vlist", list, other, Byte(0));
            for (index, &variable) in variables.iter().enumerate() {
                it.homes.insert(variable, Home::InList(list, index));
                it.atom(other, Value::UNBOUND);
                if it.scopes().variables[variable].is_captured {
                    it.put_in_box(other);
                }
                emit!(it, "vappend", other, list);
            }
        });
    }

    pub fn put_in_box(&mut self, register: Register) {
        emit!(self, "vobject", register, register, Byte(1), Word(Tag::Box as i64));
    }

    pub fn return_none(&mut self) {
        self.scoped(|it| {
            let none = it.temporary();
            it.atom(none, Value::NONE);
            emit!(it, "vreturn", none);
        });
    }

    fn finish(mut self, info: FunctionInfo) -> Chunk {
        if let Some(Line::Instruction { operands, .. }) = self.lines.get_mut(1) {
            operands[2] = Byte(self.most_registers.min(MOST_REGISTERS));
        }
        Chunk { module: self.module, lines: self.lines, info }
    }

    /// Makes a function value, and leaves its code for later.
    pub fn closure(&mut self, function: &'a Function, head: Span, into: Register) {
        let scopes = self.scopes();
        let label = self.linker.label(function.name.text.trim_matches(['<', '>']));
        let path = format!("{}{}", self.path, function.name.text);
        self.linker.wanted.push_back(Wanted { module: self.module, function, label, head, path });
        self.on_top(into, |it, first| {
            let defaults = function
                .positional
                .iter()
                .flat_map(|it| &it.1)
                .chain(function.keyword_only.iter().map(|it| &it.1));
            it.sequence(&defaults.collect::<Vec<_>>(), Tag::Tuple, first);
            let captures = &scopes.scopes[scopes.of(function)].captures;
            for &variable in captures {
                let register = it.temporary();
                it.load_home(variable, register);
            }
            emit!(it, "vfunction", first, Byte(captures.len()), label);
        });
    }

    pub fn add(&mut self, mnemonic: &'static str, operands: Vec<Operand>) {
        self.lines.push(Line::Instruction { mnemonic, operands, origin: self.origin });
    }

    pub fn label(&mut self, purpose: &str) -> Label {
        self.linker.label(purpose)
    }

    pub fn place(&mut self, label: Label) {
        self.lines.push(Line::Label(label));
    }

    /// A jump that belongs to no statement, so that stepping through the source passes over it.
    pub fn glue(&mut self, target: Label) {
        let origin = self.origin.take();
        emit!(self, "ljmp", target);
        self.origin = origin;
    }

    pub fn temporary(&mut self) -> Register {
        self.next_register += 1;
        if self.next_register > MOST_REGISTERS && self.most_registers <= MOST_REGISTERS {
            let message = format!("this needs more than {MOST_REGISTERS} registers at once");
            self.refuse(
                self.origin.unwrap_or_default(),
                message,
                Some("split it into smaller steps"),
            );
        }
        self.most_registers = self.most_registers.max(self.next_register);
        Register(self.next_register - 1)
    }

    /// The first of that many in a row.
    pub fn temporaries(&mut self, count: usize) -> Register {
        let first = Register(self.next_register);
        (0..count).for_each(|_| _ = self.temporary());
        first
    }

    /// Frees the temporaries that `generate` takes.
    pub fn scoped<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let next = self.next_register;
        let result = generate(self);
        self.next_register = next;
        result
    }

    /// Whether it is the newest temporary, which can hold anything on the way to its value.
    pub fn is_top(&self, register: Register) -> bool {
        register.0 >= self.first_temporary && register.0 + 1 == self.next_register
    }

    /// Has `generate` leave a value in the newest temporary, and moves it `into` its place.
    pub fn on_top(&mut self, into: Register, generate: impl FnOnce(&mut Self, Register)) {
        self.scoped(|it| {
            let top = if it.is_top(into) { into } else { it.temporary() };
            generate(it, top);
            it.copy(top, into);
        });
    }

    pub fn copy(&mut self, from: Register, into: Register) {
        if from != into {
            emit!(self, "vmove", into, from);
        }
    }

    pub fn atom(&mut self, into: Register, atom: Value) {
        emit!(self, "vatom", into, Byte(Value::ATOMS.iter().take_while(|&&it| it != atom).count()));
    }

    /// Loads a cell that is sure to be bound.
    pub fn load_cell(&mut self, cell: Cell, into: Register) {
        emit!(self, "vget", into, cell, cell);
    }

    pub fn load_text(&mut self, text: &str, into: Register) {
        let cell = self.linker.text(text);
        self.load_cell(cell, into);
    }

    pub fn load_built_in(&mut self, name: &str, into: Register) {
        let cell = self.linker.global(PRELUDE, name);
        self.load_cell(cell, into);
    }

    pub fn service(&mut self, name: &str, first: Register, count: usize) {
        emit!(self, "vsys", first, Byte(count), Operand::Text(name.into()));
    }

    /// Calls a service with copies of some registers.
    pub fn service_of(&mut self, name: &str, arguments: &[Register], into: Register) {
        self.scoped(|it| {
            let first = it.temporaries(arguments.len());
            arguments
                .iter()
                .enumerate()
                .for_each(|(index, &argument)| it.copy(argument, first.plus(index)));
            it.service(name, first, arguments.len());
            it.copy(first, into);
        });
    }

    /// The same for a function of the prelude.
    pub fn call_built_in(&mut self, name: &str, arguments: &[Register], into: Register) {
        self.scoped(|it| {
            let callee = it.temporaries(3 + arguments.len());
            arguments
                .iter()
                .enumerate()
                .for_each(|(index, &argument)| it.copy(argument, callee.plus(3 + index)));
            it.load_built_in(name, callee);
            emit!(it, "vcall", callee, Byte(arguments.len()), Byte(0));
            it.copy(callee, into);
        });
    }
}
