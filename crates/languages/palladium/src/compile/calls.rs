//! Calls, and the built-ins that are worth an instruction or a loop of their own.

use smalliron_iridium::values::{Tag, Value};

use super::expressions::{MOST_AT_ONCE, is_starred};
use super::function::Generator;
use super::instruction::Operand::{Byte, Word};
use super::instruction::{Register, emit};
use super::loops::Sink;
use crate::syntax::{Comprehension, Expr, ExprKind, Makes, Name};

/// The built-ins and the methods whose first argument may be a generator expression.
const TAKE_GENERATORS: [&str; 9] =
    ["sum", "min", "max", "any", "all", "sorted", "list", "tuple", "dict"];
const METHODS_TAKE_GENERATORS: [&str; 2] = ["join", "extend"];

type Keywords = [(Name, Expr)];

pub fn as_name(expr: &Expr) -> Option<&str> {
    if let ExprKind::Name(name) = &*expr.kind { Some(name) } else { None }
}

fn as_generator(expr: &Expr) -> Option<&Comprehension> {
    match &*expr.kind {
        ExprKind::Comprehension(it @ Comprehension { makes: Makes::Generator(_), .. }) => Some(it),
        _ => None,
    }
}

/// Whether the arguments are few and plain.
fn are_simple(arguments: &[Expr], keywords: &Keywords) -> bool {
    keywords.is_empty() && arguments.len() <= MOST_AT_ONCE && !arguments.iter().any(is_starred)
}

impl<'a> Generator<'a, '_, '_> {
    /// The built-in that an expression calls, and its arguments, if they are few and plain.
    pub fn simple_call(&self, expr: &'a Expr) -> Option<(&'a str, &'a [Expr])> {
        let ExprKind::Call { callee, arguments, keywords } = &*expr.kind else { return None };
        as_name(callee)
            .filter(|name| are_simple(arguments, keywords) && self.means_built_in(name))
            .map(|name| (name, &arguments[..]))
    }

    pub fn call(
        &mut self,
        callee: &'a Expr,
        arguments: &'a [Expr],
        keywords: &'a Keywords,
        into: Register,
    ) {
        let is_simple = are_simple(arguments, keywords);
        let built_in = as_name(callee).filter(|name| self.means_built_in(name));
        let takes_generator = match (&*callee.kind, built_in) {
            (ExprKind::Attribute(owner, name), _) => {
                match as_name(owner).filter(|_| self.source().is_built_in) {
                    Some("runtime") => {
                        return self.service_on(&name.text, arguments.iter().map(Some), into);
                    }
                    Some("machine") => return self.intrinsic(&name.text, arguments, into),
                    _ => METHODS_TAKE_GENERATORS.contains(&&*name.text),
                }
            }
            (_, Some(name)) => {
                self.check_keywords(name, keywords);
                if is_simple && self.shortcut(name, arguments, into) {
                    return;
                }
                let is_rebound =
                    !self.source().is_built_in && self.scopes().bindings.contains_key(name);
                TAKE_GENERATORS.contains(&name) && !is_rebound
            }
            _ => false,
        };
        self.on_top(into, |it, top| {
            let has_receiver = it.callee(callee, top);
            let generator = arguments.first().and_then(as_generator).filter(|_| takes_generator);
            let first = generator.map(|generator| {
                let list = it.temporary();
                it.gather(generator, Sink::List, list);
                list
            });
            let rest = &arguments[usize::from(first.is_some())..];
            if is_simple {
                rest.iter().for_each(|argument| _ = it.push(argument));
                return emit!(it, "vcall", top, Byte(arguments.len()), Byte(has_receiver.into()));
            }
            if !has_receiver {
                it.atom(top.plus(2), Value::UNBOUND);
            }
            it.scoped(|it| {
                let others = it.temporary();
                it.sequence(&rest.iter().collect::<Vec<_>>(), Tag::List, others);
                if let Some(first) = first {
                    emit!(it, "vlist", first, first, Byte(1));
                    emit!(it, "viadd", first, first, others);
                }
            });
            it.temporaries(first.is_none().into());
            for (name, value) in keywords {
                let text = it.temporary();
                it.load_text(&name.text, text);
                it.push(value);
            }
            it.service("call", top, 4 + 2 * keywords.len());
        });
    }

    /// Fills the three registers before a call's arguments, and says whether the last may be a receiver.
    fn callee(&mut self, callee: &'a Expr, top: Register) -> bool {
        let ExprKind::Attribute(owner, name) = &*callee.kind else {
            self.compute(callee, top);
            self.temporaries(2);
            return false;
        };
        let (register, cell) =
            (self.scoped(|it| it.owner(owner, name, top)), self.linker.attribute(&name.text));
        let receiver = self.temporaries(2).plus(1);
        emit!(self, "vmethod", top, register, cell);
        if self.is_super(owner) {
            self.load_self(receiver);
        }
        true
    }

    fn shortcut(&mut self, name: &str, arguments: &'a [Expr], into: Register) -> bool {
        let generator = arguments
            .first()
            .and_then(as_generator)
            .filter(|_| !self.scopes().bindings.contains_key(name));
        match (name, arguments, generator) {
            ("len", [only], _) => emit!(self, "vlen", into, self.first_operand(only, into)),
            ("type", [only], _) => {
                self.linker.numbering.wants_all_makers |= !self.source().is_built_in;
                emit!(self, "vtype", into, self.first_operand(only, into));
            }
            ("sum", [_], Some(generator)) => self.gather(generator, Sink::Sum, into),
            ("any", [_], Some(generator)) => self.gather(generator, Sink::Until(true), into),
            ("all", [_], Some(generator)) => self.gather(generator, Sink::Until(false), into),
            ("min" | "max", [a, b], None) => {
                let operands = [self.value(a), self.value(b)];
                self.call_built_in(
                    if name == "min" { "_lesser" } else { "_greater" },
                    &operands,
                    into,
                );
            }
            ("print", _, _) => self.on_top(into, |it, top| {
                let (first, general, done) =
                    (it.temporaries(3).plus(2), it.label("print"), it.label("done"));
                let count = it.row(arguments.iter().map(Some), first);
                it.service("print", first, count);
                emit!(it, "vjbound", first, general);
                it.atom(top, Value::NONE);
                emit!(it, "ljmp", done);
                it.place(general);
                it.load_built_in("print", top);
                emit!(it, "vcall", top, Byte(count), Byte(0));
                it.place(done);
            }),
            _ => return false,
        }
        true
    }

    /// `machine.name(...)`, by which the prelude reaches single instructions.
    fn intrinsic(&mut self, name: &str, arguments: &'a [Expr], into: Register) {
        let operands: Vec<_> = arguments.iter().map(|argument| self.value(argument)).collect();
        let iterator = Word(Tag::Iterator as i64);
        match (name, &operands[..]) {
            ("plain", &[value]) => emit!(self, "vplain", into, value),
            ("append", &[list, value]) => emit!(self, "vappend", value, list),
            // An iterator of that class, over an iterable or over what a function gives.
            ("over" | "calling", &[class, source]) => {
                let first = self.temporaries(4);
                self.copy(class, first);
                match name {
                    "over" => emit!(self, "viter", first.plus(1), source),
                    _ => (1..4).for_each(|part| self.copy(source, first.plus(part))),
                }
                emit!(self, "vobject", into, first, Byte(4), iterator);
            }
            ("advance", &[iterator]) => {
                let cursor = self.temporaries(4);
                (0..3).for_each(|part| {
                    emit!(self, "vfield", cursor.plus(part), iterator, Word(1 + part as i64))
                });
                emit!(self, "vnext", cursor.plus(3), cursor);
                emit!(self, "vsetfield", cursor.plus(1), iterator, Word(2));
                self.copy(cursor.plus(3), into);
            }
            _ => unreachable!("the prelude has no use for `machine.{name}`"),
        }
    }
}
