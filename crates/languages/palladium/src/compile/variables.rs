//! Reading, writing and unbinding names.

use smalliron_iridium::values::Value;
use smalliron_source::Span;

use super::function::Generator;
use super::instruction::Operand::{Byte, Word};
use super::instruction::{Register, emit};
use super::modules::PRELUDE;
use super::scopes::{Binding, OWN_CLASS, VariableId};

/// Where a variable is, or its box if it is captured.
#[derive(Clone, Copy)]
pub enum Home {
    Register(Register),
    InList(Register, usize),
}

impl Generator<'_, '_, '_> {
    pub fn note_bound(&mut self, variable: VariableId) {
        let it = &self.scopes().variables[variable];
        if !it.is_captured && !it.is_deleted && self.bound.0.insert(variable) {
            self.bound.1.push(variable);
        }
    }

    /// Generates code that may not run, so that what it binds is not sure to be bound after it.
    pub fn maybe(&mut self, generate: impl FnOnce(&mut Self)) {
        let count = self.bound.1.len();
        generate(self);
        for variable in self.bound.1.drain(count..) {
            self.bound.0.remove(&variable);
        }
    }

    fn resolve(&self, name: &str) -> Binding {
        self.scopes().resolve(self.scope, name)
    }

    /// Whether the name can mean nothing but the prelude's definition.
    pub fn means_built_in(&self, name: &str) -> bool {
        self.resolve(name) == Binding::Global && self.linker.is_built_in(self.module, name)
    }

    /// The register that holds a name's very value, if one does.
    pub fn register_of(&self, name: &str) -> Option<(VariableId, Register)> {
        let Binding::Variable(variable) = self.resolve(name) else { return None };
        match self.homes[&variable] {
            Home::Register(register) if !self.scopes().variables[variable].is_captured => {
                Some((variable, register))
            }
            _ => None,
        }
    }

    pub fn check_bound(&mut self, variable: VariableId, register: Register) {
        if !self.bound.0.contains(&variable) {
            let it = &self.scopes().variables[variable];
            let is_outer = it.scope != self.scope;
            emit!(self, "vcheck", register, Byte(is_outer.into()), self.linker.text(&it.name));
        }
    }

    pub fn load_home(&mut self, variable: VariableId, into: Register) {
        match self.homes[&variable] {
            Home::Register(register) => self.copy(register, into),
            Home::InList(list, index) => {
                emit!(self, "vint", into, Word(index as i64));
                emit!(self, "vitem", into, list, into);
            }
        }
    }

    pub fn load_variable(&mut self, variable: VariableId, into: Register) {
        self.on_top(into, |it, top| {
            it.load_home(variable, top);
            if it.scopes().variables[variable].is_captured {
                emit!(it, "vfield", top, top, Word(0));
            }
            it.check_bound(variable, top);
        });
    }

    pub fn load_name(&mut self, name: &str, span: Span, into: Register) {
        match self.resolve(name) {
            Binding::Variable(variable) => self.load_variable(variable, into),
            Binding::Attribute => self.on_top(into, |it, top| {
                let (text, found) = (it.temporary(), it.label("found"));
                it.load_name(OWN_CLASS, span, top);
                it.load_text(name, text);
                it.service("own_attribute", top, 2);
                emit!(it, "vjbound", top, found);
                it.load_global(name, span, top);
                it.place(found);
            }),
            _ => self.load_global(name, span, into),
        }
    }

    fn load_global(&mut self, name: &str, span: Span, into: Register) {
        if self.source().is_built_in && name == "UNBOUND" {
            return self.atom(into, Value::UNBOUND);
        }
        if self.linker.is_built_in(self.module, name) {
            self.linker.numbering.wants_all_methods |= matches!(name, "getattr" | "hasattr");
            self.linker.numbering.wants_all_makers |= name == "type" && self.module != PRELUDE;
            return self.load_built_in(name, into);
        }
        self.check_name_is_supported(name, span);
        emit!(self, "vget", into, self.linker.global(self.module, name), self.linker.text(name));
    }

    pub fn store_name(&mut self, name: &str, value: Register) {
        self.scoped(|it| match it.resolve(name) {
            Binding::Variable(variable) => {
                match (it.scopes().variables[variable].is_captured, it.homes[&variable]) {
                    (false, Home::Register(register)) => it.copy(value, register),
                    (true, Home::Register(place)) => emit!(it, "vsetfield", value, place, Word(0)),
                    (false, Home::InList(list, index)) => {
                        let position = it.temporary();
                        emit!(it, "vint", position, Word(index as i64));
                        emit!(it, "vsetitem", value, list, position);
                    }
                    (true, Home::InList(..)) => {
                        let place = it.temporary();
                        it.load_home(variable, place);
                        emit!(it, "vsetfield", value, place, Word(0));
                    }
                }
                it.note_bound(variable);
            }
            Binding::Attribute => {
                let class = it.temporary();
                it.load_name(OWN_CLASS, Span::default(), class);
                emit!(it, "vsetattr", value, class, it.linker.attribute(name));
            }
            _ => emit!(it, "vset", value, it.linker.global(it.module, name)),
        });
    }

    /// A global that hid a built-in gives way to it again.
    pub fn unbind_name(&mut self, name: &str) {
        self.scoped(|it| {
            let value = it.temporary();
            match it.resolve(name) == Binding::Global && it.linker.sees_built_in(it.module, name) {
                true => it.load_built_in(name, value),
                false => it.atom(value, Value::UNBOUND),
            }
            it.store_name(name, value);
        });
    }
}
