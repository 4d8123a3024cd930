//! Exceptions, and every way out of a block that has something to do on the way.

use smalliron_iridium::values::Value;

use super::function::Generator;
use super::instruction::Operand::Word;
use super::instruction::{Cell, Label, Register, emit};
use super::modules::PRELUDE;
use crate::syntax::{Block, Handler};

pub enum Enclosure<'a> {
    Loop {
        next: Label,
        done: Label,
    },
    /// The body of a `try` that has `except` clauses.
    Try,
    Except(Handling<'a>),
    /// What a `finally` guards. Its block is there once: each way into it notes its own number, by
    /// which it goes on afterwards.
    Finally {
        way: Register,
        value: Register,
        block: Label,
        exits: Vec<Exit>,
    },
}

#[derive(Clone, Copy)]
pub struct Handling<'a> {
    /// Missing in a `finally`, which may or may not be passing one on.
    exception: Option<Register>,
    name: Option<&'a str>,
    /// The exception that was being handled before, if the program keeps track of that.
    outer: Option<Register>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Exit {
    Break,
    Continue,
    Return(Register),
    Raise(Register),
}

impl Handling<'_> {
    fn needs_tidying(self) -> bool {
        self.name.is_some() || self.outer.is_some()
    }
}

impl<'a> Generator<'a, '_, '_> {
    pub fn throw(&mut self, exception: Register, is_again: bool) {
        self.scoped(|it| {
            let first = it.temporaries(2);
            it.copy(exception, first);
            it.atom(first.plus(1), Value::bool(is_again));
            it.service("throw", first, 2);
        });
    }

    fn handled_cell(&mut self) -> Cell {
        self.linker.global(PRELUDE, "_handled")
    }

    /// A bare `raise`.
    pub fn raise_again(&mut self) {
        let own =
            self.enclosures.iter().rev().find_map(|it| {
                if let Enclosure::Except(it) = it { Some(it.exception) } else { None }
            });
        let exception = own.flatten().unwrap_or_else(|| {
            let exception = self.temporary();
            self.call_built_in("_being_handled", &[], exception);
            exception
        });
        self.throw(exception, true);
    }

    pub fn exit(&mut self, exit: Exit) {
        for index in (0..self.enclosures.len()).rev() {
            match (&mut self.enclosures[index], exit) {
                (_, Exit::Raise(_)) => break,
                (&mut Enclosure::Loop { done, .. }, Exit::Break) => {
                    return emit!(self, "ljmp", done);
                }
                (&mut Enclosure::Loop { next, .. }, Exit::Continue) => {
                    return emit!(self, "ljmp", next);
                }
                (Enclosure::Loop { .. }, _) => {}
                (Enclosure::Try, _) => emit!(self, "vendtry"),
                (&mut Enclosure::Except(handling), _) => self.end_handling(handling, true),
                (&mut Enclosure::Finally { way, value, block, ref mut exits }, _) => {
                    let onward =
                        if let Exit::Return(_) = exit { Exit::Return(value) } else { exit };
                    if !exits.contains(&onward) {
                        exits.push(onward);
                    }
                    let number = exits.iter().take_while(|&&it| it != onward).count();
                    emit!(self, "vendtry");
                    if let Exit::Return(result) = exit {
                        self.copy(result, value);
                    }
                    emit!(self, "vint", way, Word(number as i64));
                    return emit!(self, "ljmp", block);
                }
            }
        }
        match exit {
            Exit::Return(result) => emit!(self, "vreturn", result),
            Exit::Raise(exception) => self.throw(exception, true),
            Exit::Break | Exit::Continue => {}
        }
    }

    pub fn with_finally(&mut self, finally: &'a Block, guarded: impl FnOnce(&mut Self)) {
        if finally.is_empty() {
            return guarded(self);
        }
        let (way, value) = (self.temporary(), self.temporary());
        let (raised, block) = (self.label("raised"), self.label("finally"));
        let outer = self.keep_handled();
        emit!(self, "vtry", value, raised);
        self.enclosures.push(Enclosure::Finally {
            way,
            value,
            block,
            exits: vec![Exit::Raise(value)],
        });
        self.maybe(guarded);
        let Some(Enclosure::Finally { exits, .. }) = self.enclosures.pop() else { return };
        self.origin = None;
        emit!(self, "vendtry");
        emit!(self, "vint", way, Word(-1));
        emit!(self, "ljmp", block);
        self.place(raised);
        emit!(self, "vint", way, Word(0));
        if outer.is_some() {
            emit!(self, "vset", value, self.handled_cell());
        }
        self.place(block);
        let test = self.temporary();
        self.while_handling(Handling { exception: None, name: None, outer }, test, finally);
        for (number, exit) in (0..).zip(exits) {
            let other = self.label("other");
            emit!(self, "vint", test, Word(number));
            emit!(self, "vis", test, test, way);
            emit!(self, "vjfalse", test, other);
            self.exit(exit);
            self.place(other);
        }
    }

    pub fn with_handlers(
        &mut self,
        body: &'a Block,
        handlers: &'a [Handler],
        otherwise: &'a Block,
    ) {
        if handlers.is_empty() {
            return self.block(body);
        }
        let (exception, raised, done) =
            (self.temporary(), self.label("except"), self.label("endtry"));
        emit!(self, "vtry", exception, raised);
        self.maybe(|it| {
            it.enclosures.push(Enclosure::Try);
            it.block(body);
            it.enclosures.pop();
            it.origin = None;
            emit!(it, "vendtry");
            it.block(otherwise);
        });
        self.glue(done);
        self.place(raised);
        for handler in handlers {
            self.scoped(|it| it.maybe(|it| it.handler(handler, exception, done)));
        }
        self.throw(exception, true);
        self.place(done);
    }

    fn handler(&mut self, handler: &'a Handler, exception: Register, done: Label) {
        let next = self.label("except");
        self.origin = Some(handler.span);
        if let Some(class) = &handler.class {
            self.scoped(|it| {
                let own = it.temporary();
                emit!(it, "vtype", own, exception);
                it.push(class);
                it.service("catches", own, 2);
                emit!(it, "vjfalse", own, next);
            });
        }
        let (name, outer) = (handler.name.as_ref().map(|it| &*it.text), self.keep_handled());
        if outer.is_some() {
            emit!(self, "vset", exception, self.handled_cell());
        }
        name.into_iter().for_each(|name| self.store_name(name, exception));
        let handling = Handling { exception: Some(exception), name, outer };
        self.while_handling(handling, exception, &handler.body);
        emit!(self, "ljmp", done);
        self.place(next);
    }

    /// Saves the exception that is being handled, if any `raise` needs that to be kept track of.
    fn keep_handled(&mut self) -> Option<Register> {
        let is_tracked = self.linker.is_typed
            || self.linker.program.modules.iter().any(|it| it.scopes.has_loose_raise);
        let (outer, handled) = is_tracked.then(|| (self.temporary(), self.handled_cell()))?;
        self.load_cell(handled, outer);
        Some(outer)
    }

    /// A block after which `handling` is tidied up, even if it raises something into `failure`.
    fn while_handling(&mut self, handling: Handling<'a>, failure: Register, block: &'a Block) {
        let labels =
            handling.needs_tidying().then(|| (self.label("raised"), self.label("handled")));
        if let Some((failed, _)) = labels {
            emit!(self, "vtry", failure, failed);
        }
        self.enclosures.push(Enclosure::Except(handling));
        self.block(block);
        self.enclosures.pop();
        self.origin = None;
        if let Some((failed, handled)) = labels {
            self.end_handling(handling, true);
            emit!(self, "ljmp", handled);
            self.place(failed);
            self.end_handling(handling, false);
            self.throw(failure, true);
            self.place(handled);
        }
    }

    fn end_handling(&mut self, handling: Handling, is_guarded: bool) {
        if is_guarded && handling.needs_tidying() {
            emit!(self, "vendtry");
        }
        if let Some(outer) = handling.outer {
            emit!(self, "vset", outer, self.handled_cell());
        }
        handling.name.into_iter().for_each(|name| self.unbind_name(name));
    }
}
