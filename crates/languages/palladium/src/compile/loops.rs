//! Loops and comprehensions. The test stands at the bottom, so that each turn takes one jump.

use smalliron_iridium::values::Value;
use smalliron_source::Span;

use super::calls::as_name;
use super::expressions::is_starred;
use super::function::Generator;
use super::instruction::Operand::{Byte, Word};
use super::instruction::{Label, Register, emit};
use super::tries::Enclosure;
use crate::syntax::{Block, Clause, Comprehension, Expr, ExprKind, Makes};

/// What becomes of a comprehension's elements.
#[derive(Clone, Copy)]
pub enum Sink {
    List,
    Dict,
    Sum,
    /// It ends at the first that has this truth.
    Until(bool),
}

/// What a loop takes its values from. The built-ins that loops use most make no objects here.
enum Source<'a> {
    Cursor(Register),
    Range(Register),
    /// A count and a cursor, for the two parts of the target.
    Enumerate(Register, Register, &'a [Expr]),
    /// A cursor for each part of the target.
    Zip(Vec<Register>, &'a [Expr]),
}

impl<'a> Generator<'a, '_, '_> {
    fn cursor(&mut self, iterable: &'a Expr) -> Register {
        let cursor = self.temporary();
        let source = self.scoped(|it| it.first_operand(iterable, cursor));
        self.temporaries(2);
        emit!(self, "viter", cursor, source);
        cursor
    }

    fn number(&mut self, number: i64) -> Register {
        let register = self.temporary();
        emit!(self, "vint", register, Word(number));
        register
    }

    fn open(&mut self, target: &'a Expr, iterable: &'a Expr) -> Source<'a> {
        let parts = match &*target.kind {
            ExprKind::Tuple(parts) if !parts.iter().any(is_starred) => &parts[..],
            _ => &[],
        };
        match (self.simple_call(iterable), parts.len()) {
            (Some(("range", bounds @ ([_] | [_, _] | [_, _, _]))), _) => {
                let first = if bounds.len() == 1 { self.number(0) } else { self.push(&bounds[0]) };
                bounds[bounds.len().min(2) - 1..].iter().for_each(|bound| _ = self.push(bound));
                if bounds.len() < 3 {
                    self.number(1);
                }
                Source::Range(first)
            }
            (Some(("enumerate", [inner, start @ ..])), 2) if start.len() < 2 => {
                let (cursor, count) = (self.cursor(inner), self.number(0));
                if let [start] = start {
                    self.compute(start, count);
                    self.call_built_in("_index", &[count], count);
                }
                Source::Enumerate(count, cursor, parts)
            }
            (Some(("zip", inner)), count @ 1..) if inner.len() == count => {
                Source::Zip(inner.iter().map(|it| self.cursor(it)).collect(), parts)
            }
            _ => Source::Cursor(self.cursor(iterable)),
        }
    }

    /// `body` is given the label that `continue` goes to.
    fn repeat(
        &mut self,
        source: &Source<'a>,
        target: &'a Expr,
        body: impl FnOnce(&mut Self, Label),
    ) {
        let (top, next, origin) = (self.label("loop"), self.label("next"), self.origin);
        let own = as_name(target).and_then(|name| self.register_of(name));
        let direct =
            own.filter(|_| matches!(source, Source::Range(_))).map(|(_, register)| register);
        let element = self.scoped(|it| direct.unwrap_or_else(|| it.temporary()));
        emit!(self, "ljmp", next);
        self.place(top);
        self.maybe(|it| {
            it.scoped(|it| match source {
                Source::Enumerate(count, _, parts) => {
                    it.temporary();
                    it.assign(&parts[0], *count);
                    emit!(it, "vadd", *count, *count, it.number(1));
                    it.assign(&parts[1], element);
                }
                Source::Zip(cursors, parts) => {
                    it.temporaries(cursors.len());
                    parts
                        .iter()
                        .enumerate()
                        .for_each(|(index, part)| it.assign(part, element.plus(index)));
                }
                _ => {
                    it.temporary();
                    it.assign(target, element);
                }
            });
            body(it, next);
        });
        self.place(next);
        self.origin = origin;
        let cursors = match source {
            Source::Range(range) => return emit!(self, "vloop", element, *range, top),
            Source::Cursor(cursor) | Source::Enumerate(_, cursor, _) => {
                std::slice::from_ref(cursor)
            }
            Source::Zip(cursors, _) => cursors,
        };
        let ended = self.label("ended");
        for (index, &cursor) in cursors.iter().enumerate() {
            emit!(self, "vnext", element.plus(index), cursor);
            if index + 1 == cursors.len() {
                emit!(self, "vjbound", element.plus(index), top);
            } else {
                let more = self.label("more");
                emit!(self, "vjbound", element.plus(index), more);
                emit!(self, "ljmp", ended);
                self.place(more);
            }
        }
        self.place(ended);
    }

    fn loop_body(&mut self, body: &'a Block, next: Label, done: Label) {
        self.enclosures.push(Enclosure::Loop { next, done });
        self.maybe(|it| it.block(body));
        self.enclosures.pop();
    }

    pub fn for_loop(
        &mut self,
        target: &'a Expr,
        iterable: &'a Expr,
        body: &'a Block,
        otherwise: &'a Block,
    ) {
        let done = self.label("endloop");
        self.scoped(|it| {
            let source = it.open(target, iterable);
            it.repeat(&source, target, |it, next| it.loop_body(body, next, done));
        });
        self.maybe(|it| it.block(otherwise));
        self.place(done);
    }

    pub fn while_loop(&mut self, test: &'a Expr, body: &'a Block, otherwise: &'a Block) {
        let ([top, next, done], origin) =
            (["loop", "test", "endloop"].map(|it| self.label(it)), self.origin);
        self.glue(next);
        self.place(top);
        self.loop_body(body, next, done);
        self.place(next);
        self.origin = origin;
        self.branch(test, true, top);
        self.maybe(|it| it.block(otherwise));
        self.place(done);
    }

    pub fn comprehension(&mut self, comprehension: &'a Comprehension, span: Span, into: Register) {
        match comprehension.makes {
            Makes::List(_) => self.gather(comprehension, Sink::List, into),
            Makes::Dict(..) => self.gather(comprehension, Sink::Dict, into),
            Makes::Generator(_) => {
                let help = "write a list comprehension; a generator can only be the first argument of \
                            `join`, `extend`, `sum`, `min`, `max`, `any`, `all`, `sorted`, `list`, `tuple` or `dict`";
                self.refuse(
                    span,
                    "generator expressions are not supported here in Palladium",
                    Some(help),
                );
            }
        }
    }

    pub fn gather(&mut self, comprehension: &'a Comprehension, sink: Sink, into: Register) {
        let [Clause::For { target, iterable }, rest @ ..] = &comprehension.clauses[..] else {
            return;
        };
        let done = self.label("done");
        self.on_top(into, |it, result| {
            match sink {
                Sink::List => emit!(it, "vlist", result, result, Byte(0)),
                Sink::Dict => it.service("dict", result, 0),
                Sink::Sum => emit!(it, "vint", result, Word(0)),
                Sink::Until(truth) => it.atom(result, Value::bool(truth)),
            }
            let source = it.open(target, iterable);
            it.in_scope(it.scopes().of(comprehension), |it| {
                it.repeat(&source, target, |it, next| {
                    it.clauses(rest, next, &|it| {
                        it.deliver(&comprehension.makes, sink, result, done)
                    })
                });
            });
            if let Sink::Until(truth) = sink {
                it.atom(result, Value::bool(!truth));
            }
            it.place(done);
        });
    }

    fn clauses(&mut self, clauses: &'a [Clause], next: Label, innermost: &dyn Fn(&mut Self)) {
        self.scoped(|it| match clauses {
            [] => innermost(it),
            [Clause::If(test), rest @ ..] => {
                it.branch(test, false, next);
                it.clauses(rest, next, innermost);
            }
            [Clause::For { target, iterable }, rest @ ..] => {
                let source = it.open(target, iterable);
                it.repeat(&source, target, |it, next| it.clauses(rest, next, innermost));
            }
        });
    }

    fn deliver(&mut self, makes: &'a Makes, sink: Sink, result: Register, done: Label) {
        match (makes, sink) {
            (Makes::Dict(key, value), _) => {
                let key = self.value(key);
                emit!(self, "vsetitem", self.value(value), result, key);
            }
            (Makes::List(element) | Makes::Generator(element), Sink::Sum) => {
                emit!(self, "vadd", result, result, self.value(element))
            }
            (Makes::List(element) | Makes::Generator(element), Sink::Until(truth)) => {
                self.branch(element, truth, done)
            }
            (Makes::List(element) | Makes::Generator(element), _) => {
                emit!(self, "vappend", self.value(element), result)
            }
        }
    }
}
