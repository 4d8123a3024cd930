//! Classes, whose bodies run in the registers of the function around them, and `super`.

use smalliron_iridium::values::Value;
use smalliron_source::Span;

use super::calls::as_name;
use super::function::Generator;
use super::instruction::Operand::Word;
use super::instruction::{Register, emit};
use super::scopes::{Binding, Kind, OWN_CLASS, ScopeId};
use super::variables::Home;
use crate::runtime::BASE;
use crate::syntax::{Block, Expr, ExprKind, Name};

impl<'a> Generator<'a, '_, '_> {
    /// Generates the code of a class or a comprehension, whose variables are temporaries.
    pub fn in_scope(&mut self, scope: ScopeId, generate: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.scope, scope);
        self.scoped(|it| {
            for &variable in &it.scopes().scopes[scope].variables {
                let register = it.temporary();
                it.homes.insert(variable, Home::Register(register));
                it.atom(register, Value::UNBOUND);
                if it.scopes().variables[variable].is_captured {
                    it.put_in_box(register);
                }
            }
            it.maybe(generate);
        });
        self.scope = outer;
    }

    pub fn class(&mut self, name: &'a Name, base: Option<&'a Expr>, body: &'a Block) {
        let written = self.source().file.slice(name.span);
        let (class, origin, path) =
            (self.temporaries(3), self.origin, format!("{}{written}", self.path));
        match base {
            Some(base) => {
                self.check_base(base);
                self.compute(base, class.plus(2));
            }
            None => self.load_built_in("object", class.plus(2)),
        }
        self.load_text(written, class);
        self.load_text(&format!("{}.{path}", self.source().name), class.plus(1));
        self.service("new_class", class, 3);
        let outer_path = std::mem::replace(&mut self.path, path + ".");
        self.in_scope(self.scopes().of(&body[0].span), |it| {
            it.store_name(OWN_CLASS, class);
            it.block(body);
        });
        (self.path, self.origin) = (outer_path, origin);
        self.store_name(&name.text, class);
    }

    pub fn is_super(&self, expr: &Expr) -> bool {
        let ExprKind::Call { callee, .. } = &*expr.kind else { return false };
        let frame = &self.scopes().scopes[self.scopes().scopes[self.scope].frame];
        as_name(callee) == Some("super")
            && self.means_built_in("super")
            && frame.kind == Kind::Function
            && !frame.variables.is_empty()
            && self.scopes().resolve(self.scope, OWN_CLASS) != Binding::Global
    }

    /// The first parameter.
    pub fn load_self(&mut self, into: Register) {
        let scopes = &self.scopes().scopes;
        self.load_variable(scopes[scopes[self.scope].frame].variables[0], into);
    }

    /// What to look for an attribute in: the value before the dot, or for `super()` the base.
    pub fn owner(&mut self, owner: &'a Expr, name: &Name, into: Register) -> Register {
        self.check_attribute_is_supported(owner, name);
        self.linker.numbering.wants_all_makers |= &*name.text == "__class__";
        if !self.is_super(owner) {
            return self.first_operand(owner, into);
        }
        let base = self.temporary();
        self.load_name(OWN_CLASS, Span::default(), base);
        emit!(self, "vfield", base, base, Word(BASE as i64));
        base
    }
}
